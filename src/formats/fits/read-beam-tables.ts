// The tables that give each plane of a FITS image its own beam: CASA's BEAMS, and AIPS's CG.
import type { DataError } from '../../errors.ts'
import { spreadOf } from '../../image/beam.ts'
import { statedBeam } from '../../image/files/beams.ts'
import { unusable } from '../../image/files/image-file.ts'
import { angleUnit } from '../../image/files/sky-axes.ts'
import type { Beam, Geometry } from '../../image/header.ts'
import { distinct } from '../../lists.ts'
import type { FitsTable } from './read-table.ts'

/** The planes that need a beam. */
export interface BeamPlanes {
  readonly geometry: Geometry
  /** The channels' frequencies, in Hz. */
  readonly frequencies: readonly number[]
  /** The length of the Stokes axis. */
  readonly stokesCount: number
}

export const unclearBeam = (path: string, problem: string): DataError =>
  unusable(
    path,
    `its beam is not clear, because ${problem}`,
    "Correct the file, or name the beam of every plane: readImage(path, { beam: ['1arcsec', '0.5arcsec', '30deg'] }).",
  )

/** Two beams count as the same if their squared widths, and so their areas, differ by less than about this fraction. */
const SAME_BEAM = 0.01

export function isAlike(first: Beam | null, second: Beam | null): boolean {
  if (!first || !second) return first === second
  const [a, b] = [spreadOf(first), spreadOf(second)]
  const change = Math.abs(a.xx - b.xx) + Math.abs(a.yy - b.yy) + Math.abs(a.xy - b.xy)
  return change <= SAME_BEAM * (a.xx + a.yy)
}

/** The beam in each row of a table. `defaultUnit` is the unit of the widths, if their columns state none. */
function rowBeams(table: FitsTable, defaultUnit: string, geometry: Geometry): (Beam | null)[] {
  const { path } = table.header
  const [majors, minors, angles] = ['BMAJ', 'BMIN', 'BPA'].map((name) => {
    const unit = angleUnit(path, table.unit(name) ?? (name === 'BPA' ? 'deg' : defaultUnit))
    return table.numbers(name).map((value) => value * unit)
  })
  const beams = majors.map((major, row) => statedBeam(major, minors[row], angles[row], geometry))
  if (beams.some(Boolean) || !majors.some((major) => major > 0)) return beams
  throw unclearBeam(
    path,
    `the beams in its table are far narrower than a pixel, in ${table.unit('BMAJ') ?? defaultUnit}`,
  )
}

/** By Stokes plane, then by channel. CHAN and POL give the order of the rows, whichever number they start from. */
export function casaBeams(table: FitsTable, { geometry, frequencies, stokesCount }: BeamPlanes): (Beam | null)[][] {
  const beams = rowBeams(table, 'arcsec', geometry)
  const rowStokes = table.has('POL') ? table.numbers('POL') : beams.map(() => 0)
  const rowChannels = table.has('CHAN') ? table.numbers('CHAN') : [...beams.keys()]
  const mismatch = (): never => {
    const planes = `${frequencies.length} channels${stokesCount > 1 ? ` of ${stokesCount} Stokes planes` : ''}`
    throw unclearBeam(table.header.path, `the ${beams.length} rows of its BEAMS table do not match its ${planes}`)
  }
  /**
   * Stretches a list to `count` items. A list of another length is accepted only if all its items are alike, since
   * nothing says which planes were cut.
   */
  const fitted = <Item>(items: Item[], count: number, isSame: (a: Item, b: Item) => boolean): Item[] => {
    if (items.length === count) return items
    return items.length > 0 && items.every((item) => isSame(item, items[0]))
      ? new Array(count).fill(items[0])
      : mismatch()
  }
  const byStokes = distinct(rowStokes).map((stokes) => {
    const rows = [...beams.keys()]
      .filter((row) => rowStokes[row] === stokes)
      .sort((a, b) => rowChannels[a] - rowChannels[b])
    const own = rows.map((row) => beams[row])
    const isRepeated = distinct(rows.map((row) => rowChannels[row])).length < rows.length
    return fitted(isRepeated ? fitted(own, 1, isAlike) : own, frequencies.length, isAlike)
  })
  return fitted(byStokes, stokesCount, (a, b) => a.every((beam, channel) => isAlike(beam, b[channel])))
}

/** As in AIPS, each channel has the beam that is listed at the nearest frequency. */
export function aipsBeams(table: FitsTable, { geometry, frequencies }: BeamPlanes): (Beam | null)[] {
  const [beams, listed] = [rowBeams(table, 'deg', geometry), table.numbers('FREQUENCY')]
  return frequencies.map((frequency) => {
    const distance = (row: number): number => Math.abs(listed[row] - frequency)
    return beams[listed.reduce((nearest, _, row) => (distance(row) < distance(nearest) ? row : nearest), 0)]
  })
}
