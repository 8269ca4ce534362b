// Between janskys and kelvins, and between the areas that a flux density may refer to.
//
// Every unit is a multiple of Jy/sr. In the Rayleigh-Jeans limit, T = c² I / (2 k ν²). Planck's law gives the temperature
// T0 / ln(1 + T0 / T) for the same intensity, where T0 = h ν / k.
import { ParameterError } from '../errors.ts'
import { kernel } from '../kernels/instance.ts'
import { exp, log, square } from '../kernels/math.ts'
import { BOLTZMANN, KELVINS_PER_HERTZ } from '../sky/constants.ts'
import { SPEED_OF_LIGHT } from '../sky/spectral/axis.ts'
import { brightnessOf, multiplyUnits, normalizeUnit, PUT_UNIT, perAreaOf, unitRatio } from '../units/pixel-unit.ts'
import { beamArea } from './beam.ts'
import type { Beam, ImageHeader } from './header.ts'

/** 'mJy/beam.km/s' is the head 'mJy/beam', which is 0.001 Jy for each beam, times the rest, 'km/s'. */
interface BrightnessUnit {
  readonly base: 'Jy' | 'K'
  readonly size: number
  /** '' for kelvins. */
  readonly area: string
  readonly head: string
  readonly rest: string
}

function brightnessUnit(text: string): BrightnessUnit | undefined {
  const [lead, area] = [brightnessOf(text), perAreaOf(text)]
  const isArea = area === 'beam' || area === 'pixel' || unitRatio(area, 'sr') !== undefined
  if (!lead || (lead.base === 'K' ? area !== '' : !isArea)) return undefined
  const head = multiplyUnits(lead.name, area, -1)
  const size = unitRatio(lead.name, lead.base) as number
  return { base: lead.base, size, area, head, rest: multiplyUnits(text, head, -1) }
}

/** For the parameter. */
export function targetUnitOf(text: string): string {
  if (brightnessUnit(text)) return normalizeUnit(text)
  throw new Error("Give 'K', 'Jy/beam', 'Jy/pixel' or 'Jy/sr', or a multiple such as 'mJy/beam' or 'Jy/arcsec2'.")
}

export interface UnitRequest {
  readonly unit: string
  readonly planck: boolean
  /** In Hz. */
  readonly frequency?: number
}

export interface UnitChange {
  readonly from: BrightnessUnit
  readonly to: BrightnessUnit
  /** The new unit in full. */
  readonly unit: string
}

/** Checks all that the header can show. */
export function planUnitChange(header: ImageHeader, { unit, planck, frequency }: UnitRequest): UnitChange {
  const [from, asked] = [brightnessUnit(header.unit), brightnessUnit(unit) as BrightnessUnit]
  const refuse = (why: string): never => {
    throw new ParameterError(`imunit: ${why}`)
  }
  if (!from) return refuse(`the image's unit, '${header.unit}', is not a brightness such as Jy/beam or K. ${PUT_UNIT}.`)
  const to = { ...asked, rest: asked.rest || from.rest }
  if (unitRatio(from.rest, to.rest) === undefined) {
    const remedy = from.rest ? '' : ' To integrate a cube over velocity, use immoments.'
    refuse(`unit = '${unit}' does not measure what '${header.unit}' does. Give '${asked.head}'.${remedy}`)
  }
  const isThermal = from.base !== to.base
  if (!isThermal && (planck || frequency)) {
    const name = planck ? 'planck' : 'frequency'
    refuse(`${name} has no part in going from '${header.unit}' to '${unit}'. It is for changes between Jy and K.`)
  }
  if (planck && from.rest) {
    refuse(`Planck's law is not linear, so it does not apply to '${header.unit}'. Convert the cube before its moments.`)
  }
  const hasFrequencies = !header.absent?.includes('spectral') && header.spectral.channels.every((c) => c.frequency > 0)
  if (isThermal && !frequency && !hasFrequencies) {
    refuse("the image does not say at what frequency it was observed. Give frequency, such as '230.538GHz'.")
  }
  return { from, to, unit: multiplyUnits(to.head, to.rest) }
}

export const needsBeam = ({ from, to }: UnitChange): boolean => (from.area === 'beam') !== (to.area === 'beam')

/** A pixel is multiplied by `before`, goes through Planck's law if there is one, and is multiplied by `after`. */
export interface PlaneConversion {
  readonly before: number
  /** `photon` is h ν / k. The other side of the law is the Rayleigh-Jeans temperature. */
  readonly planck?: { readonly photon: number; readonly givesTemperature: boolean; readonly after: number }
}

/** For one plane, at a frequency in Hz. */
export function planeConversion(
  { from, to }: UnitChange,
  { geometry }: ImageHeader,
  beam: Beam | null | undefined,
  frequency: number,
  isPlanck: boolean,
): PlaneConversion {
  const kelvin = (2 * BOLTZMANN * square(frequency)) / square(SPEED_OF_LIGHT)
  const areas: Record<string, number> = { beam: beam ? beamArea(beam) : 1, pixel: geometry.cellX * geometry.cellY }
  const intensity = ({ base, size, area }: BrightnessUnit): number =>
    base === 'K' ? size * (from.base === to.base ? 1 : kelvin) : size / (areas[area] ?? unitRatio(area, 'sr'))
  if (!isPlanck) return { before: (intensity(from) / intensity(to)) * (unitRatio(from.rest, to.rest) as number) }
  const planck = { photon: KELVINS_PER_HERTZ * frequency, givesTemperature: to.base === 'K' }
  return { before: intensity(from) / kelvin, planck: { ...planck, after: kelvin / intensity(to) } }
}

/** In place, in the kernels' memory. Noise below zero is converted as its opposite is, and keeps its sign. */
export function convertPixels(pixels: Float32Array, { before, planck }: PlaneConversion): Float32Array {
  if (!planck) {
    kernel('scaleFloats')(pixels, before, pixels.length)
    return pixels
  }
  const { photon, givesTemperature, after } = planck
  for (let at = 0; at < pixels.length; at++) {
    const ratio = photon / Math.abs(before * pixels[at])
    pixels[at] = (Math.sign(pixels[at]) * after * photon) / (givesTemperature ? log(1 + ratio) : exp(ratio) - 1)
  }
  kernel('copyBlanks')(pixels, pixels, pixels.length)
  return pixels
}

export function convertedHeader({ wasConverted, ...header }: ImageHeader, { from, to, unit }: UnitChange): ImageHeader {
  const isMarked = to.area === 'pixel' && (wasConverted || from.area !== 'pixel')
  return { ...header, unit, ...(isMarked && { wasConverted: true }) }
}
