// The sums and extremes of pixels, in parts that can be added up.
import { doubles, floats, scoped } from '../kernels/heap.ts'
import { kernel } from '../kernels/instance.ts'
import { sampleOf } from './statistics-ranks.ts'

const keepWithin = kernel('keepWithin')
const summariseFloats = kernel('summariseFloats')
const firstIndexOfFloat = kernel('firstIndexOfFloat')

const LARGEST_FLOAT = 3.4028234663852886e38
/** One pixel in this many is sampled, whatever its plane, so that planes' samples can be pooled. */
const SAMPLING = 1024

/** The values that count, ends included. Both are floats. */
export type Limits = readonly [low: number, high: number]

export const FINITE: Limits = [-LARGEST_FLOAT, LARGEST_FLOAT]

/** With no values, all are 0. */
export interface Sums {
  readonly count: number
  readonly sum: number
  /** Of the squared distances from the mean, which a large mean does not drown as it would the squares themselves. */
  readonly spread: number
  readonly min: number
  readonly max: number
  /** The indices of the first of each. */
  readonly minAt: number
  readonly maxAt: number
}

export interface SampledSums extends Sums {
  readonly sample: readonly number[]
}

const NONE: Sums = { count: 0, sum: 0, spread: 0, min: 0, max: 0, minAt: 0, maxAt: 0 }

/** The float nearest to `value` on the side that `sign` gives, or the value itself if it is one. */
function floatBeside(value: number, sign: 1 | -1): number {
  const nearest = Math.fround(Math.max(-LARGEST_FLOAT, Math.min(value, LARGEST_FLOAT)))
  if (sign * (nearest - value) >= 0 || Math.abs(value) > LARGEST_FLOAT) return nearest
  const bits = new Int32Array(Float32Array.of(nearest).buffer)
  bits[0] += value > 0 ? sign : -sign
  return new Float32Array(bits.buffer)[0]
}

/** The limits that pass just the floats from `low` to `high`. */
export const limitsOf = (low: number, high: number): Limits => [floatBeside(low, 1), floatBeside(high, -1)]

/** Copies the pixels within the limits to the front of `into`, which may be `pixels`, and gives that part. */
export const within = (pixels: Float32Array, [low, high]: Limits, into: Float32Array): Float32Array =>
  into.subarray(0, keepWithin(into, pixels, pixels.length, low, high))

/** `pixels` is in the kernels' memory, and is left as it is. */
export function sumsOf(pixels: Float32Array, limits: Limits): SampledSums {
  return scoped(() => {
    const values = within(pixels, limits, floats(pixels.length))
    const count = values.length
    if (count === 0) return { ...NONE, sample: [] }
    const found = doubles(4)
    summariseFloats(values, count, values[0], found)
    const [sum, min, max] = [found[0], found[2], found[3]]
    const offset = sum / count - values[0]
    return {
      count,
      sum,
      spread: Math.max(0, found[1] - count * offset * offset),
      min,
      max,
      minAt: firstIndexOfFloat(pixels, pixels.length, min),
      maxAt: firstIndexOfFloat(pixels, pixels.length, max),
      sample: Array.from(sampleOf(values, Math.ceil(count / SAMPLING))),
    }
  })
}

/** The sums of consecutive parts of `size` pixels each, joined as by Chan, Golub and LeVeque (1979). */
export function joinSums(parts: readonly Sums[], size: number): Sums {
  let { count, sum, spread, min, max, minAt, maxAt } = NONE
  for (const [index, part] of parts.entries()) {
    if (part.count === 0) continue
    if (count === 0 || part.min < min) [min, minAt] = [part.min, index * size + part.minAt]
    if (count === 0 || part.max > max) [max, maxAt] = [part.max, index * size + part.maxAt]
    const gap = count === 0 ? 0 : part.sum / part.count - sum / count
    spread += part.spread + (gap * gap * count * part.count) / (count + part.count)
    sum += part.sum
    count += part.count
  }
  return { count, sum, spread, min, max, minAt, maxAt }
}
