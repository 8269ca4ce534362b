export type TermMatrix = readonly (readonly number[])[]

/**
 * The inverse W of the Hessian's Cholesky factor, so that H⁻¹ = WᵀW. Row t holds t + 1 numbers. There is none if what
 * some term t adds to the lower ones is no more than `minGain(t)`, and so is lost in the PSFs' own errors.
 */
export function whitening(moments: readonly number[], minGain: (term: number) => number): TermMatrix | undefined {
  const rows: number[][] = []
  for (let term = 0; 2 * term < moments.length; term++) {
    // Gram-Schmidt: the power `term`, less its parts along the polynomials before it.
    const row = Array.from({ length: term + 1 }, (_, power) => Number(power === term))
    let left = moments[2 * term]
    for (const earlier of rows) {
      const along = earlier.reduce((sum, factor, power) => sum + factor * moments[term + power], 0)
      for (const [power, factor] of earlier.entries()) row[power] -= along * factor
      left -= along * along
    }
    if (!(left > minGain(term))) return undefined
    rows.push(row.map((factor) => factor / Math.sqrt(left)))
  }
  return rows
}

/** H⁻¹, which turns the terms' residuals into Taylor coefficients: the principal solution. */
export function inverseHessian(whiten: TermMatrix): TermMatrix {
  const entry = (t: number, q: number): number => whiten.reduce((sum, row) => sum + (row[t] ?? 0) * (row[q] ?? 0), 0)
  return whiten.map((_, t) => whiten.map((__, q) => entry(t, q)))
}

/** A term is told from the lower ones only if it adds this part of its own moment, for PSFs gridded to `epsilon`. */
export const minTermShare = (epsilon: number): number => 3 * Math.max(epsilon, 1e-5)
