// The correlation of the noise between a cube's planes, in a form that is quick to apply at every pixel.
//
// Interpolation and smoothing correlate a plane with its neighbours. A continuum fit correlates it with all the others,
// by an amount that changes slowly. So the matrix is kept as its mean over each pair of bins of planes, and a band about
// its diagonal that is added to that.
import { doubles, floats, zeroed } from '../../kernels/heap.ts'
import { kernel } from '../../kernels/instance.ts'

const addProductsToDoubles = kernel('addProductsToDoubles')
const addScaled = kernel('addScaled')

export const MAX_LAG = 16
const MAX_BINS = 24

export interface Correlation {
  /** The planes in each bin. */
  readonly binSize: number
  /** `far[a][b]`, for the bins b <= a. */
  readonly far: readonly (readonly number[])[]
  /** `near[i][lag]` is what to add for the planes i and i - lag. */
  readonly near: readonly (readonly number[])[]
}

/** A correlation matrix, however it is known. */
export interface CorrelationMatrix {
  readonly size: number
  /** Planes that are further apart than this are only correlated by the slow part. */
  readonly lags: number
  at(row: number, column: number): number
  /** The sum of the elements in these rows and columns. */
  sum(rows: readonly number[], columns: readonly number[]): number
}

export const range = (start: number, end: number): number[] =>
  Array.from({ length: Math.max(0, end - start) }, (_, at) => start + at)

export function compress({ size, lags, at, sum }: CorrelationMatrix): Correlation {
  const binSize = Math.ceil(size / MAX_BINS)
  const binOf = (plane: number): number => Math.floor(plane / binSize)
  const bins = range(0, binOf(size - 1) + 1).map((bin) => range(bin * binSize, Math.min(size, (bin + 1) * binSize)))
  const band = range(0, size).map((row) => range(0, Math.min(row, lags) + 1).map((lag) => at(row, row - lag)))
  const far = bins.map((rows, bin) =>
    bins.slice(0, bin + 1).map((columns, other) => {
      let [total, count] = [sum(rows, columns), rows.length * columns.length]
      for (const row of rows) {
        for (const [lag, value] of band[row].entries()) {
          if (binOf(row - lag) !== other) continue
          const copies = other === bin && lag > 0 ? 2 : 1
          total -= copies * value
          count -= copies
        }
      }
      return count > 0 ? total / count : 0
    }),
  )
  const near = band.map((values, row) => values.map((value, lag) => value - far[binOf(row)][binOf(row - lag)]))
  return { binSize, far, near }
}

/** Between two planes. Without a correlation, they are independent. */
export function correlationBetween(correlation: Correlation | undefined, first: number, second: number): number {
  if (first === second || !correlation) return Number(first === second)
  const [row, column] = first > second ? [first, second] : [second, first]
  const { binSize, far, near } = correlation
  return far[Math.floor(row / binSize)][Math.floor(column / binSize)] + (near[row][row - column] ?? 0)
}

/** The bytes that a `VarianceSum` needs for each pixel, at most. */
export const VARIANCE_BYTES = 8 + 4 * (MAX_LAG + 1 + MAX_BINS)

/** For each of some pixels, the variance of a weighted sum of planes. It lives in the kernels' memory. */
export class VarianceSum {
  readonly #totals: Float64Array
  readonly #recent: Float32Array[]
  readonly #bins: Float32Array[]
  readonly #correlation: Correlation | undefined
  #plane = 0

  /** Without a correlation, the planes are independent. */
  constructor(count: number, correlation: Correlation | undefined) {
    const { near = [[1]], far = [] } = correlation ?? {}
    this.#correlation = correlation
    this.#totals = zeroed(doubles(count))
    this.#recent = near[near.length - 1].map(() => floats(count))
    this.#bins = far.map(() => zeroed(floats(count)))
  }

  /** Takes the next plane. `fill` gives, for each pixel, its weight in the sum times its noise. */
  add(fill: (terms: Float32Array) => void): void {
    const plane = this.#plane++
    const recent = (lag: number): Float32Array => this.#recent[(plane - lag) % this.#recent.length]
    const terms = recent(0)
    fill(terms)
    for (const [lag, factor] of (this.#correlation?.near[plane] ?? [1]).entries()) {
      addProducts(this.#totals, terms, recent(lag), lag > 0 ? 2 * factor : factor)
    }
    if (!this.#correlation) return
    const bin = this.#bins[Math.floor(plane / this.#correlation.binSize)]
    addScaled(bin, terms, 1, terms.length)
  }

  /** Call it once, after the last plane. */
  finish(): Float64Array {
    for (const [bin, factors] of (this.#correlation?.far ?? []).entries()) {
      for (const [other, factor] of factors.entries()) {
        if (factor !== 0)
          addProducts(this.#totals, this.#bins[bin], this.#bins[other], other < bin ? 2 * factor : factor)
      }
    }
    return this.#totals
  }
}

function addProducts(totals: Float64Array, first: Float32Array, second: Float32Array, factor: number): void {
  addProductsToDoubles(totals, first, second, factor, totals.length)
}
