// Fits Gaussian lines and a baseline to a spectrum.
//
// Lines are added one at a time. Each is tried at the strongest run of what the others leave, and by splitting a line
// that is there already, and all are then fitted together. It is kept if the sum of squares falls by more than noise
// would make it. The channels are weighted by their noise alone, and their correlation enters the errors.

import { propagatedError, sandwich } from '../../fitting/covariance.ts'
import { LeastSquares } from '../../fitting/least-squares.ts'
import { copyInto, doubles } from '../../kernels/heap.ts'
import { square } from '../../kernels/math.ts'
import type { Correlation } from '../noise/correlation.ts'
import { ChannelCorrelation, dotProduct } from './correlate.ts'
import { GAUSSIAN_AREA, LineModel } from './line-model.ts'
import { type LineGuess, LineSearch } from './line-search.ts'

/** A line's amplitude, centre and width, the last two in channels. */
export type LineTriple<Each> = readonly [amplitude: Each, centre: Each, width: Each]

export interface LineFitPlan {
  readonly channels: number
  /** The baseline's: 0 for none. */
  readonly terms: number
  /** The most that are fitted. With estimates, all of them are. */
  readonly lines: number
  /** How significant a line must be. */
  readonly nsigma: number
  readonly minChannels: number
  readonly estimates?: readonly { readonly values: LineTriple<number>; readonly isFixed: LineTriple<boolean> }[]
  /** A fit with a line outside these is no solution. */
  readonly limits: LineTriple<readonly [low: number, high: number] | null>
  /** Whether it is for every pixel of a map. Hopeless guesses are then not tried, and estimates may follow the line. */
  readonly isMap: boolean
  readonly correlation?: Correlation
}

/** The errors are NaN if the noise is not known. */
export type Measured = readonly [value: number, error: number]

export interface FittedLine {
  readonly amplitude: Measured
  readonly centre: Measured
  readonly width: Measured
  readonly area: Measured
}

export interface LineFit {
  /** As LineModel has them. */
  readonly parameters: Float64Array
  /** The highest first, or in the order of the estimates. */
  readonly lines: readonly FittedLine[]
  /** The baseline in the middle of the channels. */
  readonly continuum: Measured
  readonly reducedChiSquared: number
}

/** 'no solution' is a line that is there, and that no Gaussian within the limits could be fitted to. */
export type LineFailure = 'too few channels' | 'no line' | 'no solution' | 'ambiguous'

/** The best run of channels has about 0.93, and seldom under this share, of a Gaussian's significance. */
const HOPEFUL = 0.85
/** Of the root of a spectrum's sum of squares: more than single precision leaves of a model that has no noise. */
const ROUNDING = 1e-6
const MAX_STEPS = 100
/** In sigma: how much better than a line of the other sign a line must fit. */
const CLEAR_LEAD = 2

/**
 * A faint line's centre and width scatter more than the model's slopes say. To second order the excess goes with the
 * square of the width's relative error, and these factors were measured on simulated lines.
 */
const [CENTRE_EXCESS, WIDTH_EXCESS, MAX_FAINTNESS] = [1, 3, 0.15]

interface Solution {
  readonly parameters: Float64Array
  readonly squares: number
  /** Of JᵀWJ. */
  readonly inverse: Float64Array
}

/** One serves any number of spectra. It lives in the kernels' memory, as they do. */
export class LineFitter {
  readonly #plan: LineFitPlan
  readonly #model: LineModel
  readonly #search: LineSearch
  /** By the number of lines. */
  readonly #solvers: LeastSquares[]
  readonly #before: Float64Array
  readonly #correlation: ChannelCorrelation
  readonly #ones: Float64Array
  #channels = 0
  #isNoiseKnown = true
  #dataSquares = 0

  constructor(plan: LineFitPlan) {
    const { channels, terms, lines, estimates = [], correlation } = plan
    const isFixed = [...Array(terms).fill(false), ...estimates.flatMap((estimate) => estimate.isFixed)]
    this.#plan = plan
    this.#model = new LineModel(channels, terms, lines)
    this.#correlation = new ChannelCorrelation(channels, correlation)
    this.#search = new LineSearch(channels, this.#correlation)
    this.#solvers = Array.from({ length: lines + 1 }, (_, count) => new LeastSquares(terms + 3 * count, isFixed))
    this.#before = doubles(channels)
    this.#ones = doubles(channels).fill(1)
  }

