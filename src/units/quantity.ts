// Parses and formats quantities such as '5mJy' and '0.1arcsec'.
import { ParameterError } from '../errors.ts'

export const DEGREE = Math.PI / 180
export const ARCSEC = Math.PI / 648_000
/** In metres. */
export const ASTRONOMICAL_UNIT = 149_597_870_700

/** The kinds of quantity. Their values are in Jy, radians, Hz, m/s, seconds, metres and wavelengths, in this order. */
export type QuantityKind = 'flux' | 'angle' | 'frequency' | 'velocity' | 'time' | 'length' | 'wavelengths'

export interface Quantity {
  readonly kind: QuantityKind
  readonly value: number
}

/**
 * A number in this unit is `whole` x 10^`power` times as many of `base`. That product is taken exactly, in decimal,
 * so that equal quantities are rounded once and alike: '120mas' and '0.12arcsec' give the same double.
 */
interface UnitDefinition {
  readonly kind: QuantityKind
  readonly power: number
  readonly whole: number
  readonly base: number
}

const unit = (kind: QuantityKind, power = 0, whole = 1, base = 1): UnitDefinition => ({ kind, power, whole, base })

const SPELLINGS: readonly (readonly [string, UnitDefinition])[] = [
  ['Jy', unit('flux')],
  ['mJy', unit('flux', -3)],
  ['uJy', unit('flux', -6)],
  ['nJy', unit('flux', -9)],
  ['kJy', unit('flux', 3)],
  ['rad radian radians', unit('angle')],
  ['mrad', unit('angle', -3)],
  ['urad', unit('angle', -6)],
  ['deg degree degrees °', unit('angle', 0, 3600, ARCSEC)],
  ["arcmin arcmins arcminute arcminutes ' ′", unit('angle', 0, 60, ARCSEC)],
  [`arcsec arcsecs arcsecond arcseconds as " '' ″`, unit('angle', 0, 1, ARCSEC)],
  ['mas marcsec', unit('angle', -3, 1, ARCSEC)],
  ['uas uarcsec', unit('angle', -6, 1, ARCSEC)],
  ['Hz', unit('frequency')],
  ['kHz', unit('frequency', 3)],
  ['MHz', unit('frequency', 6)],
  ['GHz', unit('frequency', 9)],
  ['THz', unit('frequency', 12)],
  ['m/s m.s-1', unit('velocity')],
  ['km/s km.s-1 km/sec', unit('velocity', 3)],
  ['s sec second seconds', unit('time')],
  ['ms', unit('time', -3)],
  ['min minute minutes', unit('time', 0, 60)],
  ['h hour hours', unit('time', 0, 3600)],
  ['d day days', unit('time', 0, 86_400)],
  ['m', unit('length')],
  ['mm', unit('length', -3)],
  ['cm', unit('length', -2)],
  ['km', unit('length', 3)],
  ['lambda', unit('wavelengths')],
  ['klambda', unit('wavelengths', 3)],
  ['Mlambda', unit('wavelengths', 6)],
]
const UNITS = SPELLINGS.flatMap(([names, meaning]) => names.split(' ').map((name) => ({ name, meaning })))

const KINDS: Record<QuantityKind, { noun: string; example: string; shown: readonly string[] }> = {
  flux: { noun: 'a flux density', example: '5mJy', shown: ['Jy', 'mJy', 'uJy'] },
  angle: { noun: 'an angle', example: '0.1arcsec', shown: ['deg', 'arcsec'] },
  frequency: { noun: 'a frequency', example: '230.538GHz', shown: ['GHz', 'MHz', 'kHz', 'Hz'] },
  velocity: { noun: 'a velocity', example: '0.5km/s', shown: ['km/s'] },
  time: { noun: 'a time', example: '30s', shown: ['s'] },
  length: { noun: 'a length', example: '100m', shown: ['km', 'm'] },
  wavelengths: { noun: 'a number of wavelengths', example: '200klambda', shown: ['Mlambda', 'klambda', 'lambda'] },
}

