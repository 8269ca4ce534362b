import { DataError } from '../errors.ts'
import { numbersOf, recordOf, stringsOf } from './record.ts'
import { requireColumn, type Table } from './table.ts'

/** Names by code, for a column of frames that does not list its own. */
export type FrameCodes = Readonly<Record<number, string>>

const numbered = (first: number, names: string): FrameCodes =>
  Object.fromEntries(names.split(' ').map((name, index) => [first + index, name]))

export const FREQUENCY_CODES = numbered(0, 'REST LSRK LSRD BARY GEO TOPO GALACTO LGROUP CMB')

export const DIRECTION_CODES: FrameCodes = {
  ...numbered(0, 'J2000 JMEAN JTRUE APP B1950 B1950_VLA BMEAN BTRUE GALACTIC HADEC AZEL AZELSW AZELGEO AZELSWGEO'),
  ...numbered(14, 'JNAT ECLIPTIC MECLIPTIC TECLIPTIC SUPERGAL ITRF TOPO ICRS'),
  ...numbered(32, 'MERCURY VENUS MARS JUPITER SATURN URANUS NEPTUNE PLUTO SUN MOON COMET'),
}

/** The frame of a column of measures, if all its rows share one. */
export const fixedFrame = (table: Table, name: string): string | undefined =>
  stringsOf(recordOf(requireColumn(table, name).description.keywords(), 'MEASINFO'), 'Ref')[0]?.toUpperCase()

/** The frame of each row of a column of measures, 'Undefined' for an unknown code; or nothing if it names none. */
export function framesOf(table: Table, name: string, codes: FrameCodes): string[] | undefined {
  const column = requireColumn(table, name)
  const info = recordOf(column.description.keywords(), 'MEASINFO')
  const [frameColumnName] = stringsOf(info, 'VarRefCol')
  if (frameColumnName === undefined) {
    const frame = fixedFrame(table, name)
    column.cells()
    return frame === undefined ? undefined : new Array<string>(table.rowCount).fill(frame)
  }
  const frames = requireColumn(table, frameColumnName)
  if (frames.description.type === 'string') return frames.strings().map((frame) => frame.toUpperCase())
  const ownCodes = numbersOf(info, 'TabRefCodes')
  const ownNames = stringsOf(info, 'TabRefTypes')
  return Array.from(frames.numbers(), (code) => ownNames[ownCodes.indexOf(code)] ?? codes[code] ?? 'Undefined')
}

const UNITS = {
  rad: { rad: 1, deg: Math.PI / 180 },
  Hz: { Hz: 1, kHz: 1e3, MHz: 1e6, GHz: 1e9 },
  m: { m: 1, km: 1e3 },
  s: { s: 1, d: 86_400 },
}

/** What a column's numbers must be multiplied by to be in `unit`. */
export function scaleTo(unit: keyof typeof UNITS, table: Table, name: string): number {
  const stated = stringsOf(requireColumn(table, name).description.keywords(), 'QuantumUnits')[0] || unit
  const known = Object.entries(UNITS[unit]).find(([spelling]) => spelling.toLowerCase() === stated.toLowerCase())
  if (!known) throw new DataError(`${table.path} gives ${name} in '${stated}', which is unknown. Write it in ${unit}.`)
  return known[1]
}
