// The correlation between a cube's channels, applied to one spectrum. All arrays are in the kernels' memory.

import { doubles, zeroed } from '../../kernels/heap.ts'
import { kernel } from '../../kernels/instance.ts'
import type { Correlation } from '../noise/correlation.ts'

const correlateChannels = kernel('correlateChannels')
const dotOfDoubles = kernel('dotOfDoubles')

/** Over the channels from `first` up to `end`. */
export const dotProduct = (one: Float64Array, other: Float64Array, first = 0, end = one.length): number =>
  dotOfDoubles(one, other, first, end)

export class ChannelCorrelation {
  readonly #near: Float64Array
  readonly #far: Float64Array
  readonly #bins: number
  readonly #binSize: number
  readonly #product: Float64Array

  /** Without a correlation, the channels are independent. */
  constructor(channels: number, correlation: Correlation | undefined) {
    const { binSize, far, near } = correlation ?? { binSize: channels, far: [[0]], near: Array(channels).fill([1]) }
    const bins = far.length
    this.#bins = bins
    this.#binSize = binSize
    this.#near = zeroed(doubles(channels * near[channels - 1].length))
    for (let channel = 0; channel < channels; channel++) {
      for (let lag = 0; lag < near[channel].length; lag++) this.#near[lag * channels + channel] = near[channel][lag]
    }
    this.#far = doubles(bins * (bins + 1))
    for (const [bin, row] of far.entries()) {
      for (const [other, value] of row.entries()) this.#far[bin * bins + other] = this.#far[other * bins + bin] = value
    }
    this.#product = doubles(channels)
  }

  /**
   * The matrix times the weights from `first` up to `end`, until the next call. Its dot product with other weights is the
   * covariance of the two weighted sums of noise whose variance is 1.
   */
  times(weights: Float64Array, first = 0, end = weights.length): Float64Array {
    const { length } = this.#product
    const lags = this.#near.length / length
    correlateChannels(
      weights,
      first,
      end,
      length,
      this.#near,
      lags,
      this.#far,
      this.#bins,
      this.#binSize,
      this.#product,
    )
    return this.#product
  }
}
