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
import type { FileSource, Source, StepSource } from '../vis.ts'
import type { MeasuredSpec } from './statwt.ts'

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

/** WEIGHT, or the weights of SIGMA. No fingerprint covers them behind a spectrum, so this too is keyed by the file's stamp. */
const fileWeights = defineStage({
  name: 'fileWeights',
  version: 1,
  run({ $source: { $file, $rows, shape, weights: column } }: { place: string; $source: FileSource }, work): Artifact {
    const values = new Float32Array(countRows($rows) * shape.correlations)
    fileAt($file).readWeights(column === 'weight' ? column : 'sigma', $rows, shape, values)
    return work.keep(column !== 'weight' ? values.map((sigma) => (sigma > 0 ? 1 / (sigma * sigma) : 0)) : values)
  },
})

/** Whether a step leaves each row with the WEIGHT or SIGMA that it had, whatever becomes of its spectrum. */
function keepsRowWeights({ step, spec }: StepSource): boolean {
  if (step === 'measuredWeights') return ['spectrum', 'never'].includes((spec as MeasuredSpec).takes)
  return ['channels', 'clip', 'flag', 'gains', 'phase'].includes(step)
}

function fileBehind(source: Source): FileSource | undefined {
  if (source.kind === 'file') return source
  return source.kind === 'step' && keepsRowWeights(source) ? fileBehind(source.of[0]) : undefined
}

/** The first source's data, with the row weights of the last: its file's if they still hold, or its spectrum's mean. */
export const rowWeightsStep = defineStep<{ spectrum: 'add' | 'keep' | 'drop' }, { known?: Artifact }>({
  name: 'rowWeights',
  version: 2,
  prepare(of, _, work) {
    const $source = fileBehind(of[of.length - 1])
    return $source ? { known: work.call(fileWeights, { place: fullHash($source), $source }) } : {}
  },
  read(of, { spectrum }, work, { known }) {
    const donor = known || of.length === 1 ? undefined : filled(floats, rowWeights(readSource(work, of[1])))
    const chunk = readSource(work, of[0])
    const weights = known ? work.readInto(known, floats(known.size / 4)) : (donor ?? rowWeights(chunk))
    return withWeights(chunk, weights, spectrum === 'keep' ? chunk.hasSpectrum : spectrum === 'add')
  },
})
