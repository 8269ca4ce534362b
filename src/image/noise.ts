// The level and the noise of an image, measured so that its sources hardly count.
import type { MaskRuns } from '../imaging/clean/mask.ts'
import { floats, scoped } from '../kernels/heap.ts'
import { kernel } from '../kernels/instance.ts'
import { exp } from '../kernels/math.ts'

const keepWithin = kernel('keepWithin')
const countBelow = kernel('countBelow')
const takeDistances = kernel('takeDistances')
const sumFloats = kernel('sumFloats')
const sumSquaredDistances = kernel('sumSquaredDistances')

/** A Gaussian's standard deviation, in median absolute deviations, to CASA's digits. */
const SIGMA_PER_MAD = 1.4826
const SAMPLE = 144
/** The place of a quantile in the sample has a standard deviation of at most 6, so this is seldom too few. */
const MARGIN = 20
/** Multiples of this spread evenly over 0 to 1, and never fall in step with an image's rows. */
const GOLDEN = 0.6180339887498949
const CHAUVENET_PASSES = 5
const LARGEST_FLOAT = 3.4028234663852886e38

export interface ImageNoise {
  readonly median: number
  /** 1.4826 times the median absolute deviation from the median. */
  readonly sigma: number
}

/**
 * The median of some values in the kernels' memory, none being NaN. As in Floyd and Rivest (1975), a small sample gives
 * two values that nearly always bracket it, and only what lies between them is searched further.
 */
export function medianOf(values: Float32Array): number {
  return scoped(() => {
    const spare = floats(values.length)
    const sample = new Float32Array(SAMPLE)
    const further = 1 - (values.length % 2)
    let rest = values
    let rank = (values.length - 1) >> 1
    while (rest.length > 2 * SAMPLE) {
      for (let at = 0; at < SAMPLE; at++) sample[at] = rest[Math.floor(((at * GOLDEN) % 1) * rest.length)]
      sample.sort()
      const place = Math.floor((rank / rest.length) * SAMPLE)
      const [low, high] = [sample[place - MARGIN] ?? -Infinity, sample[place + MARGIN] ?? Infinity]
      const below = countBelow(rest, rest.length, low)
      const within = countBelow(rest, rest.length, high) - below
      if (rank < below || rank + further >= below + within) break
      const kept = keepWithin(spare, rest, rest.length, low, high)
      const hasShrunk = kept < 0.9 * rest.length
      rest = spare.subarray(0, kept)
      rank -= below
      if (!hasShrunk) break
    }
    const sorted = rest.slice().sort()
    return (sorted[rank] + sorted[rank + further]) / 2
  })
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
export function noiseOf(pixels: Float32Array, area?: MaskRuns, isClipped = false): ImageNoise | undefined {
  return scoped(() => {
    const gathered = floats(pixels.length)
    const runs = area ?? [0, pixels.length]
    let count = 0
    for (let run = 0; run < runs.length; run += 2) {
      const from = pixels.byteOffset + 4 * runs[run]
      count += keepWithin(
        gathered.byteOffset + 4 * count,
        from,
        runs[run + 1] - runs[run],
        -LARGEST_FLOAT,
        LARGEST_FLOAT,
      )
    }
    if (count === 0) return undefined
    const values = isClipped ? withoutOutliers(gathered.subarray(0, count)) : gathered.subarray(0, count)
    const median = medianOf(values)
    takeDistances(values, values.length, median)
    return { median, sigma: SIGMA_PER_MAD * medianOf(values) }
  })
}
