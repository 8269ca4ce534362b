// The reference frames and the units of a table's columns, from their keywords.
import { DataError } from '../../errors.ts'
import { DAY_SECONDS } from '../../sky/time.ts'
import { ASTRONOMICAL_UNIT } from '../../units/quantity.ts'
import { numbersOf, recordOf, stringsOf } from './record.ts'
import { type CasaTable, requireColumn } from './table.ts'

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
export const fixedFrame = (table: CasaTable, name: string): string | undefined =>
  stringsOf(recordOf(requireColumn(table, name).description.keywords(), 'MEASINFO'), 'Ref')[0]?.toUpperCase()

/**
 * The frame of each row of a column of measures, with 'Undefined' for an unknown code. Undefined if the column has no
 * frame.
 */
export function framesOf(table: CasaTable, name: string, codes: FrameCodes): string[] | undefined {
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

/** For each kind of quantity, its units in lower case. */
const UNITS = {
  rad: { rad: 1, deg: Math.PI / 180, arcmin: Math.PI / 10_800, arcsec: Math.PI / 648_000 },
  Hz: { hz: 1, khz: 1e3, mhz: 1e6, ghz: 1e9 },
  m: { m: 1, km: 1e3, au: ASTRONOMICAL_UNIT },
  s: { s: 1, min: 60, h: 3600, d: DAY_SECONDS },
  'm/s': { 'm/s': 1, 'km/s': 1e3, 'au/d': ASTRONOMICAL_UNIT / DAY_SECONDS },
}

const SYMBOLS = new Map(
  Object.entries({ rad: 'radian', deg: 'degree', hz: 'hertz', m: 'meter metre', s: 'sec second', d: 'day' }).flatMap(
    ([symbol, words]) => words.split(' ').flatMap((word) => [word, `${word}s`].map((one) => [one, symbol] as const)),
  ),
)

/**
 * The factor that converts a column's numbers to `unit`. They are taken to be in `defaultUnit` if the column states
 * none.
 */
export function scaleTo(unit: keyof typeof UNITS, table: CasaTable, name: string, defaultUnit: string = unit): number {
  const keywords = requireColumn(table, name).description.keywords()
  const stated = stringsOf(keywords, 'QuantumUnits')[0]?.trim() || stringsOf(keywords, 'UNIT')[0]?.trim() || defaultUnit
  const spelling = stated.toLowerCase().replace(/[a-z]+/g, (word) => SYMBOLS.get(word) ?? word)
  const known = Object.entries(UNITS[unit]).find(([symbol]) => symbol === spelling)
  if (!known)
    throw new DataError(`${table.path} gives ${name} in '${stated}', which is unknown. Write it in ${defaultUnit}.`)
  return known[1]
}
