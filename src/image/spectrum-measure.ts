// From the sums of a region's planes to its spectrum.
import { ParameterError } from '../errors.ts'
import { floats, scoped } from '../kernels/heap.ts'
import { kernel } from '../kernels/instance.ts'
import { SPEED_OF_LIGHT, type SpectralAxis } from '../spectral/axis.ts'
import { toVelocity } from '../spectral/velocity.ts'
import { ARCSEC, parseQuantity } from '../units/quantity.ts'
import { beamArea, largestBeam } from './beam.ts'
import type { Described } from './describe.ts'
import type { ImageHeader } from './header.ts'
import { medianOf } from './noise.ts'
import type { RegionSpectrum, SpectrumFunction } from './spectrum.ts'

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

/** The flux density that a sum of pixels stands for, if it stands for any. */
export function fluxKind(unit: string): { per: 'beam' | 'pixel' | 'area'; unit: string } | undefined {
  const per = /\/(beam|pixel)\b/.exec(unit)
  if (per) return { per: per[1] as 'beam' | 'pixel', unit: unit.replace(per[0], '') }
  return /^[mu]?K$/.test(unit) ? { per: 'area', unit: `${unit}.arcsec2` } : undefined
}

/** In steradians. */
function pixelArea({ geometry, rotation: [a, b, c, d] = [1, 0, 0, 1] }: ImageHeader): number {
  return geometry.cellX * geometry.cellY * Math.abs(a * d - b * c)
}

/** For each plane, the flux density of a pixel of 1. An empty plane takes the largest beam. */
export function fluxScales({ header, beams = [] }: Described): number[] | undefined {
  const per = fluxKind(header.unit)?.per
  const largest = largestBeam(beams)
  const area = pixelArea(header)
  if (per === 'beam') return largest && beams.map((beam) => area / beamArea(beam ?? largest))
  return per && header.spectral.channels.map(() => (per === 'pixel' ? 1 : area / (ARCSEC * ARCSEC)))
}

/** Each channel's extent: as in CASA, the distance to the next, and for the last the distance to the one before. */
function channelSteps({ channels, restFrequency: rest }: SpectralAxis, unit: string): number[] | undefined {
  if (unit === 'pixel') return channels.map(() => 1)
  const { kind, value: size } = parseQuantity(1, ['velocity', 'frequency', 'length'], unit)
  if (kind === 'velocity' && !rest) return undefined
  const along = (hertz: number): number =>
    kind === 'length' ? SPEED_OF_LIGHT / hertz : kind === 'velocity' && rest ? toVelocity(hertz, rest, 'radio') : hertz
  return channels.map(({ frequency, width }, at) => {
    const neighbour = (channels[at + 1] ?? channels[at - 1])?.frequency ?? frequency + width
    return Math.abs(along(neighbour) - along(frequency)) / size
  })
}

export function requireFluxUnit({ unit }: ImageHeader): void {
  if (fluxKind(unit)) return
  throw new ParameterError(
    `specflux: a flux density needs an image per beam, per pixel or in K, and this one's unit is '${unit}'. ` +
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
  const [scales, steps] = [fluxScales(image), channelSteps(spectral, spectralUnit)]
  const fluxUnit = fluxKind(unit)?.unit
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
    ...(rest && { velocity: frequency.map((hertz) => toVelocity(hertz, rest, 'radio') / 1000) }),
    npixels: planes.map(([, { count }]) => count),
    value: planes.map(valueOfPlane),
    unit: name === 'flux density' ? (fluxUnit ?? '') : unit,
    function: name,
    spectralUnit,
    totalFlux: total ?? null,
    totalFluxUnit: total === undefined ? '' : `${fluxUnit}.${spectralUnit}`,
  }
}
