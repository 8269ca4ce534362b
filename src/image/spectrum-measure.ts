// From the sums of a region's planes to its spectrum.

import { DataError, ParameterError } from '../errors.ts'
import { floats, scoped } from '../kernels/heap.ts'
import { kernel } from '../kernels/instance.ts'
import { SPEED_OF_LIGHT, type SpectralAxis } from '../sky/spectral/axis.ts'
import { toVelocity } from '../sky/spectral/velocity.ts'
import { multiplyUnits, unitArea } from '../units/pixel-unit.ts'
import { parseQuantity } from '../units/quantity.ts'
import type { Described } from './describe.ts'
import { fluxScale, fluxUnitProblem, missingBeamProblem, planeFlux, velocityWidth } from './flux.ts'
import type { ImageHeader } from './header.ts'
import { type SumNoise, totalError } from './noise/area-sums.ts'
import { medianOf } from './select.ts'
import type { MeasuredSpectrum, RegionSpectrum, SpectrumFunction } from './spectrum.ts'

/** Of the finite pixels of a plane. */
export interface PlaneSum {
  readonly count: number
  readonly sum: number
  readonly median?: number
}

const LARGEST_FLOAT = 3.4028234663852886e38

/** `pixels` are in the kernels' memory. */
export function sumPlane(pixels: Float32Array, withMedian: boolean): PlaneSum {
  return scoped(() => {
    const finite = floats(pixels.length)
    const count = kernel('keepWithin')(finite, pixels, pixels.length, -LARGEST_FLOAT, LARGEST_FLOAT)
    const sum = kernel('sumFloats')(finite, count)
    return { count, sum, ...(withMedian && count > 0 && { median: medianOf(finite.subarray(0, count)) }) }
  })
}

export const SPECTRAL_UNITS = ['km/s', 'm/s', 'Hz', 'kHz', 'MHz', 'GHz', 'THz', 'm', 'cm', 'mm', 'pixel'] as const

/** In m/s. CASA's specflux lists velocities in this convention, whatever the image's own. */
function relativisticVelocity(hertz: number, rest: number): number {
  const ratio = hertz / rest
  return (SPEED_OF_LIGHT * (1 - ratio) * (1 + ratio)) / (1 + ratio * ratio)
}

/** Each channel's width in `unit`. */
function channelWidths({ channels }: SpectralAxis, unit: string): number[] {
  if (unit === 'pixel') return channels.map(() => 1)
  const { kind, value: size } = parseQuantity(1, ['velocity', 'frequency', 'length'], unit)
  return channels.map((channel) => {
    if (kind === 'frequency') return Math.abs(channel.width) / size
    return (1000 * velocityWidth(channel)) / (kind === 'length' ? channel.frequency : 1) / size
  })
}

export function requireFluxUnit({ unit }: ImageHeader): void {
  const problem = fluxUnitProblem(unit)
  if (problem) throw new ParameterError(`specflux: ${problem}, or set function to 'mean', 'median' or 'sum'.`)
}

/** `sums` maps each chosen plane of `image` to its sum, and `first` is the channel number of plane 0. */
export function spectrumOf(
  image: Described,
  sums: ReadonlyMap<number, PlaneSum>,
  first: number,
  { function: name, unit: spectralUnit }: { function: SpectrumFunction; unit: string },
): RegionSpectrum {
  const { spectral, unit } = image.header
  const { factors: scales, unit: fluxUnit } = fluxScale(image.header, image.beams, false) ?? {}
  const widths = channelWidths(spectral, spectralUnit)
  const planes = [...sums]
  const frequency = planes.map(([at]) => spectral.channels[at].frequency)
  const rest = spectral.restFrequency
  const valueOfPlane = ([at, { count, sum, median }]: [number, PlaneSum]): number | null => {
    if (count === 0) return null
    return { 'flux density': scales && planeFlux(sum, scales[at]), mean: sum / count, median, sum }[name] ?? null
  }
  const beamless = scales && planes.find(([at, { sum }]) => Number.isNaN(planeFlux(sum, scales[at])))
  if (beamless && name === 'flux density') throw new DataError(`specflux: ${missingBeamProblem(first + beamless[0])}.`)
  const total =
    scales && !beamless
      ? planes.reduce((all, [at, { sum }]) => all + planeFlux(sum, scales[at]) * widths[at], 0)
      : undefined
  return {
    channel: planes.map(([at]) => first + at),
    frequency,
    ...(rest && {
      velocity: frequency.map((hertz) => relativisticVelocity(hertz, rest) / 1000),
      radioVelocity: frequency.map((hertz) => toVelocity(hertz, rest, 'radio') / 1000),
    }),
    npixels: planes.map(([, { count }]) => count),
    value: planes.map(valueOfPlane),
    unit: name === 'flux density' ? (fluxUnit ?? '') : unit,
    function: name,
    spectralUnit,
    totalFlux: total ?? null,
    totalFluxUnit: total === undefined ? '' : multiplyUnits(fluxUnit ?? '', spectralUnit),
  }
}

/** Adds the errors to the spectrum of these `planes` of `image`. `noise` is that of their sums. */
export function withErrors(
  spectrum: RegionSpectrum,
  image: Described,
  planes: readonly number[],
  noise: SumNoise,
): MeasuredSpectrum {
  const { function: name, npixels, value, totalFlux, spectralUnit } = spectrum
  const scales = fluxScale(image.header, image.beams, false)?.factors ?? []
  const widths = channelWidths(image.header.spectral, spectralUnit)
  const error = noise.errors.map((ofSum, at) => {
    const factor = { 'flux density': scales[planes[at]], mean: 1 / npixels[at], median: 0, sum: 1 }[name]
    return (value[at] !== null && ofSum && ofSum * factor) || null
  })
  // A plane of zeros that has no noise or no beam is empty.
  const weights = planes.map((at, row) =>
    value[row] === 0 && !(noise.errors[row] && scales[at]) ? 0 : scales[at] * widths[at],
  )
  return { ...spectrum, error, totalFluxError: totalFlux === null ? null : totalError(noise, weights) }
}

/** Throws unless specflux can measure this image. `major` and `minor` are those of a beam to use in place of its own. */
export function requireMeasurable(
  header: ImageHeader,
  { function: name, major, minor }: { function: SpectrumFunction; major?: number; minor?: number },
): void {
  const refuse = (why: string): never => {
    throw new ParameterError(`specflux: ${why}`)
  }
  if (header.absent?.includes('spectral')) refuse('the image has no spectral axis. Measure it with imstat.')
  if (!major !== !minor) refuse('give both major and minor, or neither.')
  if (major && minor && major < minor) refuse('major is smaller than minor. Exchange them.')
  if (major && unitArea(header.unit) !== 'beam') {
    refuse(`major and minor do nothing for an image in '${header.unit}'. Leave them out.`)
  }
  if (name === 'flux density') requireFluxUnit(header)
}
