import { floats } from '../../kernels/heap.ts'
import { kernel } from '../../kernels/instance.ts'
import type { Chunk } from '../chunk.ts'
import type { RowRuns } from '../file.ts'
import { runsWhere } from '../take-rows.ts'

const meanChannelWeights = kernel('meanChannelWeights')
const hasUnflagged = kernel('hasUnflagged')

/** Samples that were made from several, each with its own weight. */
export interface Average {
  readonly chunk: Chunk
  /** Whether its input had a weight for each channel. */
  readonly hadSpectrum: boolean
}

/** WEIGHT, by row and correlation. From a spectrum it is the mean of the unflagged channels, or of all if there are none. */
export function rowWeights({ weights, flags, rows, channels, correlations, hasSpectrum }: Chunk): Float32Array {
  if (!hasSpectrum) return weights
  const means = floats(rows * correlations)
  meanChannelWeights(weights, flags, rows, channels, correlations, means)
  return means
}

/** Weights that differ by less than this part of their size differ only by rounding. */
const SAME_WEIGHT = 1e-6

function isEven({ weights, flags, rows, channels, correlations }: Chunk, means: Float32Array): boolean {
  for (let row = 0; row < rows; row++) {
    for (let hand = 0; hand < correlations; hand++) {
      const [mean, end] = [means[row * correlations + hand], (row + 1) * channels * correlations]
      for (let cell = row * channels * correlations + hand; cell < end; cell += correlations) {
        if (Math.abs(weights[cell] - mean) > SAME_WEIGHT * mean && flags[cell] === 0) return false
      }
    }
  }
  return true
}

/** New samples keep a weight for each channel if their input had one, or if their noise differs between channels. */
export function settle({ chunk, hadSpectrum }: Average): Chunk {
  if (hadSpectrum) return chunk
  const weights = rowWeights(chunk)
  return isEven(chunk, weights) ? { ...chunk, weights, hasSpectrum: false } : chunk
}

export function isWhollyFlagged({ details, flags, channels, correlations }: Chunk, row: number): boolean {
  const cells = channels * correlations
  return details.flagged[row] !== 0 || !hasUnflagged(flags.byteOffset + row * cells, cells)
}

/** The rows in which something is unflagged. */
export const unflaggedRuns = (chunk: Chunk): RowRuns => runsWhere(chunk.rows, (row) => !isWhollyFlagged(chunk, row))
