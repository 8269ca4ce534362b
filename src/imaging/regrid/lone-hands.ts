import { byteArray, floats } from '../../kernels/heap.ts'
import { kernel } from '../../kernels/instance.ts'
import type { Chunk } from '../../vis/chunk.ts'

const meanOfUnflaggedHands = kernel('meanOfUnflaggedHands')

/** A chunk of one correlation: the mean of those of two hands that are unflagged. One alone has half the weight. */
export function withLoneHands(chunk: Chunk, [first, second]: readonly [number, number]): Chunk {
  const { rows, channels, correlations, data, flags, weights } = chunk
  const cells = rows * channels
  const mean = { data: floats(2 * cells), flags: byteArray(cells), weights: floats(cells) }
  const perWeight = chunk.hasSpectrum ? 1 : channels
  meanOfUnflaggedHands(
    data,
    flags,
    weights,
    perWeight,
    cells,
    correlations,
    first,
    second,
    mean.data,
    mean.flags,
    mean.weights,
  )
  return { ...chunk, ...mean, correlations: 1, hasSpectrum: true }
}
