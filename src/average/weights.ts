import { floats } from '../kernels/heap.ts'
import { kernel } from '../kernels/instance.ts'
import type { Chunk } from '../vis/chunk.ts'

const meanChannelWeights = kernel('meanChannelWeights')
const hasUnflagged = kernel('hasUnflagged')

/** An average, with the summed weight of each of its samples. */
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

/** An average as CASA writes it: with a weight for each channel only if its input had one. */
export const settle = ({ chunk, hadSpectrum }: Average): Chunk =>
  hadSpectrum ? chunk : { ...chunk, weights: rowWeights(chunk), hasSpectrum: false }

export function isWhollyFlagged({ details, flags, channels, correlations }: Chunk, row: number): boolean {
  const cells = channels * correlations
  return details.flagged[row] !== 0 || !hasUnflagged(flags.byteOffset + row * cells, cells)
}
