// Shifts each pixel's spectrum so that its line lies at zero, and sums them.
//
// A line at the channel k + f, with f from 0 to 1, is moved by the cubic through the four channels about it. That keeps
// its flux, its mean and its second moment. So the stack at the offset j is the sum over *rows* m = k - 1 ... k + 2 of a
// weighted sum of the plane j + m, and each plane is read once, to give its sum for every row.

import { doubles, floats, scoped, zeroed } from '../../kernels/heap.ts'
import { kernel } from '../../kernels/instance.ts'
import type { Geometry } from '../header.ts'

const sumByLabel = kernel('sumByLabel')

/** A pixel's *label* is its line's channel, in so many steps to a channel. */
const STEPS = 32
const TAPS = 4

/** For each step of f, the weights of the channels k - 1 to k + 2. */
const WEIGHTS = Array.from({ length: STEPS }, (_, step) => {
  const f = step / STEPS
  return [
    (-f * (f - 1) * (f - 2)) / 6,
    ((f + 1) * (f - 1) * (f - 2)) / 2,
    (-(f + 1) * f * (f - 2)) / 2,
    ((f + 1) * f * (f - 1)) / 6,
  ]
})

/** The row number r is for m = r - 1. */
export const rowCount = (channels: number): number => channels + TAPS - 1

export const rowSumsMemory = (channels: number): number => 16 * (STEPS * channels + rowCount(channels))

/** Each pixel's label, or NaN if `placeAt` gives that for its line's channel. */
export function labelsOf({ nx, ny }: Geometry, placeAt: (x: number, y: number) => number): Float32Array {
  const labels = floats(nx * ny)
  for (let y = 0, at = 0; y < ny; y++) for (let x = 0; x < nx; x++) labels[at++] = Math.round(STEPS * placeAt(x, y))
  return labels
}

/** By row: the weighted sum of a plane's finite pixels, and the sum of their weights. */
export interface RowSums {
  readonly sums: Float64Array
  readonly weights: Float64Array
}

/** Both planes are in the kernels' memory. */
export function sumRows(pixels: Float32Array, labels: Float32Array, channels: number): RowSums {
  const [sums, weights] = [new Float64Array(rowCount(channels)), new Float64Array(rowCount(channels))]
  scoped(() => {
    const byLabel = zeroed(doubles(2 * STEPS * channels))
    sumByLabel(pixels, labels, labels.length, byLabel)
    for (let label = 0; label < STEPS * channels; label++) {
      if (byLabel[2 * label + 1] === 0) continue
      const taps = WEIGHTS[label % STEPS]
      for (let tap = 0, row = Math.floor(label / STEPS); tap < TAPS; tap++, row++) {
        sums[row] += taps[tap] * byLabel[2 * label]
        weights[row] += taps[tap] * byLabel[2 * label + 1]
      }
    }
  })
  return { sums, weights }
}

/** Each pixel's weight in a row, in the kernels' memory. */
export function weightsInRow(labels: Float32Array, row: number): Float32Array {
  const weights = zeroed(floats(labels.length))
  const [least, end] = [(row - TAPS + 1) * STEPS, (row + 1) * STEPS]
  for (let at = 0; at < labels.length; at++) {
    const label = labels[at]
    if (label >= least && label < end) weights[at] = WEIGHTS[label % STEPS][row - Math.floor(label / STEPS)]
  }
  return weights
}

/** The pixels from (left, bottom) up to (right, top). */
export type Box = readonly [left: number, bottom: number, right: number, top: number]

const areaOf = ([left, bottom, right, top]: Box): number => (right - left) * (top - bottom)

const around = (one: Box | undefined, other: Box): Box =>
  one
    ? [Math.min(one[0], other[0]), Math.min(one[1], other[1]), Math.max(one[2], other[2]), Math.max(one[3], other[3])]
    : other

/** The box holds the pixels of these rows, and of all the rows of later batches. */
export interface RowBatch {
  readonly rows: readonly number[]
  readonly box: Box
}

const MAX_BATCH = 12

/**
 * The rows that have pixels, the most extended first. The covariance of two rows takes a transform of a box that holds
 * both, and most of a Keplerian disk's rows lie in small boxes about its star.
 */
export function rowBatches(labels: Float32Array, { nx, ny }: Geometry): RowBatch[] {
  const boxes = new Map<number, Box>()
  for (let y = 0; y < ny; y++) {
    const channelAt = (x: number): number => Math.floor(labels[y * nx + x] / STEPS)
    for (let x = 0, end = 1; x < nx; x = end++) {
      const channel = channelAt(x)
      if (Number.isNaN(channel)) continue
      while (end < nx && channelAt(end) === channel) end++
      for (let row = channel; row < channel + TAPS; row++) boxes.set(row, around(boxes.get(row), [x, y, end, y + 1]))
    }
  }
  const batches: { rows: number[]; box: Box }[] = []
  for (const [row, own] of [...boxes].sort(([a, one], [b, other]) => areaOf(one) - areaOf(other) || a - b)) {
    const [batch] = batches
    const box = around(batch?.box, own)
    if (batch && batch.rows.length < MAX_BATCH) batches[0] = { rows: [...batch.rows, row], box }
    else batches.unshift({ rows: [row], box })
  }
  return batches
}

/** The rows of the batches, and the matrix of their covariances. `found` has each batch's rows against every row number. */
export function batchCovariances(
  batches: readonly RowBatch[],
  found: readonly (readonly Float64Array[])[],
): { rows: number[]; covariances: Float64Array[] } {
  const [rows, against] = [batches.flatMap((batch) => batch.rows), found.flat()]
  const covariances = rows.map((row, at) =>
    Float64Array.from(rows, (other, index) => (at <= index ? against[at][other] : against[index][row])),
  )
  return { rows, covariances }
}
