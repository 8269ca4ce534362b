// Weights that are the same in every channel of a row.
import { fullHash } from '../../../graph/keys.ts'
import { type Artifact, defineStage } from '../../../graph/stage.ts'
import { rowWeights } from '../../../src/average/weights.ts'
import { filled, floats } from '../../../src/kernels/heap.ts'
import { countRows } from '../../../src/ms/row-runs.ts'
import { nyquistWeights, withWeights } from '../../../src/weights/spectrum.ts'
import { fileAt } from '../files.ts'
import { readSource } from '../source.ts'
import { defineStep } from '../step.ts'
import type { FileSource, Source } from '../vis.ts'

/** Weights from the channels' `bandwidth` in Hz, or of 1 if there is none. A spectrum that is there stays one. */
export const nominalWeightsStep = defineStep<{ bandwidth?: number; addsSpectrum: boolean }>({
  name: 'nominalWeights',
  version: 1,
  read([source], { bandwidth, addsSpectrum }, work) {
    const chunk = readSource(work, source)
    const weights =
      bandwidth === undefined ? floats(chunk.rows * chunk.correlations).fill(1) : nyquistWeights(chunk, bandwidth)
    return withWeights(chunk, weights, addsSpectrum || chunk.hasSpectrum)
  },
})

interface Hidden {
  /** By row and correlation. */
  readonly weights?: Artifact
}

/** The WEIGHT or SIGMA behind a WEIGHT_SPECTRUM. No fingerprint covers them, so this too is keyed by the file's stamp. */
const hiddenWeights = defineStage({
  name: 'hiddenWeights',
  version: 1,
  run({ $source: { $file, $rows, shape, weights: column } }: { place: string; $source: FileSource }, work): Hidden {
    const file = fileAt($file)
    if (!file.hasSpectrum('weight', $rows)) return {}
    const values = new Float32Array(countRows($rows) * shape.correlations)
    file.readWeights(column, $rows, shape, values)
    return {
      weights: work.keep(column === 'sigma' ? values.map((sigma) => (sigma > 0 ? 1 / (sigma * sigma) : 0)) : values),
    }
  },
})

/** Steps that leave each row with the WEIGHT and SIGMA that it had. */
const KEEP_ROW_WEIGHTS = ['channels', 'phase']

function fileBehind(source: Source): FileSource | undefined {
  if (source.kind === 'file') return source
  return source.kind === 'step' && KEEP_ROW_WEIGHTS.includes(source.step) ? fileBehind(source.of[0]) : undefined
}

/** The first source's data, with the row weights of the last. */
export const rowWeightsStep = defineStep<{ spectrum: 'add' | 'keep' | 'drop' }, Hidden>({
  name: 'rowWeights',
  version: 1,
  prepare(of, _, work) {
    const $source = fileBehind(of[of.length - 1])
    return $source ? work.call(hiddenWeights, { place: fullHash($source), $source }) : {}
  },
  read(of, { spectrum }, work, hidden) {
    let chunk = hidden.weights ? undefined : readSource(work, of[of.length - 1])
    const known = hidden.weights as Artifact
    const weights = chunk ? filled(floats, rowWeights(chunk)) : work.readInto(known, floats(known.size / 4))
    if (!chunk || of.length > 1) chunk = readSource(work, of[0])
    return withWeights(chunk, weights, spectrum === 'keep' ? chunk.hasSpectrum : spectrum === 'add')
  },
})
