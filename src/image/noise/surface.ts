// A smooth surface through scattered measurements: a quadratic that is fitted afresh about each place (Cleveland 1979).

import { solveNormal } from '../../fitting/cholesky.ts'
import { square } from '../../kernels/math.ts'

/** x and y are of order 1. */
export interface SurfacePoint {
  readonly x: number
  readonly y: number
  readonly value: number
  readonly weight: number
}

const TERMS = 6
/** Keeps slopes and curvatures small where the measurements say nothing of them, as a share of the total weight. */
const RIDGE = 1e-7

/** The surface at (x, y). Measurements count less beyond `reach`, which may be infinite. Those within `gap` do not count. */
export function surfaceAt(
  measurements: readonly SurfacePoint[],
  x: number,
  y: number,
  reach: number,
  gap = -1,
): number {
  const lower = new Float64Array((TERMS * (TERMS + 1)) / 2)
  const values = new Float64Array(TERMS)
  const terms = new Float64Array(TERMS).fill(1)
  for (const one of measurements) {
    if (gap >= 0 && square(one.x - x) + square(one.y - y) <= gap * gap) continue
    terms[1] = one.x - x
    terms[2] = one.y - y
    terms[3] = terms[1] * terms[1]
    terms[4] = terms[1] * terms[2]
    terms[5] = terms[2] * terms[2]
    // Near a Gaussian whose standard deviation is `reach`, and never zero.
    const weight = one.weight / square(square(square(1 + (terms[3] + terms[5]) / (16 * reach * reach))))
    for (let row = 0, at = 0; row < TERMS; row++) {
      values[row] += weight * terms[row] * one.value
      for (let column = 0; column <= row; column++) lower[at++] += weight * terms[row] * terms[column]
    }
  }
  for (let row = 1; row < TERMS; row++) lower[(row * (row + 3)) / 2] += RIDGE * lower[0]
  const mean = values[0] / lower[0]
  return solveNormal(lower, values) ? values[0] : mean
}

/** How far each measurement lies above the surface through those beyond `gap` of it, times the root of its weight. */
export const departuresOf = (measurements: readonly SurfacePoint[], reach: number, gap = 0): number[] =>
  measurements.map((one) => (one.value - surfaceAt(measurements, one.x, one.y, reach, gap)) * Math.sqrt(one.weight))
