/** An unknown is undetermined if all but this share of its weight is taken up by the earlier ones. */
const MIN_PIVOT = 1e-10

/**
 * Solves the normal equations of a least-squares fit by Cholesky's method, and says whether they had a solution.
 * `lower` is the matrix's lower triangle, row by row, and is spoilt. `values` is the right side, and then the solution.
 */
export function solveNormal(lower: Float64Array, values: Float64Array): boolean {
  const start = (row: number): number => (row * (row + 1)) / 2
  for (let row = 0; row < values.length; row++) {
    const own = start(row)
    for (let column = 0; column <= row; column++) {
      const other = start(column)
      let rest = lower[own + column]
      for (let term = 0; term < column; term++) rest -= lower[own + term] * lower[other + term]
      if (column < row) {
        lower[own + column] = rest / lower[other + column]
        values[row] -= lower[own + column] * values[column]
      } else if (rest > MIN_PIVOT * lower[own + row]) lower[own + row] = Math.sqrt(rest)
      else return false
    }
    values[row] /= lower[own + row]
  }
  for (let row = values.length - 1; row >= 0; row--) {
    values[row] /= lower[start(row) + row]
    for (let column = 0; column < row; column++) values[column] -= lower[start(row) + column] * values[row]
  }
  return true
}
