import { countRows } from '../formats/ms/row-runs.ts'
import { byteArray, floats } from '../kernels/heap.ts'
import type { Chunk } from './chunk.ts'
import type { CellShape, DataColumn, RowRuns, VisFile } from './file.ts'

/**
 * CASA's three readings of weights. 'weight' is WEIGHT or its spectrum. 'sigma', for DATA that is split, is 1 / SIGMA
 * squared unless there is a WEIGHT_SPECTRUM. 'noise', for DATA that is averaged, always comes from SIGMA or its spectrum.
 */
export type WeightsFrom = 'weight' | 'sigma' | 'noise'

/** Weights in the kernels' memory, by sample or else by row and correlation. Those of SIGMA are 1 / SIGMA squared. */
export function readWeights(
  file: VisFile,
  runs: RowRuns,
  shape: CellShape,
  column: 'weight' | 'sigma',
  isSpectrum: boolean,
): Float32Array {
  const weights = floats(countRows(runs) * shape.correlations * (isSpectrum ? shape.channels : 1))
  if (isSpectrum) file.readSpectrum(column, runs, shape, weights)
  else file.readWeights(column, runs, shape, weights)
  if (column === 'weight') return weights
  for (let index = 0; index < weights.length; index++) {
    const sigma = weights[index]
    weights[index] = sigma > 0 ? 1 / (sigma * sigma) : 0
  }
  return weights
}

/** Reads some rows into the kernels' memory. */
export function readChunk(
  file: VisFile,
  runs: RowRuns,
  shape: CellShape,
  column: DataColumn,
  weightsFrom: WeightsFrom,
): Chunk {
  const { channels, correlations } = shape
  const details = file.readDetails(runs)
  const rows = details.time.length
  const cells = rows * channels * correlations
  const hasSpectrum = file.hasSpectrum('weight', runs)
  const data = floats(2 * cells)
  const flags = byteArray(cells)
  file.readData(column, runs, shape, data)
  file.readFlags(runs, shape, flags)
  const read = weightsFrom === 'weight' || (weightsFrom === 'sigma' && hasSpectrum) ? 'weight' : 'sigma'
  const weights = readWeights(file, runs, shape, read, hasSpectrum)
  return { channels, correlations, rows, details, data, flags, weights, hasSpectrum }
}
