// Reads the antennas of a UVFITS file, from its AN tables.
import type { Vector } from '../../sky/direction.ts'
import type { Antenna } from '../../vis/meta.ts'
import { type FitsTable, versionOf } from '../fits/read-table.ts'

/** Lists are indexed by id, so a damaged id must not be able to make one huge. */
const MAX_ID = 1_000_000

/** Lays out a table's rows by their ids, which count from 1 and may have gaps. */
export function byId<T>(table: FitsTable, column: string, item: (row: number, id: number) => T, gap: T): T[] {
  const items: T[] = []
  table.numbers(column).forEach((id, row) => {
    if (!Number.isInteger(id) || id < 1 || id > MAX_ID) table.fail(`has ${id} for ${column}`)
    items[id - 1] = item(row, id)
  })
  return Array.from(items, (found) => found ?? gap)
}

const DIAMETERS = new Map(
  Object.entries({
    ATA: 6.1,
    ATCA: 22,
    BIMA: 6.1,
    EVLA: 25,
    GMRT: 45,
    'IRAM PDB': 15,
    IRAM_PDB: 15,
    SMA: 6,
    VLA: 25,
    VLBA: 25,
  }),
)

/** Most files state no diameters, but those of the well-known arrays follow from their names. */
function knownDiameter(telescope: string, name: string, id: number): number {
  if (telescope === 'ALMA') return name.startsWith('CM') ? 7 : /^(DA|DV|PM)/.test(name) ? 12 : 0
  if (telescope === 'CARMA' || telescope === 'OVRO') return id <= 6 ? 10.4 : 6.1
  return DIAMETERS.get(telescope) ?? 0
}

/** As importuvfits does, an antenna is named by its number, and ANNAME becomes its station. */
function antennasOf(table: FitsTable, telescope: string): Antenna[] {
  const { header } = table
  const [x, y, z] = ['ARRAYX', 'ARRAYY', 'ARRAYZ'].map((keyword) => header.number(keyword) ?? 0)
  // The VLA's offsets have their x axis in the array's own meridian.
  const radius = Math.sqrt(x * x + y * y)
  const [cosine, sine] =
    header.text('ARRNAM')?.toUpperCase() === 'VLA' && radius > 1e6 ? [x / radius, y / radius] : [1, 0]
  const hand = header.text('XYZHAND')?.toUpperCase() === 'LEFT' ? -1 : 1
  const positions = table
    .arrays('STABXYZ', 3)
    .map(([a, b, c]): Vector => [x + (a * cosine - b * sine), y + hand * (a * sine + b * cosine), z + c])
  const stations = table.strings('ANNAME')
  const diameters = table.has('DIAMETER') ? table.numbers('DIAMETER') : []
  const antenna = (row: number, id: number): Antenna => ({
    name: String(id),
    station: stations[row],
    position: positions[row],
    diameter:
      diameters[row] > 0 ? diameters[row] : Math.fround(knownDiameter(telescope.toUpperCase(), stations[row], id)),
  })
  return byId(table, 'NOSTA', antenna, { name: '', station: '', position: [0, 0, 0], diameter: 0 })
}

/** Positions of one pad from different days agree to this, in metres. */
const SAME_PAD = 1

const isSameAntenna = (a: Antenna, b: Antenna): boolean =>
  a.station === b.station &&
  a.diameter === b.diameter &&
  a.position.every((coordinate, axis) => Math.abs(coordinate - b.position[axis]) < SAME_PAD)

export interface Antennas {
  readonly antennas: readonly Antenna[]
  /** Maps a subarray's antenna numbers to indices in `antennas`. Subarrays, numbers and indices all count from 0. */
  idsIn(subarray: number): readonly number[]
}

/**
 * Each subarray numbers its antennas in its own table, whose version is the subarray's number. Those that the first
 * table lacks are listed after it. A subarray without a table uses the first.
 */
export function readAntennas([first, ...others]: readonly FitsTable[], telescope: string): Antennas {
  const antennas = antennasOf(first, telescope)
  const firstIds = [...antennas.keys()]
  const idOf = (antenna: Antenna, own: number): number => {
    if (own < antennas.length && isSameAntenna(antennas[own], antenna)) return own
    const known = antennas.findIndex((other) => isSameAntenna(other, antenna))
    return known >= 0 ? known : antennas.push({ ...antenna, name: String(antennas.length + 1) }) - 1
  }
  const later = others.filter((table) => versionOf(table) !== versionOf(first))
  const ids = new Map(later.map((table) => [versionOf(table) - 1, antennasOf(table, telescope).map(idOf)]))
  return { antennas, idsIn: (subarray) => ids.get(subarray) ?? firstIds }
}
