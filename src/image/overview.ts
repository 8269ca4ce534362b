// The few figures that are said of every exported image, so that a bad one is noticed without opening it.
import { divided } from '../kernels/divide.ts'
import { floats, scoped } from '../kernels/heap.ts'
import { kernel } from '../kernels/instance.ts'
import { median } from '../lists.ts'
import type { SpectralAxis } from '../sky/spectral/axis.ts'
import { toVelocity } from '../sky/spectral/velocity.ts'
import { isVelocityUnit } from '../units/pixel-unit.ts'
import { ARCSEC, DEGREE } from '../units/quantity.ts'
import { beamArea } from './beam.ts'
import type { Beam } from './header.ts'
import { noiseOf } from './noise.ts'

const takeEvery = kernel('takeEvery')
const copyBlanks = kernel('copyBlanks')
const keepWithin = kernel('keepWithin')
const countBelow = kernel('countBelow')
const findFiniteExtremes = divided('findFiniteExtremes')

/** A plane's noise is taken from at most about this many of its pixels. */
const NOISE_PIXELS = 8192
/** Noise is negative half of the time. With a smaller share than this, the pixels are emission, or were clipped. */
const MIN_NEGATIVE_SHARE = 0.25
/** Extremes are found in stretches of this many pixels, which threads may share. */
const STRETCH = 65536

/** Null where all is blank, or shows no noise. */
export interface PixelLevels {
  readonly peak: number | null
  readonly minimum: number | null
  readonly noise: number | null
}

const strideOf = ({ length }: Float32Array): number => Math.floor(length / NOISE_PIXELS) | 1

/** Evenly spread pixels of a plane, in the kernels' memory. */
export function noiseSample(pixels: Float32Array): Float32Array {
  const stride = strideOf(pixels)
  const sample = floats(Math.ceil(pixels.length / stride))
  takeEvery(sample, sample.length, pixels, stride)
  return sample
}

function extremesOf(pixels: Float32Array): Pick<PixelLevels, 'peak' | 'minimum'> {
  const items = Math.ceil(pixels.length / STRETCH)
  const pairs = floats(2 * items)
  findFiniteExtremes({ items, nanoseconds: STRETCH / 3 }, pixels, pixels.length, STRETCH, pairs)
  const finite = [...pairs].filter(Number.isFinite)
  return finite.length > 0 ? { peak: Math.max(...finite), minimum: Math.min(...finite) } : { peak: null, minimum: null }
}

/**
 * @param pixels A whole array of the kernels' memory.
 * @param sample Of the same plane, perhaps from before it was divided by the primary beam. It is changed.
 */
export function levelsOf(pixels: Float32Array, sample: Float32Array): PixelLevels {
  return scoped(() => {
    copyBlanks(sample, noiseSample(pixels), sample.length)
    const count = keepWithin(sample, sample, sample.length, -Infinity, Infinity)
    const negative = countBelow(sample, count, 0)
    const isNoisy = Math.min(negative, count - negative) > MIN_NEGATIVE_SHARE * count
    return { ...extremesOf(pixels), noise: (isNoisy && noiseOf(sample.subarray(0, count))?.sigma) || null }
  })
}

/** A cube's noise is the median of its planes'. */
export function joinLevels(planes: readonly PixelLevels[]): PixelLevels {
  const known = (name: keyof PixelLevels): number[] => planes.flatMap((plane) => plane[name] ?? [])
  const [peaks, noises] = [known('peak'), known('noise')]
  if (peaks.length === 0) return { peak: null, minimum: null, noise: null }
  return {
    peak: peaks.reduce((highest, peak) => Math.max(highest, peak)),
    minimum: known('minimum').reduce((lowest, minimum) => Math.min(lowest, minimum)),
    noise: noises.length > 0 ? median(noises) : null,
  }
}