/** Turns the dashes, spaces and letters that come with text pasted from a paper into those of a keyboard. */
export function plainText(text: string): string {
  return text
    .replace(/[\u2010-\u2013\u2212]/g, '-')
    .replace(/[\u00b5\u03bc]/g, 'u')
    .replace(/[\u200b\ufeff]/g, '')
    .replace(/\s+/g, ' ')
    .trim()
}

function refuse(fault: string, kinds: readonly QuantityKind[]): never {
  const wanted = kinds.map((kind) => `${KINDS[kind].noun}, such as '${KINDS[kind].example}'`).join(', or ')
  throw new ParameterError(`${fault} Give ${wanted}.`)
}

/** Finds a unit by its name. Case is ignored, except in an 'm' or 'M' that tells milli from mega. */
function findUnit(written: string, kinds: readonly QuantityKind[]): UnitDefinition {
  const name = written
    .replace(/ ?\/ ?/g, '/')
    .replace(/λ/, 'lambda')
    .replace(/(?<=jy)\/beam$/i, '')
  const found = UNITS.find((known) => known.name.toLowerCase() === name.toLowerCase())
  if (!found) return refuse(`The unit '${written}' is not known.`, kinds)
  const { kind, power } = found.meaning
  if (!kinds.includes(kind)) return refuse(`'${written}' is the unit of ${KINDS[kind].noun}.`, kinds)
  const isPrefixed = power !== 0 && /^m/i.test(name)
  // Nobody means millihertz, and CASA's selections take 'mhz' for MHz too.
  if (isPrefixed && name[0] !== found.name[0] && name !== 'mhz') {
    const [is, isNot] = name[0] === 'M' ? ['mega', 'milli'] : ['milli', 'mega']
    return refuse(`The '${name[0]}' of '${written}' means ${is}; for ${isNot}, write '${found.name}'.`, kinds)
  }
  return found.meaning
}

/** Reads a number and its unit. A number alone takes `bareUnit`, and is refused if there is none. */
export function parseQuantity(written: string | number, kinds: readonly QuantityKind[], bareUnit?: string): Quantity {
  const text = plainText(String(written))
  if (/\d,\d|^[+-]?,\d/.test(text)) refuse('It has a comma: write decimals with a point, and no separators.', kinds)
  const parts = /^([+-]?) ?(?=\.?\d)(\d*)\.?(\d*)(?:e([+-]?\d{1,4}))? ?(.*)$/i.exec(text)
  if (!parts) return refuse(text === '' ? 'It is empty.' : 'It does not start with a number.', kinds)
  const [, sign, integer, fraction, exponent = '0', rest] = parts
  if (/^[\d.]/.test(rest)) refuse('It holds more than one number.', kinds)
  const name = rest || bareUnit
  if (!name) return refuse('It has no unit.', kinds)
  const { kind, power, whole, base } = findUnit(name, kinds)
  const digits = BigInt(integer + fraction) * BigInt(whole)
  const value = Number(`${sign}${digits}e${Number(exponent) + power - fraction.length}`) * base
  if (!Number.isFinite(value)) refuse('It is too large.', kinds)
  return { kind, value: value === 0 ? 0 : value }
}

/** For messages: '5mJy', '230.538GHz'. Frequencies keep enough digits to tell channels apart. */
export function formatQuantity(
  value: number,
  kind: QuantityKind,
  digits: number = kind === 'frequency' ? 9 : 6,
): string {
  const choices = KINDS[kind].shown.map((name) => ({ name, size: parseQuantity(1, [kind], name).value }))
  const { name, size } =
    choices.find(({ size }) => value === 0 || Math.abs(value) >= size) ?? choices[choices.length - 1]
  return `${Number((value / size).toPrecision(digits))}${name}`
}
