// The errors of fitted parameters. A matrix is a square, row by row.

function times(first: Float64Array, second: Float64Array): Float64Array {
  const size = Math.sqrt(first.length)
  return first.map((_, at) => {
    const [row, column] = [Math.floor(at / size), at % size]
    let total = 0
    for (let term = 0; term < size; term++) total += first[row * size + term] * second[term * size + column]
    return total
  })
}

/**
 * The parameters' covariance for any noise: (JᵀWJ)⁻¹ (JᵀW C WJ) (JᵀWJ)⁻¹, where C is the data's covariance. So `middle` is
 * the covariance of the sums of the data that have the model's weighted slopes as their weights.
 */
export const sandwich = (inverse: Float64Array, middle: Float64Array): Float64Array =>
  times(times(inverse, middle), inverse)

/** The error of a quantity that changes with the parameters by these slopes. */
export function propagatedError(covariance: Float64Array, slopes: ArrayLike<number>): number {
  let variance = 0
  for (let row = 0, at = 0; row < slopes.length; row++) {
    for (let column = 0; column < slopes.length; column++) variance += slopes[row] * covariance[at++] * slopes[column]
  }
  return Math.sqrt(Math.max(variance, 0))
}
