// The level and the noise of an image, measured so that its sources hardly count.
import type { MaskRuns } from '../imaging/clean/mask.ts'
import { floats, scoped } from '../kernels/heap.ts'
import { kernel } from '../kernels/instance.ts'
import { exp } from '../kernels/math.ts'
import { medianWithin } from './select.ts'

const keepWithin = kernel('keepWithin')
const sumFloats = kernel('sumFloats')
const sumSquaredDistances = kernel('sumSquaredDistances')

/** A Gaussian's standard deviation, in median absolute deviations, to CASA's digits. */
const SIGMA_PER_MAD = 1.4826
const CHAUVENET_PASSES = 5
const LARGEST_FLOAT = 3.4028234663852886e38

export interface ImageNoise {
  readonly median: number
  /** 1.4826 times the median absolute deviation from the median. */
  readonly sigma: number
}

/** The chance that a Gaussian value lies more than `z` standard deviations from its mean, by Laplace's continued fraction. */
function chanceBeyond(z: number): number {
  let fraction = z
  for (let term = 24; term > 0; term--) fraction = z + term / fraction
  return (Math.sqrt(2 / Math.PI) * exp((-z * z) / 2)) / fraction
}

/** Chauvenet's criterion: the standard deviations beyond which half a value is expected among `count`. */
export function chauvenetLimit(count: number): number {
  let [low, high] = [0, 8]
  while (high - low > 1e-4) {
    const middle = (low + high) / 2
    if (count * chanceBeyond(middle) > 0.5) low = middle
    else high = middle
  }
  return high
}

/** Moves the values that pass Chauvenet's criterion to the front, and gives that part. */
function withoutOutliers(values: Float32Array): Float32Array {
  let count = values.length
  for (let pass = 0, before = 0; pass < CHAUVENET_PASSES && count !== before && count > 2; pass++) {
    const mean = sumFloats(values, count) / count
    const reach = chauvenetLimit(count) * Math.sqrt(sumSquaredDistances(values, count, mean) / (count - 1))
    before = count
    count = keepWithin(values, values, count, mean - reach, mean + reach)
  }
  return values.subarray(0, count)
}

/**
 * Blanks exact zeros, with which some programs fill what lies outside the field, and which would lower the noise. A
 * plane that is mostly zero is left as it is: it may be a model, which has no noise.
 */
export function blankPadding(pixels: Float32Array): void {
  if (!pixels.includes(0)) return
  let [zeros, blanks] = [0, 0]
  for (let at = 0; at < pixels.length; at++) {
    if (pixels[at] === 0) zeros++
    else if (Number.isNaN(pixels[at])) blanks++
  }
  if (2 * zeros >= pixels.length - blanks) return
  for (let at = 0; at < pixels.length; at++) if (pixels[at] === 0) pixels[at] = Number.NaN
}

/**
 * Of the finite pixels within `area`, or nothing if there are none. `pixels` is in the kernels' memory. With
 * `isClipped`, outliers are first left out by Chauvenet's criterion.
 */
export function noiseOf(
  pixels: Float32Array,
  area: MaskRuns = Int32Array.of(0, pixels.length),
  isClipped = false,
): ImageNoise | undefined {
  if (isClipped) return scoped(() => noiseOf(withoutOutliers(finiteWithin(pixels, area))))
  const median = medianWithin(pixels, area)
  if (median === undefined) return undefined
  return { median, sigma: SIGMA_PER_MAD * (medianWithin(pixels, area, Math.fround(median)) as number) }
}

/** The finite pixels within `area`, one after another. Both arrays are in the kernels' memory. */
export function finiteWithin(pixels: Float32Array, area: MaskRuns): Float32Array {
  const gathered = floats(pixels.length)
  let count = 0
  for (let run = 0; run < area.length; run += 2) {
    const [into, from] = [gathered.byteOffset + 4 * count, pixels.byteOffset + 4 * area[run]]
    count += keepWithin(into, from, area[run + 1] - area[run], -LARGEST_FLOAT, LARGEST_FLOAT)
  }
  return gathered.subarray(0, count)
}
