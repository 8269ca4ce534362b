import { floats, octets } from '../kernels/heap.ts'
import type { Chunk } from './chunk.ts'
import type { CellShape, DataColumn, RowRuns, VisFile } from './file.ts'

/** Reads some rows into the kernels' memory. With 'sigma', weights are 1 / SIGMA squared, unless there is a WEIGHT_SPECTRUM. */
export function readChunk(
  file: VisFile,
  runs: RowRuns,
  shape: CellShape,
  column: DataColumn,
  weightsFrom: 'weight' | 'sigma',
): Chunk {
  const details = file.readDetails(runs)
  const rows = details.time.length
  const cells = rows * shape.channels * shape.correlations
  const hasSpectrum = file.hasSpectrum('weight', runs)
  const data = floats(2 * cells)
  const flags = octets(cells)
  const weights = floats(hasSpectrum ? cells : rows * shape.correlations)
  file.readData(column, runs, shape, data)
  file.readFlags(runs, shape, flags)
  if (hasSpectrum) file.readSpectrum('weight', runs, shape, weights)
  else file.readWeights(weightsFrom, runs, shape, weights)
  if (weightsFrom === 'sigma' && !hasSpectrum) {
    for (let index = 0; index < weights.length; index++) {
      const sigma = weights[index]
      weights[index] = sigma > 0 ? 1 / (sigma * sigma) : 0
    }
  }
  return {
    channels: shape.channels,
    correlations: shape.correlations,
    rows,
    details,
    data,
    flags,
    weights,
    hasSpectrum,
  }
}
