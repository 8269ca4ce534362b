// Reads a pixel unit as FITS, CASA, AIPS, GILDAS, Miriad and astropy write it.
//
// A space, '.' or '*' multiplies. A '/' divides by the next word or bracket alone, as in CASA, so 'Jy/beam km/s' is
// Jy/beam times km/s. astropy would divide by all that follows, but it writes brackets wherever that matters.
import { plainText } from './quantity.ts'
import { findUnitName, UNIT_NAMES } from './unit-names.ts'

/** A word and its exponent. A word that is not known is kept as it was written. */
export interface Factor {
  readonly name: string
  readonly exponent: number
}

/** A product, in which no word comes twice. It is empty for a pure number. */
export type PixelUnit = readonly Factor[]

export const raised = (unit: PixelUnit, power: number): PixelUnit =>
  unit.map(({ name, exponent }) => ({ name, exponent: exponent * power }))

export function product(...units: readonly PixelUnit[]): PixelUnit {
  const exponents = new Map<string, number>()
  for (const { name, exponent } of units.flat()) exponents.set(name, (exponents.get(name) ?? 0) + exponent)
  return [...exponents].map(([name, exponent]) => ({ name, exponent })).filter(({ exponent }) => exponent !== 0)
}

export const exponentOf = (unit: PixelUnit, word: string): number =>
  unit.find(({ name }) => name === word)?.exponent ?? 0

/** The temperature scale that GILDAS and single dishes add: '(Tmb)', '(Ta*)', '[T_R*]'. */
const TEMPERATURE_SCALE = /[([] ?T[_ ]?(?:mb|a|r|b)\^?[*']? ?[)\]]/gi
/** '10**-3', '10^(-3)', '10-3', '1e-3' or '0.001', before the first word. */
const LEADING_SCALE = /^(?:10(?:(?:\*\*|\^)\(?([+-]?\d+)\)?|([+-]\d+))|(\d+(?:\.\d+)?(?:e[+-]?\d+)?))[ .*]*/i
const WORD = /^(?:[a-z][a-z_]*|%)/i
/** '2', '-1', '^-1', '**-1', '**(-1)', '^{-1}' or '(-1)'. */
const EXPONENT = /^(?:\*\*|\^)?(?:([+-]?\d+)(?!\.?\d)|[({]([+-]?\d+)[)}])/

/** Spellings that cannot be told from their words one at a time. */
function withPlainWords(text: string): string {
  return plainText(text)
    .replace(/^(["'[])(.*)["'\]]$/, '$2')
    .replace(TEMPERATURE_SCALE, ' ')
    .replace(/(?<=jy ?\/ ?)b\b/i, 'beam')
    .replace(/\bMJY(?= ?\/ ?(SR|STER))/i, (word) => (word === 'MJY' ? 'MJy' : word))
    .replace(/\bkms(?=(\^|\*\*)?[({]?-1)/i, 'km s')
    .trim()
}

/** Reads factors until the text or its bracket ends. */
function readProduct(text: string): { unit: PixelUnit; rest: string } | undefined {
  let unit: PixelUnit = []
  let rest = text.trimStart()
  while (rest !== '' && !rest.startsWith(')')) {
    const [operator] = /^(?:[/.*·] ?)?/.exec(rest) ?? ['']
    const term = readTerm(rest.slice(operator.length))
    if (!term) return undefined
    const [written = '', bare, bracketed] = EXPONENT.exec(term.rest) ?? []
    const exponent = Number(bare ?? bracketed ?? 1)
    unit = product(unit, raised(term.unit, operator.startsWith('/') ? -exponent : exponent))
    rest = term.rest.slice(written.length).trimStart()
  }
  return { unit, rest }
}

function readTerm(text: string): { unit: PixelUnit; rest: string } | undefined {
  if (text.startsWith('(')) {
    const inner = readProduct(text.slice(1))
    return inner?.rest.startsWith(')') ? { unit: inner.unit, rest: inner.rest.slice(1) } : undefined
  }
  const [word] = WORD.exec(text) ?? []
  if (!word) return undefined
  return { unit: [{ name: findUnitName(word)?.name ?? word, exponent: 1 }], rest: text.slice(word.length) }
}

/** Puts a power of ten into a word's prefix: 10^-3 Jy is mJy. */
function withScale(unit: PixelUnit, power: number): PixelUnit | undefined {
  if (power === 0) return unit
  for (const factor of unit.filter(({ exponent }) => exponent === 1)) {
    const own = findUnitName(factor.name)
    const scaled = own && UNIT_NAMES.find((other) => other.base === own.base && other.power === own.power + power)
    if (scaled) return unit.map((each) => (each === factor ? { name: scaled.name, exponent: 1 } : each))
  }
  return undefined
}

/** astropy reads CASA's 'Jy/beam.km/s' as 'Jy / (beam km s)', and saves it so. It always means Jy/beam times km/s. */
function withVelocityRestored(unit: PixelUnit): PixelUnit {
  const length = ['km', 'm'].find((name) => exponentOf(unit, name) === -1)
  const isPerArea = ['beam', 'pixel', 'sr'].some((name) => exponentOf(unit, name) === -1)
  return length && isPerArea && exponentOf(unit, 's') === -1 ? product(unit, [{ name: length, exponent: 2 }]) : unit
}

/** Gives undefined for text that is no product of words. */
export function parseUnit(written: string): PixelUnit | undefined {
  const text = withPlainWords(written)
  // This may mean times km/s, or per km/s.
  if (/\/ ?k?m ?\/ ?s/i.test(text)) return undefined
  const [scale = '', power, signedPower, number = '1'] = LEADING_SCALE.exec(text) ?? []
  const [mantissa, powerOfNumber] = Number(number).toExponential().split('e')
  const read = readProduct(text.slice(scale.length))
  if (read?.rest !== '' || mantissa !== '1') return undefined
  return withScale(withVelocityRestored(read.unit), Number(power ?? signedPower ?? powerOfNumber))
}
