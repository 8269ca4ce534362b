// A cube's spectra that hold no emission are so many draws of its noise. Their mean products are its covariance.

import { kernel } from '../../kernels/instance.ts'
import { sum } from '../../lists.ts'
import { noiseOf } from '../noise.ts'
import { MAX_LAG } from './correlation.ts'
import { freeSamples } from './emission.ts'
import type { SampleGrid } from './samples.ts'

/** A mean correlation that is nearer than this to that of distant planes ends the band. */
export const MIN_CORRELATION = 0.02

/** A plane's noise. `values` are those of the free samples, scaled so that the product of two is their correlation. */
export interface Draws {
  readonly values: Float32Array
  readonly mean: number
  readonly sigma: number
}

/** The mean correlations of some planes: `near[lag]` until they level off, and `far` beyond. */
export interface ByLag {
  readonly near: readonly number[]
  readonly far: number
}

export interface Standardized {
  /** In robust standard deviations from the median, and zero where blank. */
  readonly values: Float32Array
  readonly median: number
  readonly sigma: number
}

export function dot(first: ArrayLike<number>, second: ArrayLike<number>): number {
  let total = 0
  for (let at = 0; at < first.length; at++) total += first[at] * second[at]
  return total
}

export function standardize(values: Float32Array): Standardized {
  const { median = 0, sigma = 0 } = noiseOf(values) ?? {}
  if (sigma === 0) values.fill(0)
  else kernel('toScores')(values, values.length, median, sigma)
  kernel('zeroBlanks')(values, values.length)
  return { values, median, sigma }
}

function drawsAt({ values: all, median, sigma }: Standardized, free: Int32Array): Draws {
  const values = new Float32Array(free.length)
  let count = 0
  let total = 0
  for (let at = 0; at < free.length; at++) {
    const value = all[free[at]]
    values[at] = value
    if (value !== 0) count++
    total += value
  }
  if (count < 2) return { values: values.fill(0), mean: median, sigma }
  const mean = total / count
  for (let at = 0; at < values.length; at++) if (values[at] !== 0) values[at] -= mean
  const norm = Math.sqrt(dot(values, values))
  if (norm > 0) for (let at = 0; at < values.length; at++) values[at] /= norm
  return { values, mean: median + (sigma * total) / count, sigma: (sigma * norm) / Math.sqrt(count - 1) }
}

function countNonzero(image: Float32Array, counts: Int32Array): void {
  for (let at = 0; at < counts.length; at++) if (image[at] !== 0) counts[at]++
}

/** Of the spectra that hold no emission in the planes `searched`. */
export function drawsOf(planes: readonly Standardized[], searched: readonly number[], grid: SampleGrid): Draws[] {
  const images = searched.map((plane) => planes[plane].values)
  const counts = new Int32Array(grid.nx * grid.ny)
  for (const image of images) countNonzero(image, counts)
  const maxCount = counts.reduce((largest, count) => Math.max(largest, count))
  const free = freeSamples(
    images,
    grid,
    Int32Array.from(counts.keys()).filter((at) => 2 * counts[at] > maxCount),
  )
  return planes.map((plane) => drawsAt(plane, free))
}

export function sumOfDraws(
  draws: readonly Draws[],
  planes: readonly number[],
  weights?: readonly number[],
): Float64Array {
  const sums = new Float64Array(draws[0].values.length)
  for (const plane of planes) {
    const [{ values }, weight] = [draws[plane], weights?.[plane] ?? 1]
    for (let at = 0; at < sums.length; at++) sums[at] += weight * values[at]
  }
  return sums
}

/** The mean correlation of each of these planes with the one `lag` before it. */
export const correlationAtLag = (draws: readonly Draws[], planes: readonly number[], lag: number): number =>
  sum(planes.map((plane) => dot(draws[plane].values, draws[plane - lag].values))) / planes.length

export function correlationsByLag(draws: readonly Draws[], planes: readonly number[]): ByLag {
  const isAmong = new Set(planes)
  const all = sumOfDraws(draws, planes)
  let [total, count] = [dot(all, all) - planes.length, planes.length * (planes.length - 1)]
  const near = [1]
  let [length, far] = [1, 0]
  for (let lag = 1; lag <= Math.min(MAX_LAG, length + 1, Math.max(2, planes.length / 3)); lag++) {
    const pairs = planes.filter((plane) => isAmong.has(plane - lag))
    if (pairs.length === 0) break
    near.push(correlationAtLag(draws, pairs, lag))
    total -= 2 * pairs.length * near[lag]
    count -= 2 * pairs.length
    far = count > 0 ? total / count : 0
    if (Math.abs(near[lag] - far) > MIN_CORRELATION) length = lag + 1
  }
  return { near: near.slice(0, length), far }
}
