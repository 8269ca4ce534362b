// Weights that are the same in every channel of a row.
import { fullHash } from '../../../graph/core/keys.ts'
import { type Artifact, defineStage } from '../../../graph/core/stage.ts'
import { filled, floats, scoped } from '../../../src/kernels/heap.ts'
import { rowWeights } from '../../../src/vis/average/weights.ts'
import { nyquistWeights, withWeights } from '../../../src/vis/weights/spectrum.ts'
import { readBlock } from '../../kit/blocks/source.ts'
import { statedWeights, weightsOrigin } from '../../kit/blocks/stated-weights.ts'
import { blockView } from '../../kit/blocks/view.ts'
import type { BlockSource } from '../../kit/blocks/vis.ts'

/** Weights from the channels' `bandwidth` in Hz, or of 1 if there is none. A spectrum that is there stays one. */
export const nominalWeightsView = blockView<{ bandwidth?: number; addsSpectrum: boolean }>({
  name: 'nominalWeights',
  version: 1,
  read([source], { bandwidth, addsSpectrum }, work) {
    const chunk = readBlock(work, source)
    const weights =
      bandwidth === undefined ? floats(chunk.rows * chunk.correlations).fill(1) : nyquistWeights(chunk, bandwidth)
    return withWeights(chunk, weights, addsSpectrum || chunk.hasSpectrum)
  },
})

/** WEIGHT, or the weights of SIGMA. No fingerprint covers them behind a spectrum, so this too is keyed by the file's stamp. */
const fileWeights = defineStage({
  name: 'fileWeights',
  version: 2,
  run: ({ $source }: { place: string; $source: BlockSource }, work): Artifact =>
    scoped(() => work.keep(statedWeights($source))),
})

/** The first source's data, with the row weights of the last: its file's if they still hold, or its spectrum's mean. */
export const rowWeightsView = blockView<{ spectrum: 'add' | 'keep' | 'drop' }, { known?: Artifact }>({
  name: 'rowWeights',
  version: 3,
  prepare(of, _, work) {
    const $source = of[of.length - 1]
    return weightsOrigin($source) ? { known: work.call(fileWeights, { place: fullHash($source), $source }) } : {}
  },
  read(of, { spectrum }, work, { known }) {
    const donor = known || of.length === 1 ? undefined : filled(floats, rowWeights(readBlock(work, of[1])))
    const chunk = readBlock(work, of[0])
    const weights = known ? work.readInto(known, floats(known.size / 4)) : (donor ?? rowWeights(chunk))
    return withWeights(chunk, weights, spectrum === 'keep' ? chunk.hasSpectrum : spectrum === 'add')
  },
})
