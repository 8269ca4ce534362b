// Hashing the stated weights that an export reads from its input files, which a block's fingerprint leaves out.
import { fullHash } from '../../graph/core/keys.ts'
import { defineStage, type Hash } from '../../graph/core/stage.ts'
import { digestOf } from '../../src/kernels/digest.ts'
import { scoped } from '../../src/kernels/heap.ts'
import { whileUnchanged } from '../kit/blocks/source.ts'
import { statedSpectrum, statedWeights } from '../kit/blocks/stated-weights.ts'
import type { FileSource } from '../kit/blocks/vis.ts'

/** Keyed by the file's stamp, like a fingerprint. */
const statedHash = defineStage({
  name: 'exportms.weights',
  version: 2,
  run: ({ $source }: { place: Hash; $source: FileSource }): Hash =>
    scoped(() => {
      const spectra = $source.weights === 'sigma' ? [statedSpectrum($source)] : []
      return fullHash([statedWeights($source), ...spectra].map(digestOf))
    }),
})

export const hashStated = defineStage({
  name: 'exportms.stated',
  version: 2,
  cached: false,
  run: (sources: readonly FileSource[], work): Hash[] =>
    whileUnchanged(work, sources, () =>
      sources.map((source) => work.call(statedHash, { place: fullHash(source), $source: source })),
    ),
})
