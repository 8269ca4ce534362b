// A spectrum, and its model of Gaussian lines on a polynomial baseline, for least squares.
//
// The parameters are the baseline's coefficients, of the powers of a coordinate that runs from -1 to 1 over the channels,
// and then each line's amplitude, centre and full width at half maximum, the last two in channels.

import { solveNormal } from '../../fitting/cholesky.ts'
import type { Objective } from '../../fitting/least-squares.ts'
import { doubles, integers } from '../../kernels/heap.ts'
import { kernel } from '../../kernels/instance.ts'
import { FALL } from '../beam.ts'
import { type ChannelCorrelation, dotProduct } from './correlate.ts'

const evaluateLines = kernel('evaluateLines')
const lineNormalEquations = kernel('lineNormalEquations')
const weighSpectrum = kernel('weighSpectrum')

/** In channels. A narrower line is one channel's value, which says nothing of its width. */
export const MIN_WIDTH = 0.5

/** A Gaussian's area over its amplitude and its full width. */
export const GAUSSIAN_AREA = Math.sqrt(Math.PI / FALL)

/** The baseline's coordinate at one of `count` channels. */
export const baselineCoordinate = (channel: number, count: number): number => (2 * channel) / (count - 1) - 1

/** It lives in the kernels' memory. */
export class LineModel {
  /** One over each channel's noise, and 0 where it is not to be fitted. */
  readonly weights: Float64Array
  /** The data less the model at the parameters that were last tried, times the weights. */
  readonly residuals: Float64Array
  readonly #terms: number
  /** As the kernels take them. */
  readonly #rows: Float64Array
  readonly #spans: Int32Array
  readonly #slopes: Float64Array[]
  readonly #parameters: Float64Array
  readonly #normal: Float64Array
  readonly #gradient: Float64Array
  /** The first and the last channel that is fitted. */
  readonly #used = integers(2)

  /** `terms` are the baseline's. */
  constructor(channels: number, terms: number, maxLines: number) {
    const count = terms + 3 * maxLines
    this.#terms = terms
    this.#rows = doubles((3 + count) * channels)
    const [weights, , residuals, ...slopes] = Array.from({ length: 3 + count }, (_, at) =>
      this.#rows.subarray(at * channels, (at + 1) * channels),
    )
    this.weights = weights
    this.residuals = residuals
    this.#slopes = slopes
    this.#spans = integers(2 * count)
    for (let term = 0; term < terms; term++) this.#spans.set([0, channels], 2 * term)
    this.#parameters = doubles(count)
    this.#normal = doubles((count * (count + 1)) / 2)
    this.#gradient = doubles(count)
  }

  /** Takes a spectrum in the kernels' memory, and says how many of its channels have a value and a noise above zero. */
  load(values: Float64Array, sigmas: Float64Array): number {
    return weighSpectrum(values, sigmas, values.length, this.#terms, this.#rows, this.#normal, this.#used)
  }

  /** The coefficients of the best baseline with no lines, if the channels determine them. */
  baseline(): Float64Array {
    const terms = this.#terms
    const [coefficients, normal] = [new Float64Array(terms), new Float64Array((terms * (terms + 1)) / 2)]
    if (terms === 0) return coefficients
    this.objective(coefficients, normal, coefficients)
    return solveNormal(normal, coefficients) ? coefficients : coefficients.fill(0)
  }

  /** Sets the residuals and the slopes. It is false for a line whose centre or width the channels cannot show. */
  evaluate(parameters: Float64Array): boolean {
    const first = this.#used[0] - 0.5
    const last = this.#used[1] + 0.5
    for (let at = this.#terms; at < parameters.length; at += 3) {
      const centre = parameters[at + 1]
      const width = parameters[at + 2]
      if (!(centre >= first && centre <= last && width >= MIN_WIDTH && width <= last - first)) return false
    }
    for (let at = 0; at < parameters.length; at++) this.#parameters[at] = parameters[at]
    evaluateLines(this.#parameters, parameters.length, this.#terms, this.#rows, this.weights.length, this.#spans)
    return true
  }

  readonly objective: Objective = (parameters, normal, gradient) => {
    if (!this.evaluate(parameters)) return Number.NaN
    const { length } = parameters
    const squares = lineNormalEquations(
      length,
      this.#terms,
      this.#rows,
      this.weights.length,
      this.#spans,
      this.#normal,
      this.#gradient,
    )
    for (let at = 0; at < normal.length; at++) normal[at] = this.#normal[at]
    for (let at = 0; at < length; at++) gradient[at] = this.#gradient[at]
    return squares
  }

  /** The covariance of the sums of the noise that have the slopes at these parameters as their weights. */
  covarianceOfSlopes(parameters: Float64Array, correlation: ChannelCorrelation): Float64Array {
    const { length } = parameters
    const slopes = this.#slopes
    const spans = this.#spans
    const matrix = new Float64Array(length * length)
    this.evaluate(parameters)
    for (let row = 0; row < length; row++) {
      const product = correlation.times(slopes[row], spans[2 * row], spans[2 * row + 1])
      for (let column = 0; column <= row; column++) {
        const covariance = dotProduct(product, slopes[column], spans[2 * column], spans[2 * column + 1])
        matrix[row * length + column] = matrix[column * length + row] = covariance
      }
    }
    return matrix
  }
}
