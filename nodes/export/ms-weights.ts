// Beside a WEIGHT_SPECTRUM, a chunk has no room for a file's WEIGHT, SIGMA and SIGMA_SPECTRUM. While no step has
// changed the weights they are still true, so an export reads them from the file.
import { fullHash } from '../../graph/keys.ts'
import { defineStage, type Hash } from '../../graph/stage.ts'
import { digestOf } from '../../src/kernels/digest.ts'
import { floats, scoped } from '../../src/kernels/heap.ts'
import { countRows } from '../../src/ms/row-runs.ts'
import type { RowRuns } from '../../src/vis/file.ts'
import { runsWithin } from '../../src/vis/take-rows.ts'
import { fileAt } from '../vis/files.ts'
import { whileUnchanged } from '../vis/source.ts'
import type { FileSource, Source } from '../vis/vis.ts'

/** Steps that keep the rows, the correlations and the weights as they are. */
const HARMLESS_STEPS = ['channels', 'clip', 'continuum', 'flag', 'gains', 'phase']

/** The part of a file whose weights a source still has. */
export function weightsOrigin(source: Source): FileSource | undefined {
  if (source.kind === 'file') return source
  if (source.kind !== 'step' || ![...HARMLESS_STEPS, 'rows'].includes(source.step)) return undefined
  const origin = weightsOrigin(source.of[0])
  return origin && source.step === 'rows'
    ? { ...origin, $rows: runsWithin(origin.$rows, source.spec as RowRuns) }
    : origin
}

/** One weight for each row and correlation: WEIGHT, or 1 / SIGMA squared. */
export function statedWeights({ $file, $rows, shape, weights: from }: FileSource): Float32Array {
  const column = from === 'weight' ? from : 'sigma'
  const weights = floats(countRows($rows) * shape.correlations)
  fileAt($file).readWeights(column, $rows, shape, weights)
  if (column === 'sigma') weights.set(weights.map((sigma) => (sigma > 0 ? 1 / (sigma * sigma) : 0)))
  return weights
}

/** SIGMA_SPECTRUM, or else SIGMA in every channel. */
export function statedSigmas({ $file, $rows, shape }: FileSource): Float32Array {
  const sigmas = floats(countRows($rows) * shape.channels * shape.correlations)
  fileAt($file).readSpectrum('sigma', $rows, shape, sigmas)
  return sigmas
}

/** What a block's fingerprint leaves out, keyed in the same way. */
const statedHash = defineStage({
  name: 'exportms.weights',
  version: 1,
  run: ({ $source }: { place: Hash; $source: FileSource }): Hash =>
    scoped(() => {
      const sigmas = $source.weights === 'sigma' ? [statedSigmas($source)] : []
      return fullHash([statedWeights($source), ...sigmas].map(digestOf))
    }),
})

export const hashStated = defineStage({
  name: 'exportms.stated',
  version: 1,
  cached: false,
  run: (sources: readonly FileSource[], work): Hash[] =>
    whileUnchanged(work, sources, () =>
      sources.map((source) => work.call(statedHash, { place: fullHash(source), $source: source })),
    ),
})
