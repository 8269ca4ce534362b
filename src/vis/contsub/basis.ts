/**
 * Polynomials in frequency, of order 0 upward, that are orthonormal over the fitted channels: for each, its value at
 * every channel. Each is the last one times the scaled frequency, made orthogonal to all before it (Arnoldi's
 * process), which is stable at any frequency and order, where powers of frequency are not.
 */
export function orthonormalBasis(frequencies: Float64Array, fitted: readonly number[], terms: number): Float64Array[] {
  const middle = (frequencies[fitted[0]] + frequencies[fitted[fitted.length - 1]]) / 2
  const reach = frequencies[fitted[fitted.length - 1]] - middle || 1
  const dot = (a: Float64Array, b: Float64Array): number =>
    fitted.reduce((sum, channel) => sum + a[channel] * b[channel], 0)
  const basis: Float64Array[] = []
  for (let term = 0; term < terms; term++) {
    let next = frequencies.map((frequency, channel) =>
      term === 0 ? 1 : (basis[term - 1][channel] * (frequency - middle)) / reach,
    )
    // A second pass removes what rounding left behind in the first.
    for (const earlier of [...basis, ...basis]) {
      const overlap = dot(next, earlier)
      next = next.map((value, channel) => value - overlap * earlier[channel])
    }
    const length = Math.sqrt(dot(next, next))
    basis.push(next.map((value) => (length > 0 ? value / length : 0)))
  }
  return basis
}
