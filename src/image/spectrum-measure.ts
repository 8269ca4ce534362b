// From the sums of a region's planes to its spectrum.
import { ParameterError } from '../errors.ts'
import { floats, scoped } from '../kernels/heap.ts'
import { kernel } from '../kernels/instance.ts'
import { SPEED_OF_LIGHT, type SpectralAxis } from '../spectral/axis.ts'
import { toVelocity } from '../spectral/velocity.ts'
import { parseQuantity } from '../units/quantity.ts'
import type { Described } from './describe.ts'
import type { ImageHeader } from './header.ts'
import { medianOf } from './noise.ts'
import type { RegionSpectrum, SpectrumFunction } from './spectrum.ts'
import { fluxScale } from './statistics-header.ts'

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

/** In m/s. CASA's specflux uses this convention, whatever the image's own. */
function relativisticVelocity(hertz: number, rest: number): number {
  const ratio = hertz / rest
  return (SPEED_OF_LIGHT * (1 - ratio) * (1 + ratio)) / (1 + ratio * ratio)
}

/** Each channel's extent: as in CASA, the distance to the next, and for the last the distance to the one before. */
function channelSteps({ channels, restFrequency: rest }: SpectralAxis, unit: string): number[] | undefined {
  if (unit === 'pixel') return channels.map(() => 1)
  const { kind, value: size } = parseQuantity(1, ['velocity', 'frequency', 'length'], unit)
  if (kind === 'velocity' && !rest) return undefined
  const along = (hertz: number): number =>
    kind === 'length' ? SPEED_OF_LIGHT / hertz : kind === 'velocity' && rest ? relativisticVelocity(hertz, rest) : hertz
  return channels.map(({ frequency, width }, at) => {
    const neighbour = (channels[at + 1] ?? channels[at - 1])?.frequency ?? frequency + width
    return Math.abs(along(neighbour) - along(frequency)) / size
  })
}

export function requireFluxUnit(header: ImageHeader): void {
  // The beams may not be known yet, and any will do.
  if (fluxScale(header, [{ major: 1, minor: 1, angle: 0 }], false)) return
  throw new ParameterError(
    `specflux: a flux density needs an image in Jy/beam, Jy/pixel or K, and this one is in '${header.unit}'. ` +
      "Set function to 'mean', 'median' or 'sum', or put a bunit with imhead.",
  )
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
  const steps = channelSteps(spectral, spectralUnit)
  const planes = [...sums]
  const frequency = planes.map(([at]) => spectral.channels[at].frequency)
  const rest = spectral.restFrequency
  const valueOfPlane = ([at, { count, sum, median }]: [number, PlaneSum]): number | null => {
    if (count === 0) return null
    return { 'flux density': scales && sum * scales[at], mean: sum / count, median, sum }[name] ?? null
  }
  const total = scales && steps && planes.reduce((all, [at, { sum }]) => all + sum * scales[at] * steps[at], 0)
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
    totalFluxUnit: total === undefined ? '' : `${fluxUnit}.${spectralUnit}`,
  }
}