export interface Overview extends PixelLevels {
  /** Pixels in x and y, and planes. */
  readonly shape: readonly number[]
  /** Of the first and the last channel, in Hz. For a moment map they are those that went into it. */
  readonly frequency: readonly number[] | null
  /** The same in km/s, unless there is no rest frequency, or only one channel. */
  readonly velocity: readonly number[] | null
  /** That of the median area. Widths are in arcsec, and the angle in degrees. */
  readonly beam: { readonly major: number; readonly minor: number; readonly pa: number } | null
  readonly unit: string
  /** Why its clean stopped. Null if it comes from none. */
  readonly stop: string | null
  /** All of these, as a line. */
  readonly text: string
}

export interface Overviewed {
  readonly shape: readonly number[]
  readonly spectral?: SpectralAxis
  readonly beams?: readonly (Beam | null)[]
  readonly unit: string
  /** Whether the noise was measured before the division by the primary beam. */
  readonly isCorrected: boolean
  readonly stops: readonly string[]
}

export function medianBeam(beams: readonly (Beam | null)[] = []): Overview['beam'] {
  const known = beams.filter((beam) => beam !== null).sort((a, b) => beamArea(a) - beamArea(b))
  const beam = known[known.length >> 1]
  return beam ? { major: beam.major / ARCSEC, minor: beam.minor / ARCSEC, pa: beam.angle / DEGREE } : null
}

const rounded = (value: number, digits = 3): number => Number(value.toPrecision(digits))

export function wordLevel(value: number, unit: string): string {
  const size = Math.abs(value)
  const [prefix, factor] =
    !/^(Jy|K)\b/.test(unit) || size >= 1 || size === 0 ? ['', 1] : size >= 1e-3 ? ['m', 1e3] : ['u', 1e6]
  return `${rounded(value * factor)} ${prefix}${unit}`.trim()
}

function wordSpectral({ frequency, velocity }: Omit<Overview, 'text'>, frame = ''): string | undefined {
  const ends = velocity?.map((end) => Number(end.toFixed(3))) ?? frequency?.map((end) => rounded(end / 1e9, 9))
  return ends && `${[...new Set(ends)].join(' to ')} ${velocity ? 'km/s' : 'GHz'} ${frame}`.trim()
}

function wordLevels({ peak, minimum, noise, unit }: Omit<Overview, 'text'>, isCorrected: boolean): string[] {
  if (peak === null || minimum === null) return ['wholly blank']
  const rest =
    noise === null
      ? `minimum ${wordLevel(minimum, unit)}, no noise to measure`
      : `noise ${wordLevel(noise, unit)}${isCorrected ? ' before pbcor' : ''}`
  return [`peak ${wordLevel(peak, unit)}`, rest]
}

export function overviewOf(
  { shape, spectral, beams, unit, isCorrected, stops }: Overviewed,
  levels: PixelLevels,
): Overview {
  const { channels = [], restFrequency: rest, veltype = 'radio', frame } = spectral ?? {}
  const frequency = spectral ? [channels[0].frequency, channels[channels.length - 1].frequency] : null
  const beam = medianBeam(beams)
  const figures = {
    shape,
    frequency,
    velocity:
      frequency && rest && channels.length > 1 ? frequency.map((end) => toVelocity(end, rest, veltype) / 1000) : null,
    beam,
    unit,
    ...levels,
    // Velocities and ratios may scatter about zero too, but that is no noise.
    noise: unit === '' || isVelocityUnit(unit) ? null : levels.noise,
    stop: stops.length > 0 ? stops.join('; ') : null,
  }
  const varies = beams?.some((one) => one && beam && one.major / ARCSEC !== beam.major)
  const parts = [
    shape.filter((length, axis) => axis < 2 || length > 1).join(' x '),
    wordSpectral(figures, frame),
    beam
      ? `${varies ? 'median ' : ''}beam ${rounded(beam.major)}" x ${rounded(beam.minor)}" at ${Math.round(beam.pa)} deg`
      : 'no beam',
    ...wordLevels(figures, isCorrected),
    figures.stop,
  ]
  return { ...figures, text: parts.filter(Boolean).join(', ') }
}
