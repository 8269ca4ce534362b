// Smoothing a mask with a Gaussian and cutting the result. Along a row, a mask's slope is zero but at the ends of its
// spans, so the Gaussian is stamped only there, and the rows are then summed. In integers, the sums are exact.

import { gaussianKernel, wholeKernel } from '../../image/gaussian.ts'
import type { Beam, Geometry } from '../../image/header.ts'
import { integers, scoped, zeroed } from '../../kernels/heap.ts'
import { kernel, rawKernels } from '../../kernels/instance.ts'
import type { MaskRuns } from '../clean/mask.ts'
import { spansOf } from './regions.ts'

const runningSums = kernel('runningSums')
const sumFloats = kernel('sumFloats')

/** What a stamp's integers add up to. */
const WHOLE = 1 << 30

/** A Gaussian in integers, in rows of `width` that end in zeros. */
export interface Stamp {
  readonly halfX: number
  readonly halfY: number
  readonly width: number
  readonly weights: Int32Array
}

const inFours = (count: number): number => 4 * Math.ceil(count / 4)

/** The stamp of a Gaussian. It belongs to the caller's scope. */
export function stampOf(beam: Beam, geometry: Geometry): Stamp {
  const gaussian = gaussianKernel(beam, geometry, geometry.nx - 1, geometry.ny - 1)
  const width = inFours(2 * gaussian.halfX + 1)
  const levels = wholeKernel(gaussian, width)
  const scale = WHOLE / sumFloats(levels, levels.length)
  const weights = integers(levels.length)
  for (let at = 0; at < levels.length; at++) weights[at] = Math.round(scale * levels[at])
  return { halfX: gaussian.halfX, halfY: gaussian.halfY, width, weights }
}

/** Where the smoothed mask is above `cut` times its greatest value. */
export function widen(runs: MaskRuns, { nx, ny }: Geometry, stamp: Stamp, cut: number): MaskRuns {
  if (runs.length === 0) return runs
  const { halfX, halfY, width, weights } = stamp
  const spans = spansOf(runs, nx)
  let [left, right] = [nx, 0]
  for (let span = 0; span < spans.length; span += 2) {
    left = Math.min(left, spans[span] % nx)
    right = Math.max(right, ((spans[span + 1] - 1) % nx) + 1)
  }
  const bottom = Math.max(Math.floor(spans[0] / nx) - halfY, 0)
  const top = Math.min(Math.floor(spans[spans.length - 2] / nx) + halfY + 1, ny)
  const stride = inFours(right - left + width)
  return scoped(() => {
    // The box's first column is `left - halfX`. Each row's stamps cancel by its end, so one sum can run through them all.
    const box = zeroed(integers(stride * (top - bottom)))
    const address = (column: number, y: number): number => box.byteOffset + 4 * ((y - bottom) * stride + column)
    for (let span = 0; span < spans.length; span += 2) {
      const y = Math.floor(spans[span] / nx)
      const [from, to] = [Math.max(y - halfY, bottom), Math.min(y + halfY + 1, top)]
      const rows = weights.byteOffset + 4 * (from - y + halfY) * width
      const rise = address(spans[span] - y * nx - left, from)
      rawKernels.stampSpan(rise, stride, spans[span + 1] - spans[span], rows, width, to - from)
    }
    const level = cut * runningSums(box, box.length)
    const [start, end] = [Math.max(left - halfX, 0), Math.min(right + halfX, nx)]
    const edges = integers((end - start + 1) * (top - bottom))
    let count = 0
    for (let y = bottom; y < top; y++) {
      const row = address(start - left + halfX, y)
      count = rawKernels.appendRunsAbove(edges.byteOffset, count, row, end - start, y * nx + start, 1, level)
    }
    return edges.slice(0, count)
  })
}
