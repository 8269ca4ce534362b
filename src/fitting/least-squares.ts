// Nonlinear least squares by the method of Levenberg and Marquardt, with the damping of Nielsen (1999).
//
// Each step solves the normal equations with their diagonal raised by the damping. A step that lowers the sum of squares
// is taken, and the damping falls; otherwise it rises. The fit ends when an undamped step would gain next to nothing.
//
// It is not a library's because a cube's every pixel may need a fit. ml-levenberg-marquardt calls a function for each datum
// and makes new matrices in each step, where this allocates nothing and leaves the sums over the data to a kernel.
import { solveNormal } from './cholesky.ts'

/**
 * Writes JᵀWJ as its lower triangle, row by row, and JᵀW(data - model), where J holds the model's slopes and W the
 * weights. It gives the weighted sum of squares, or NaN for parameters that make no sense, which are then avoided.
 */
export type Objective = (parameters: Float64Array, normal: Float64Array, gradient: Float64Array) => number

/** 'undetermined' is a minimum at which the data cannot tell some parameters apart. */
export type FitOutcome = 'converged' | 'unconverged' | 'undetermined'

const FIRST_DAMPING = 1e-3
const MIN_DAMPING = 1e-9
const MAX_DAMPING = 1e12
/** The share of the sum of squares that may be left to gain. With 1,000 data, it is a step of 0.001 sigma. */
const TOLERANCE = 1e-9
/** The same after a step that failed, as steps do where an objective sums in single precision. */
const STALLED_TOLERANCE = 1e-6
/** Of the model's own squares: what rounding leaves of data that it fits exactly. */
const ROUNDING = 1e-26

const lowerIndex = (row: number, column: number): number => (row * (row + 1)) / 2 + column

/** The body of an Objective. `slopes` holds a row as long as `residuals` for each parameter. Both are already weighted. */
export function normalEquations(
  slopes: Float64Array,
  residuals: Float64Array,
  normal: Float64Array,
  gradient: Float64Array,
): number {
  const { length } = residuals
  for (let row = 0, at = 0; row < gradient.length; row++) {
    gradient[row] = product(slopes, row * length, residuals, 0, length)
    for (let column = 0; column <= row; column++) {
      normal[at++] = product(slopes, row * length, slopes, column * length, length)
    }
  }
  return product(residuals, 0, residuals, 0, length)
}

function product(first: Float64Array, from: number, second: Float64Array, to: number, length: number): number {
  let total = 0
  for (let at = 0; at < length; at++) total += first[from + at] * second[to + at]
  return total
}

/** One serves any number of fits with the same parameters. */
export class LeastSquares {
  /** At the last fit's parameters. */
  sumOfSquares = Number.NaN
  /** How many steps the last fit tried. */
  steps = 0
  readonly #isFixed: readonly boolean[]
  readonly #normal: Float64Array
  readonly #gradient: Float64Array
  readonly #trial: Float64Array
  readonly #trialNormal: Float64Array
  readonly #trialGradient: Float64Array
  readonly #factor: Float64Array
  readonly #step: Float64Array

  constructor(count: number, isFixed: readonly boolean[] = []) {
    this.#isFixed = Array.from({ length: count }, (_, at) => isFixed[at] ?? false)
    this.#normal = new Float64Array(lowerIndex(count, 0))
    this.#trialNormal = this.#normal.slice()
    this.#factor = this.#normal.slice()
    this.#gradient = new Float64Array(count)
    this.#trialGradient = this.#gradient.slice()
    this.#trial = this.#gradient.slice()
    this.#step = this.#gradient.slice()
  }

  /** `parameters` hold the first guess, and then the best that were found. */
  minimise(objective: Objective, parameters: Float64Array, maxSteps = 200): FitOutcome {
    const step = this.#step
    const trial = this.#trial
    let damping = FIRST_DAMPING
    let rise = 2
    this.steps = 0
    this.sumOfSquares = objective(parameters, this.#normal, this.#gradient)
    if (!Number.isFinite(this.sumOfSquares)) return 'unconverged'
    while (this.steps < maxSteps && damping < MAX_DAMPING) {
      const negligible = (rise > 2 ? STALLED_TOLERANCE : TOLERANCE) * this.sumOfSquares + this.#rounding(parameters)
      const expected = this.#findStep(damping)
      if (Number.isNaN(expected)) return 'undetermined'
      for (let at = 0; at < trial.length; at++) trial[at] = parameters[at] + step[at]
      if (expected <= negligible) {
        const left = this.#findStep(0)
        if (Number.isNaN(left)) return 'undetermined'
        if (left <= negligible) return 'converged'
      }
      this.steps++
      const reached = objective(trial, this.#trialNormal, this.#trialGradient)
      if (reached < this.sumOfSquares) {
        const agreement = (2 * (this.sumOfSquares - reached)) / expected - 1
        damping = Math.max(MIN_DAMPING, damping * Math.max(0.1, 1 - agreement * agreement * agreement))
        rise = 2
        this.sumOfSquares = reached
        parameters.set(trial)
        this.#normal.set(this.#trialNormal)
        this.#gradient.set(this.#trialGradient)
      } else {
        damping *= rise
        rise *= 2
      }
    }
    return 'unconverged'
  }

  /**
   * The inverse of JᵀWJ after a fit that converged, as a square with zeros for the fixed parameters. It is their
   * covariance if the data are independent, and W is one over their variance.
   */
  inverse(into: Float64Array = new Float64Array(this.#step.length * this.#step.length)): Float64Array {
    const step = this.#step
    for (let row = 0; row < step.length; row++) {
      step.fill(0)
      step[row] = 1
      if (!this.#solve(0)) step.fill(Number.NaN)
      into.set(step, row * step.length)
    }
    return into
  }

  #rounding(parameters: Float64Array): number {
    let squares = 0
    for (let at = 0; at < parameters.length; at++) {
      if (!this.#isFixed[at]) squares += this.#normal[lowerIndex(at, at)] * parameters[at] * parameters[at]
    }
    return ROUNDING * squares
  }

  /** Gives what the step would gain if the model were linear, or NaN if there is no step. */
  #findStep(damping: number): number {
    const step = this.#step
    step.set(this.#gradient)
    if (!this.#solve(damping)) return Number.NaN
    let gain = 0
    for (let at = 0; at < step.length; at++) {
      if (this.#isFixed[at]) continue
      gain += step[at] * (this.#gradient[at] + damping * this.#normal[lowerIndex(at, at)] * step[at])
    }
    return gain
  }

  /** Solves the damped equations for the right side in `#step`. A fixed parameter's equation says that it stays. */
  #solve(damping: number): boolean {
    const isFixed = this.#isFixed
    const factor = this.#factor
    for (let row = 0, at = 0; row < isFixed.length; row++, at++) {
      for (let column = 0; column < row; column++, at++) {
        factor[at] = isFixed[row] || isFixed[column] ? 0 : this.#normal[at]
      }
      factor[at] = isFixed[row] ? 1 : this.#normal[at] * (1 + damping)
      if (isFixed[row]) this.#step[row] = 0
    }
    return solveNormal(factor, this.#step)
  }
}
