// Between one weight for a row's correlation, and one for each of its channels.
import { floats } from '../kernels/heap.ts'
import { kernel } from '../kernels/instance.ts'
import type { Chunk } from '../vis/chunk.ts'

const meanOverChannels = kernel('meanOverChannels')
const copySpans = kernel('copySpans')

/** A chunk in which every channel has its row's weight, unless it has its own already. */
export function withSpectrum(chunk: Chunk): Chunk {
  if (chunk.hasSpectrum) return chunk
  const { rows, channels, correlations } = chunk
  const weights = floats(chunk.flags.length)
  const bytes = 4 * correlations
  for (let row = 0; row < rows; row++) {
    copySpans(
      weights.byteOffset + row * channels * bytes,
      bytes,
      chunk.weights.byteOffset + row * bytes,
      0,
      bytes,
      channels,
    )
  }
  return { ...chunk, weights, hasSpectrum: true }
}

/** A chunk whose rows have the mean weight of their unflagged channels. */
export function withoutSpectrum(chunk: Chunk): Chunk {
  if (!chunk.hasSpectrum) return chunk
  const weights = floats(chunk.rows * chunk.correlations)
  meanOverChannels(chunk.weights, chunk.flags, weights, chunk.rows, chunk.channels, chunk.correlations)
  return { ...chunk, weights, hasSpectrum: false }
}
