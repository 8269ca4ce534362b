// The Stokes axis, the beams and the observation of a FITS image.
import type { ByteFile } from '../casacore/byte-file.ts'
import { type AxisOrder, type ImageContents, unusable } from '../image/files/image-file.ts'
import { angleUnit, DEGREE } from '../image/files/sky-axes.ts'
import type { Beam, ObservationInfo } from '../image/header.ts'
import type { Direction } from '../sky/direction.ts'
import type { FitsHeader, HeaderDataUnit } from './read-header.ts'
import { stepOf } from './read-sky.ts'
import { type FitsTable, findTable } from './read-table.ts'
import { DAY_SECONDS, MJD_OF_1970, STOKES } from './write-image.ts'

export function readStokes(header: FitsHeader, { shape, stokes: axis }: AxisOrder): string[] {
  if (axis === undefined) return ['I']
  const [value, reference] = ['CRVAL', 'CRPIX'].map((keyword) => header.number(`${keyword}${axis + 1}`) ?? 1)
  return Array.from({ length: shape[axis] }, (_, pixel) => {
    const code = Math.round(value + (pixel + 1 - reference) * stepOf(header, axis, axis))
    // AIPS gives a dirty beam the code 0.
    const name = code === 0 ? 'I' : Object.keys(STOKES).find((known) => STOKES[known] === code)
    if (name) return name
    throw unusable(header.path, `its Stokes axis has the code ${code}`, 'Correct that axis: I, Q, U and V are 1 to 4.')
  })
}

const beamOf = (major: number, minor: number, angle: number): Beam | null =>
  major > 0 && minor > 0 && Number.isFinite(major + minor + angle) ? { major, minor, angle } : null

function tabledBeams(table: FitsTable, channels: number, hands: number): (Beam | null)[][] {
  const [majors, minors, angles] = ['BMAJ', 'BMIN', 'BPA'].map((name) => {
    const unit = angleUnit(table.header.path, table.unit(name) ?? (name === 'BPA' ? 'deg' : 'arcsec'))
    return table.numbers(name).map((value) => value * unit)
  })
  const rowChannels = table.has('CHAN') ? table.numbers('CHAN') : majors.map((_, row) => row)
  const rowHands = table.has('POL') ? table.numbers('POL') : majors.map(() => 0)
  const rows = new Map(majors.map((_, row) => [`${rowChannels[row]} ${rowHands[row]}`, row]))
  // A table may give one beam for all the channels, or for all the Stokes planes.
  const [byChannel, byHand] = [rowChannels, rowHands].map((ids) => new Set(ids).size > 1)
  const mismatch = (): never => {
    const problem = `its table of beams has ${majors.length} rows, which do not match its ${channels} channels`
    throw unusable(table.header.path, problem, 'If planes were cut from it, cut the table in the same way.')
  }
  if (byChannel && new Set(rowChannels).size !== channels) mismatch()
  const firstChannel = rowChannels.reduce((least, channel) => Math.min(least, channel), Infinity)
  return Array.from({ length: hands }, (_, hand) =>
    Array.from({ length: channels }, (_, channel) => {
      const row = rows.get(`${firstChannel + (byChannel ? channel : 0)} ${byHand ? hand : rowHands[0]}`) ?? mismatch()
      return beamOf(majors[row], minors[row], angles[row])
    }),
  )
}

function singleBeam(header: FitsHeader): Beam | null {
  const major = header.number('BMAJ')
  if (major !== undefined) {
    return beamOf(DEGREE * major, DEGREE * (header.number('BMIN') ?? major), DEGREE * (header.number('BPA') ?? 0))
  }
  // AIPS keeps the beam in its history, where the last one holds.
  const found = header.history
    .map((line) => /BMAJ\s*=\s*(\S+)\s+BMIN\s*=\s*(\S+)\s+BPA\s*=\s*([-+.\dEe]+)/.exec(line))
    .findLast(Boolean)
  return found ? beamOf(DEGREE * Number(found[1]), DEGREE * Number(found[2]), DEGREE * Number(found[3])) : null
}

export function readBeams(
  file: ByteFile,
  units: readonly HeaderDataUnit[],
  header: FitsHeader,
  channels: number,
  hands: number,
): ImageContents['beams'] {
  const table = findTable(file, units, 'BEAMS')
  if (table) return tabledBeams(table, channels, hands)
  const beam = singleBeam(header)
  return beam ? new Array(hands).fill(new Array(channels).fill(beam)) : undefined
}

function timeOf(header: FitsHeader): number {
  const text = header.text('DATE-OBS') ?? ''
  const date = text.replace(/^(\d\d)\/(\d\d)\/(\d\d)$/, '19$3-$2-$1')
  const parts = /^(\d{4})[-/](\d\d)[-/](\d\d)(?:[T/ ](\d\d):(\d\d):([\d.]+))?/.exec(date)
  if (!parts) return DAY_SECONDS * (header.number('MJD-OBS') ?? 0)
  const [year, month, day, hours, minutes, seconds] = parts.slice(1).map((part) => Number(part) || 0)
  return Date.UTC(year, month - 1, day, hours, minutes) / 1000 + MJD_OF_1970 * DAY_SECONDS + seconds
}

export function readObservation(header: FitsHeader, centre: Direction): ObservationInfo {
  // These describe the image but do not place it, so one that is no number is passed over.
  const number = (keyword: string): number | undefined => {
    const value = header.cards.get(keyword)
    return typeof value === 'number' ? value : undefined
  }
  const [ra, dec] = [number('OBSRA'), number('OBSDEC')]
  return {
    object: header.text('OBJECT') ?? '',
    telescope: header.text('TELESCOP') ?? '',
    observer: header.text('OBSERVER') ?? '',
    time: timeOf(header),
    site: [number('OBSGEO-X') ?? 0, number('OBSGEO-Y') ?? 0, number('OBSGEO-Z') ?? 0],
    pointing: ra === undefined || dec === undefined ? centre : { ...centre, ra: ra * DEGREE, dec: dec * DEGREE },
  }
}
