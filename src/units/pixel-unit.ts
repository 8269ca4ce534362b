// What tasks ask of an image's unit. Each function takes any spelling that `parseUnit` reads.
import { ParameterError } from '../errors.ts'
import { exponentOf, type Factor, type PixelUnit, parseUnit, product, raised } from './parse-unit.ts'
import { findUnitName, STERADIAN } from './unit-names.ts'

const baseOf = ({ name }: Factor): string | undefined => findUnitName(name)?.base
const isBrightness = (factor: Factor): boolean => factor.exponent > 0 && ['Jy', 'K'].includes(baseOf(factor) ?? '')
const isPerArea = (factor: Factor): boolean =>
  factor.exponent < 0 && ['beam', 'pixel', 'sr', 'arcsec'].includes(baseOf(factor) ?? '')

const withExponent = ({ name, exponent }: Factor): string => (exponent === 1 ? name : `${name}${exponent}`)

/** 'Jy/beam' comes first, and then what it is multiplied by. */
function headAndRest(unit: PixelUnit): [head: PixelUnit, rest: PixelUnit] {
  const lead = unit.filter(isBrightness)
  const head = lead.length > 0 ? [...lead, ...unit.filter(isPerArea)] : []
  const rest = unit.filter((factor) => !head.includes(factor))
  return [head, [...rest.filter(({ exponent }) => exponent > 0), ...rest.filter(({ exponent }) => exponent < 0)]]
}

const joined = (unit: PixelUnit): string =>
  unit
    .map((factor, index) => {
      if (index === 0) return withExponent(factor)
      return factor.exponent > 0 ? `.${withExponent(factor)}` : `/${withExponent(raised([factor], -1)[0])}`
    })
    .join('')

/** As CASA writes it: 'Jy/beam.km/s'. */
export const formatUnit = (unit: PixelUnit): string => joined(headAndRest(unit).flat())

/** Text with no known word in it, such as 'SP INDEX', counts as one word. */
function factorsOf(text: string): PixelUnit {
  const unit = parseUnit(text)
  return unit && (unit.length === 0 || unit.some(baseOf)) ? unit : [{ name: text.trim(), exponent: 1 }]
}

/** The spelling that headers hold, which is CASA's. A unit that is not understood stays as it is. */
export const normalizeUnit = (text: string): string => formatUnit(factorsOf(text))

/**
 * For BUNIT. astropy divides by all that follows a '/', and CASA by one word, so a '/' may come only before the last.
 * CASA finds a flux only where it sees 'Jy/beam'. Hence 'km.s-1.Jy/beam'.
 */
export function fitsUnit(text: string): string {
  const [head, rest] = headAndRest(factorsOf(text))
  const all = [...head, ...rest]
  if (all.slice(0, -1).every(({ exponent }) => exponent > 0)) return joined(all)
  const ordered = [...rest, ...head]
  if (!head.some(isPerArea)) return all.map(withExponent).join('.')
  return [...ordered.slice(0, -2).map(withExponent), joined(ordered.slice(-2))].join('.')
}

/** `first` times `second` to the power of `exponent`. */
export const multiplyUnits = (first: string, second: string, exponent = 1): string =>
  formatUnit(product(factorsOf(first), raised(factorsOf(second), exponent)))

/** What a value in `from` is multiplied by to be in `to`, or undefined if they measure different things. */
export function unitRatio(from: string, to: string): number | undefined {
  let [power, size] = [0, 1]
  const bases = product(factorsOf(from), raised(factorsOf(to), -1)).map(({ name, exponent }): PixelUnit => {
    const known = findUnitName(name) ?? { base: name, power: 0, size: 1 }
    const each = name === 'sr' ? STERADIAN : known.size
    power += known.power * exponent
    for (let count = 0; count < Math.abs(exponent); count++) size = exponent > 0 ? size * each : size / each
    return [name === 'sr' ? { name: 'arcsec', exponent: 2 * exponent } : { name: known.base, exponent }]
  })
  return product(...bases).length === 0 ? size * Number(`1e${power}`) : undefined
}

export const isSameUnit = (first: string, second: string): boolean => unitRatio(first, second) === 1

/**
 * The area of sky that a pixel's value refers to. It is 'none' if the value depends on neither the beam's area nor the
 * pixel's: K, MJy/sr, km/s or a pure number.
 */
export type UnitArea = 'beam' | 'pixel' | 'none'

/** Gives undefined if the unit does not say, as 'Jy' and 'Jy2/beam2' do not, or is not understood. */
export function unitArea(text: string): UnitArea | undefined {
  const unit = factorsOf(text)
  const [beam, pixel] = [exponentOf(unit, 'beam'), exponentOf(unit, 'pixel')]
  if (beam === -1 && pixel === 0) return 'beam'
  if (pixel === -1 && beam === 0) return 'pixel'
  if (beam !== 0 || pixel !== 0) return undefined
  if (unit.some(isPerArea)) return 'none'
  return unit.every((factor) => baseOf(factor) && baseOf(factor) !== 'Jy') ? 'none' : undefined
}

export const PUT_UNIT = "Name its unit with imhead({ imagename, mode: 'put', hdkey: 'bunit', hdvalue: 'Jy/beam' })"

/** For a task whose result depends on the area. `label` starts the message. */
export function requireUnitArea(label: string, text: string): UnitArea {
  const area = unitArea(text)
  if (area) return area
  throw new ParameterError(
    `${label}: the image's unit, '${text}', does not say whether it is per beam, per pixel or a surface brightness. ` +
      `${PUT_UNIT}, or 'Jy/pixel', 'MJy/sr', 'K' or ''.`,
  )
}

/** The word for janskys or kelvins in a unit that is proportional to one of them: 'mJy' for 'mJy/beam.km/s'. */
export function brightnessOf(text: string): { name: string; base: 'Jy' | 'K' } | undefined {
  const [lead, ...others] = factorsOf(text).filter(isBrightness)
  if (lead?.exponent !== 1 || others.length > 0) return undefined
  return { name: lead.name, base: baseOf(lead) === 'Jy' ? 'Jy' : 'K' }
}

/** 'sr' for 'MJy/sr.km/s', 'arcsec2' for 'Jy/arcsec2', 'beam' for 'Jy/beam' and '' for 'K'. */
export const perAreaOf = (text: string): string => formatUnit(raised(factorsOf(text).filter(isPerArea), -1))

export const isVelocityUnit = (text: string): boolean => unitRatio(text, 'm/s') !== undefined
