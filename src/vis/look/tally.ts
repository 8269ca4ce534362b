import type { Chunk } from '../chunk.ts'

/** What is left of some rows after flagging. Autocorrelations do not count. */
export interface SampleTally {
  /** For each channel, the sum of the weights of the hands that make Stokes I. */
  readonly weights: Float64Array
  /** For each antenna id up to the highest that is met, its number of samples. */
  readonly samples: Float64Array
}

/** As in imaging, a sample counts only if both hands are unflagged, finite and of some weight. */
export function tallyOf(chunk: Chunk, [first, second]: readonly [number, number]): SampleTally {
  const { rows, channels, correlations, data, flags, hasSpectrum } = chunk
  const { antenna1, antenna2, flagged } = chunk.details
  const highest = (ids: Int32Array): number => ids.reduce((a, b) => Math.max(a, b), 0)
  const weights = new Float64Array(channels)
  const samples = new Float64Array(1 + Math.max(highest(antenna1), highest(antenna2)))
  const share = first === second ? 0.5 : 1
  for (let row = 0; row < rows; row++) {
    if (flagged[row] || antenna1[row] === antenna2[row]) continue
    let count = 0
    for (let channel = 0, cell = row * channels * correlations; channel < channels; channel++, cell += correlations) {
      if (flags[cell + first] | flags[cell + second]) continue
      const at = hasSpectrum ? cell : row * correlations
      const weight = chunk.weights[at + first] + chunk.weights[at + second]
      const one = 2 * (cell + first)
      const other = 2 * (cell + second)
      if (!(weight > 0 && Number.isFinite(weight + data[one] + data[one + 1] + data[other] + data[other + 1]))) continue
      weights[channel] += share * weight
      count++
    }
    samples[antenna1[row]] += count
    samples[antenna2[row]] += count
  }
  return { weights, samples }
}
