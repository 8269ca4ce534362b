// The noise of the sums of a region's pixels, plane by plane, and of their weighted total.
//
// A mask or a blank can give each plane an area of its own. The sums of two planes are then correlated as the planes
// are, times the correlation that the sums over their two areas would have in one plane.

import { combineRuns, eachSpan, type MaskRuns, maskArea, maskBounds, paintRuns } from '../../imaging/clean/mask.ts'
import { floats, scoped, zeroed } from '../../kernels/heap.ts'
import { largest } from '../../lists.ts'
import type { Geometry } from '../header.ts'
import { type Correlation, correlationBetween, MAX_LAG, range } from './correlation.ts'
import type { PixelNoise } from './pixel-noise.ts'

/** Areas that differ in less than this share of their pixels have sums with the same noise. */
const SAME_AREA = 0.005

export const isNearArea = (first: MaskRuns, second: MaskRuns): boolean =>
  maskArea(combineRuns(first, second, (a, b) => a !== b)) <= SAME_AREA * maskArea(first)

/** The least box that holds some masks, which are not all empty, and the masks within it. It starts at the pixel (x, y). */
export function inCommonBox(
  areas: readonly MaskRuns[],
  whole: Geometry,
): { geometry: Geometry; x: number; y: number; masks: MaskRuns[] } {
  const bounds = areas.filter(({ length }) => length > 0).map((runs) => maskBounds(runs, whole.nx))
  const [x, y] = [Math.min(...bounds.map(({ left }) => left)), Math.min(...bounds.map(({ bottom }) => bottom))]
  const [nx, ny] = [largest(bounds.map(({ right }) => right)) - x, largest(bounds.map(({ top }) => top)) - y]
  const masks = areas.map((runs) => {
    const edges: number[] = []
    eachSpan(runs, whole.nx, (row, first, end) => edges.push((row - y) * nx + first - x, (row - y) * nx + end - x))
    return Int32Array.from(edges)
  })
  return { geometry: { ...whole, nx, ny }, x, y, masks }
}

/** The covariances of the sum over one area with those over others. NaN if the noise of some of its pixels is not known. */
export function areaCovariances(noise: PixelNoise, area: MaskRuns, others: readonly MaskRuns[]): number[] {
  const { sigmas } = noise
  for (let run = 0; run < area.length; run += 2) {
    for (let at = area[run]; at < area[run + 1]; at++) if (Number.isNaN(sigmas[at])) return others.map(() => Number.NaN)
  }
  return scoped(() => {
    const covariances = noise.covarianceWith(paintRuns(area, zeroed(floats(sigmas.length))))
    const before = new Float64Array(sigmas.length + 1)
    for (let at = 0; at < sigmas.length; at++) before[at + 1] = before[at] + covariances[at]
    return others.map((runs) => {
      let total = 0
      for (let run = 0; run < runs.length; run += 2) total += before[runs[run + 1]] - before[runs[run]]
      return total
    })
  })
}

/** Of more areas than this, only neighbours are compared one by one. A few stand in for those that are far apart. */
const MAX_STAND_INS = 96

const strideOf = (count: number): number => Math.ceil(count / MAX_STAND_INS)
const reachOf = (count: number): number => Math.max(MAX_LAG, 2 * strideOf(count))

/** Those of `count` areas whose covariances with the areas from `first` to `last` are needed. */
export const comparedAreas = (first: number, last: number, count: number): number[] =>
  range(0, count).filter(
    (at) => at % strideOf(count) === 0 || (at >= first - reachOf(count) && at <= last + reachOf(count)),
  )

export interface SumNoise {
  /** Of each plane's sum, in the image's unit. It is 0 for a plane with no pixels, and null if it is not known. */
  readonly errors: readonly (number | null)[]
  /** Between the sums of two planes. */
  correlation(first: number, second: number): number
  /** Whether that is zero for any two planes. */
  readonly isIndependent: boolean
  /** Why some errors are not known, with the remedy. */
  readonly problem?: string
}

/** One plane's sum. */
export interface SummedPlane {
  /** Its number among the planes of the correlation. */
  readonly plane: number
  readonly sigma: number
  /** Which of the areas it is summed over, or -1 if it has no pixels. */
  readonly area: number
}

/**
 * `covariances[a].get(b)` is that of the sums over the areas a and b, in a plane like a's whose sigma is 1. It is read for
 * the `comparedAreas`, or if the planes are independent, only where a is b.
 */
export function sumNoiseOf(
  planes: readonly SummedPlane[],
  covariances: readonly ReadonlyMap<number, number>[],
  correlation: Correlation | undefined,
): SumNoise {
  const [stride, reach] = [strideOf(covariances.length), reachOf(covariances.length)]
  const between = (a: number, b: number): number => covariances[a].get(b) as number
  const errorOf = ({ sigma, area }: SummedPlane): number | null => {
    const variance = area < 0 ? 0 : between(area, area)
    return variance === 0 ? 0 : sigma * Math.sqrt(variance) || null
  }
  const overlap = (first: number, second: number): number => {
    if (first < 0 || second < 0) return 0
    if (first === second) return 1
    const step = Math.abs(first - second) > reach ? stride : 1
    const [a, b] = [first - (first % step), second - (second % step)]
    const squared = (between(a, b) / between(a, a)) * (between(b, a) / between(b, b))
    return squared > 0 ? Math.sign(between(a, b)) * Math.sqrt(squared) : 0
  }
  return {
    errors: planes.map(errorOf),
    isIndependent: !correlation,
    correlation(first, second) {
      const ofPlanes = correlationBetween(correlation, planes[first].plane, planes[second].plane)
      return ofPlanes === 0 || first === second ? ofPlanes : ofPlanes * overlap(planes[first].area, planes[second].area)
    },
  }
}

/** The error of the total of the planes' sums, each times its weight. Null if it is not known. */
export function totalError(
  { errors, correlation, isIndependent }: SumNoise,
  weights: readonly number[],
): number | null {
  const terms = errors.map((error, at) => (error === 0 || weights[at] === 0 ? 0 : (error ?? Number.NaN) * weights[at]))
  let variance = 0
  for (let row = 0; row < terms.length; row++) {
    if (terms[row] === 0) continue
    let earlier = 0
    for (let column = 0; column < row && !isIndependent; column++) earlier += terms[column] * correlation(row, column)
    variance += terms[row] * (terms[row] + 2 * earlier)
  }
  return variance > 0 ? Math.sqrt(variance) : null
}
