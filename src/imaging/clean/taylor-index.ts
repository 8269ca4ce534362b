// The power law I = I₀ (ν/ν₀)^(alpha + beta ln(ν/ν₀)) that has an image's first Taylor terms, by CASA's formulas.
import { BLANK_BITS } from '../../image/header.ts'
import { floats, zeroed } from '../../kernels/heap.ts'
import { kernel } from '../../kernels/instance.ts'
import { square } from '../../kernels/math.ts'
import { inverseHessian, type TermMatrix, whitening } from './taylor-hessian.ts'

export type IndexMap = 'alpha' | 'alphaError' | 'beta'

/** A map is blank where the first term is no higher than this part of its residual's highest value. */
const MIN_OF_RESIDUAL = 0.1

/** `residuals` are the principal solution of the first two terms. */
export function indexMap(
  kind: IndexMap,
  [first, second, third]: readonly Float32Array[],
  residuals: readonly Float32Array[],
): Float32Array {
  let highest = 0
  for (let pixel = 0; pixel < first.length; pixel++) {
    if (!Number.isNaN(first[pixel])) highest = Math.max(highest, residuals[0][pixel])
  }
  const map = new Float32Array(first.length)
  const bits = new Int32Array(map.buffer).fill(BLANK_BITS)
  for (let pixel = 0; pixel < first.length; pixel++) {
    if (!(first[pixel] > MIN_OF_RESIDUAL * highest)) continue
    const alpha = second[pixel] / first[pixel]
    if (kind === 'alpha') map[pixel] = alpha
    else if (kind === 'beta') map[pixel] = third[pixel] / first[pixel] - (alpha * (alpha - 1)) / 2
    else map[pixel] = Math.sqrt(square(alpha * residuals[0][pixel]) + square(residuals[1][pixel])) / first[pixel]
    if (!Number.isFinite(map[pixel])) bits[pixel] = BLANK_BITS
  }
  return map
}

const addScaled = kernel('addScaled')

/**
 * The principal solution: the residuals as Taylor coefficients, which is how they are added to the restored models.
 * Each is handed to `keep`, and is valid only during that call.
 */
export function principalSolution<Kept>(
  residuals: readonly Float32Array[],
  moments: readonly number[],
  keep: (pixels: Float32Array) => Kept,
): Kept[] {
  const pixels = floats(residuals[0].length)
  return inverseHessian(whitening(moments, () => 0) as TermMatrix).map((row) => {
    zeroed(pixels)
    for (const [term, factor] of row.entries()) addScaled(pixels, residuals[term], factor, pixels.length)
    return keep(pixels)
  })
}
