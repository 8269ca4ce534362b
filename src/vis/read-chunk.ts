import { floats, octets } from '../kernels/heap.ts'
import type { Chunk } from './chunk.ts'
import type { CellShape, DataColumn, RowRuns, VisFile } from './file.ts'

/**
 * CASA's three readings of weights. 'weight' is WEIGHT or its spectrum. 'sigma', for DATA that is split, is 1 / SIGMA
 * squared unless there is a WEIGHT_SPECTRUM. 'noise', for DATA that is averaged, always comes from SIGMA or its spectrum.
 */
export type WeightsFrom = 'weight' | 'sigma' | 'noise'

/** Reads some rows into the kernels' memory. */
export function readChunk(
  file: VisFile,
  runs: RowRuns,
  shape: CellShape,
  column: DataColumn,
  weightsFrom: WeightsFrom,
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
  const read = weightsFrom === 'weight' || (weightsFrom === 'sigma' && hasSpectrum) ? 'weight' : 'sigma'
  if (hasSpectrum) file.readSpectrum(read, runs, shape, weights)
  else file.readWeights(read, runs, shape, weights)
  if (read === 'sigma') {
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
