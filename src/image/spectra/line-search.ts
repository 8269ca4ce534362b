// First guesses of a line: the runs of channels whose means stand furthest from zero, in units of their noise.

import { doubles, scoped, zeroed } from '../../kernels/heap.ts'
import { kernel } from '../../kernels/instance.ts'
import { type ChannelCorrelation, dotProduct } from './correlate.ts'

const strongestRuns = kernel('strongestRuns')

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

/** It lives in the kernels' memory. */
export class LineSearch {
  readonly #sums: Float64Array
  readonly #found: Float64Array
  /** For runs of 1, 2, 4 and so on, how much the correlation of their channels raises the variance of their sum. */
  readonly #inflations: number[] = []

  constructor(channels: number, correlation: ChannelCorrelation) {
    for (let length = 1; length < channels; length *= 2) {
      const first = (channels - length) >> 1
      scoped(() => {
        const run = zeroed(doubles(channels)).fill(1, first, first + length)
        this.#inflations.push(dotProduct(run, correlation.times(run)) / length)
      })
    }
    this.#sums = doubles(2 * (channels + 1))
    this.#found = doubles(6 * this.#inflations.length)
  }

  /**
   * The best run of each length and sign that is stronger than `least`, the strongest first. `residuals` are multiplied
   * by the `weights` already.
   */
  search(residuals: Float64Array, weights: Float64Array, least: number): LineGuess[] {
    const found = this.#found
    const guesses: LineGuess[] = []
    strongestRuns(residuals, weights, weights.length, this.#sums, found)
    for (let run = 0; 3 * run < found.length; run++) {
      const gain = found[3 * run]
      const strength = Math.sqrt(gain / this.#inflations[run >> 1])
      if (!(strength > least)) continue
      const length = 1 << (run >> 1)
      const centre = found[3 * run + 1] + (length - 1) / 2
      guesses.push({
        amplitude: found[3 * run + 2] / RUN_MEAN,
        centre,
        width: Math.max(1.5, length / RUN_WIDTHS),
        strength,
        gain,
      })
    }
    return guesses.sort((a, b) => b.strength - a.strength)
  }
}
