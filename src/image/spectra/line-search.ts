// First guesses of a line: the runs of channels whose means stand furthest from zero, in units of their noise.

import type { Correlation } from '../noise/correlation.ts'
import { correlate, dotProduct } from './correlate.ts'

export interface LineGuess {
  readonly amplitude: number
  /** Both in channels. */
  readonly centre: number
  readonly width: number
  /** The run's mean over its noise. */
  readonly strength: number
  /** How much its mean would lower the sum of squares. */
  readonly gain: number
}

/** The best run is 1.19 full widths of a Gaussian long, and its mean is 0.75 of the peak. */
const [RUN_WIDTHS, RUN_MEAN] = [1.19, 0.75]

export class LineSearch {
  readonly #sums: Float64Array
  readonly #norms: Float64Array
  /** Each length that is tried, and how much the correlation of its channels raises the variance of their sum. */
  readonly #runs: { length: number; inflation: number }[] = []

  constructor(channels: number, correlation: Correlation | undefined) {
    this.#sums = new Float64Array(channels + 1)
    this.#norms = new Float64Array(channels + 1)
    for (let length = 1; length < channels; length *= 2) {
      const first = (channels - length) >> 1
      const run = new Float64Array(channels).fill(1, first, first + length)
      this.#runs.push({ length, inflation: dotProduct(run, correlate(correlation, run, run.slice())) / length })
    }
  }

  /**
   * The best run of each length and sign that is stronger than `least`, the strongest first. `residuals` are multiplied
   * by the `weights` already.
   */
  search(residuals: Float64Array, weights: Float64Array, least: number): LineGuess[] {
    const sums = this.#sums
    const norms = this.#norms
    for (let at = 0, sum = 0, norm = 0; at < weights.length; at++) {
      sums[at + 1] = sum += residuals[at] * weights[at]
      norms[at + 1] = norm += weights[at] * weights[at]
    }
    const found: LineGuess[] = []
    for (const { length, inflation } of this.#runs) {
      const stride = Math.max(1, length >> 2)
      let highest = least * least * inflation
      let lowest = highest
      let emission = -1
      let absorption = -1
      for (let first = 0, end = length; end <= weights.length; first += stride, end += stride) {
        const sum = sums[end] - sums[first]
        const norm = norms[end] - norms[first]
        if (!(sum * sum > Math.min(highest, lowest) * norm && norm > 0)) continue
        const gain = (sum * sum) / norm
        if (sum > 0 && gain > highest) [highest, emission] = [gain, first]
        if (sum < 0 && gain > lowest) [lowest, absorption] = [gain, first]
      }
      if (emission >= 0) found.push(this.#guessAt(emission, length, highest, inflation))
      if (absorption >= 0) found.push(this.#guessAt(absorption, length, lowest, inflation))
    }
    return found.sort((a, b) => b.strength - a.strength)
  }

  #guessAt(first: number, length: number, gain: number, inflation: number): LineGuess {
    return {
      amplitude: gain / (this.#sums[first + length] - this.#sums[first]) / RUN_MEAN,
      centre: first + (length - 1) / 2,
      width: Math.max(1.5, length / RUN_WIDTHS),
      strength: Math.sqrt(gain / inflation),
      gain,
    }
  }
}