  /** A channel is left out if its value is NaN or its sigma is not above zero. If no sigma is, all channels count alike. */
  fit(values: Float64Array, sigmas: Float64Array): LineFit | LineFailure {
    const { terms, lines, minChannels, estimates } = this.#plan
    this.#channels = this.#model.load(values, sigmas)
    this.#isNoiseKnown = this.#channels > 0
    if (!this.#isNoiseKnown) this.#channels = this.#model.load(values, this.#ones)
    const fewestLines = estimates ? lines : Math.min(1, lines)
    if (this.#channels < Math.max(minChannels, terms + 3 * fewestLines + 1)) return 'too few channels'
    this.#dataSquares = this.#isNoiseKnown ? 0 : values.reduce((total, value) => total + (value * value || 0), 0)
    const baseline = this.#solve(this.#model.baseline())
    if (!baseline) return 'no solution'
    let solution = baseline
    for (let found = 0; found < lines && this.#channels > solution.parameters.length + 3; ) {
      const next = this.#improve(solution)
      if (typeof next === 'string') return found === 0 ? next : this.#measure(solution)
      solution = next
      found = (next.parameters.length - terms) / 3
    }
    return this.#measure(solution)
  }

  /** The best significant fit that has one more line, or all those of the estimates. */
  #improve(known: Solution): Solution | LineFailure {
    const { nsigma, estimates, limits, terms } = this.#plan
    const runs = this.#hopefulRuns(known)
    if (runs.length === 0 && !estimates && known.parameters.length === terms) return 'no line'
    const fits = this.#fits(known, runs)
    const best = fits.at(0)
    // Noise cannot mimic a line whose place and width are given, so its amplitude is measured however faint it is.
    if (best && estimates?.every(({ isFixed }) => isFixed[1] && isFixed[2])) return best
    const isThere = runs.length > 0 && runs[0].strength > nsigma * Math.sqrt(this.#noiseVariance(known))
    const significance = best ? this.#significance(known, best) : Number.NaN
    if (!best || !(significance >= nsigma)) return isThere ? 'no solution' : 'no line'
    if (this.#isAmbiguous(known, fits, significance)) return 'ambiguous'
    // If the main feature cannot be fitted, a lesser one must not pass for it.
    const isOpen = !estimates && !limits.some(Boolean) && known.parameters.length === terms
    return isOpen && isThere && known.squares - best.squares < runs[0].gain / 2 ? 'no solution' : best
  }

  /** In what `known` leaves, which it keeps for `#significance`. */
  #hopefulRuns(known: Solution): LineGuess[] {
    const [{ isMap, nsigma, limits }, model] = [this.#plan, this.#model]
    model.evaluate(known.parameters)
    copyInto(this.#before, model.residuals)
    const [low, high] = limits[0] ?? [-1, 1]
    const runs = this.#search.search(model.residuals, model.weights, isMap && this.#isNoiseKnown ? HOPEFUL * nsigma : 0)
    return runs.filter(({ amplitude }) => (amplitude > 0 ? high > 0 : low < 0))
  }

  /** The best first. The other runs are tried only if the strongest leaves more than noise, as there may be several minima. */
  #fits(known: Solution, runs: readonly LineGuess[]): Solution[] {
    const { estimates, nsigma, isMap } = this.#plan
    const ranked = (guesses: readonly number[][], earlier: readonly Solution[] = []): Solution[] =>
      [...earlier, ...guesses.flatMap((guess) => this.#solve(Float64Array.from(guess)) ?? [])].sort(
        (a, b) => a.squares - b.squares,
      )
    if (estimates) return ranked(this.#fromEstimates(known, runs))
    const added = ({ amplitude, centre, width }: LineGuess): number[] => [...known.parameters, amplitude, centre, width]
    const first = ranked([...runs.slice(0, 1).map(added), ...this.#splits(known)])
    const mostByNoise = this.#channels + 3 * Math.sqrt(2 * this.#channels)
    const isSettled = first.length > 0 ? first[0].squares < mostByNoise : !(runs[0]?.strength > nsigma)
    if (isMap && this.#isNoiseKnown && isSettled) return first
    return ranked(runs.filter(({ strength }, at) => at > 0 && strength > runs[0].strength / 2).map(added), first)
  }

  /** On a free baseline, faint emission on one side of a spectrum may look like absorption on the other. */
  #isAmbiguous(known: Solution, [best, ...others]: readonly Solution[], significance: number): boolean {
    const { terms, lines, estimates } = this.#plan
    if (terms === 0 || lines > 1 || estimates) return false
    const opposite = others.find(({ parameters }) => parameters[terms] * best.parameters[terms] < 0)
    if (!opposite) return false
    const lead = (opposite.squares - best.squares) / (known.squares - best.squares)
    return lead * square(significance) < square(CLEAR_LEAD)
  }

  /** Each line that is there, as two. */
  #splits({ parameters }: Solution): number[][] {
    const guesses: number[][] = []
    for (let at = this.#plan.terms; at < parameters.length; at += 3) {
      const [amplitude, centre, width] = parameters.subarray(at)
      const sideBySide = [-1, 1].flatMap((side) => [0.8 * amplitude, centre + 0.3 * side * width, 0.6 * width])
      const coreAndWings = [0.8 * amplitude, centre, 0.75 * width, 0.25 * amplitude, centre, 1.8 * width]
      for (const pair of [sideBySide, coreAndWings]) guesses.push([...parameters].toSpliced(at, 3, ...pair))
    }
    return guesses
  }

  /** In a map the line moves from pixel to pixel, so the estimates are also tried with their highest line on the data's. */
  #fromEstimates({ parameters }: Solution, runs: readonly LineGuess[]): number[][] {
    const { estimates = [], isMap } = this.#plan
    const [[peak, place]] = estimates.map(({ values }) => values).sort((a, b) => Math.abs(b[0]) - Math.abs(a[0]))
    const followed = isMap ? runs.filter(({ amplitude }) => amplitude * peak > 0).slice(0, 1) : []
    return [{ amplitude: peak, centre: place }, ...followed].map(({ amplitude, centre }) => [
      ...parameters,
      ...estimates.flatMap(({ values, isFixed }) => [
        isFixed[0] ? values[0] : (values[0] * amplitude) / peak,
        isFixed[1] ? values[1] : values[1] + centre - place,
        values[2],
      ]),
    ])
  }

  /** It gives no solution unless it converges on lines that are determined, a channel wide, and within the limits. */
  #solve(parameters: Float64Array): Solution | undefined {
    const { terms, limits, estimates } = this.#plan
    const { length } = parameters
    const solver = this.#solvers[(length - terms) / 3]
    if (solver.minimise(this.#model.objective, parameters, MAX_STEPS) !== 'converged') return undefined
    const solution = { parameters, squares: solver.sumOfSquares, inverse: solver.inverse() }
    const variance = this.#noiseVariance(solution)
    const varianceOf = (at: number): number => variance * solution.inverse[at * length + at]
    for (let at = terms; at < length; at += 3) {
      const [amplitude, , width] = parameters.subarray(at)
      if (limits.some((limit, own) => limit && !(parameters[at + own] >= limit[0] && parameters[at + own] <= limit[1])))
        return undefined
      // Two lines that cancel, and a line that mimics the baseline, are not known to within their own size.
      if (varianceOf(at + 2) > square(width) || (!estimates && varianceOf(at) > square(amplitude))) return undefined
      if (varianceOf(at + 2) > 0 && width < 1) return undefined
    }
    return solution
  }

  /** Of the weighted data. If the noise is not known, the residuals stand in for it. */
  #noiseVariance({ squares, parameters }: Solution): number {
    if (this.#isNoiseKnown) return 1
    return squares / (this.#channels - parameters.length) + square(ROUNDING) * this.#dataSquares
  }

  /** In sigma: the root of the fall in the sum of squares, over the variance that noise has along the model's change. */
  #significance(known: Solution, better: Solution): number {
    const change = this.#before
    const { residuals } = this.#model
    this.#model.evaluate(better.parameters)
    for (let at = 0; at < change.length; at++) change[at] -= residuals[at]
    const along = dotProduct(change, this.#correlation.times(change))
    const variance = (this.#noiseVariance(better) * along) / dotProduct(change, change)
    return Math.sqrt((known.squares - better.squares) / variance)
  }

  #covariance({ parameters, inverse }: Solution): Float64Array {
    if (!this.#isNoiseKnown) return inverse.map(() => Number.NaN)
    return this.#plan.correlation
      ? sandwich(inverse, this.#model.covarianceOfSlopes(parameters, this.#correlation))
      : inverse
  }

  #measure(solution: Solution): LineFit {
    const [{ terms, estimates }, { parameters, squares }] = [this.#plan, solution]
    const covariance = this.#covariance(solution)
    const measured = (at: number, factor = 1): Measured => [
      parameters[at],
      factor * Math.sqrt(covariance[at * parameters.length + at]),
    ]
    const lines: FittedLine[] = []
    for (let at = terms; at < parameters.length; at += 3) {
      const faintness = Math.min(MAX_FAINTNESS, square(measured(at + 2)[1] / parameters[at + 2]))
      const amplitude = measured(at)
      const centre = measured(at + 1, 1 + CENTRE_EXCESS * faintness)
      const width = measured(at + 2, 1 + WIDTH_EXCESS * faintness)
      const slopes = new Float64Array(parameters.length)
      slopes[at] = GAUSSIAN_AREA * width[0]
      slopes[at + 2] = GAUSSIAN_AREA * amplitude[0]
      lines.push({ amplitude, centre, width, area: [slopes[at] * amplitude[0], propagatedError(covariance, slopes)] })
    }
    if (!estimates) lines.sort((a, b) => Math.abs(b.amplitude[0]) - Math.abs(a.amplitude[0]))
    const fixed = estimates?.flatMap(({ isFixed }) => isFixed.filter(Boolean)).length ?? 0
    return {
      parameters,
      lines,
      continuum: terms > 0 ? measured(0) : [Number.NaN, Number.NaN],
      reducedChiSquared: this.#isNoiseKnown ? squares / (this.#channels - parameters.length + fixed) : Number.NaN,
    }
  }
}
