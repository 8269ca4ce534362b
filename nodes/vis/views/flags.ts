import { defineStage, type Work } from '../../../graph/core/stage.ts'
import { filled, floats, scoped } from '../../../src/kernels/heap.ts'
import { kernel } from '../../../src/kernels/instance.ts'
import { type ClipRule, keepClipped, type Measure, measureSamples } from '../../../src/vis/flags/clip.ts'
import { applyMarks, markRegion, type Region } from '../../../src/vis/flags/mark.ts'
import { type Tally, type TallyDetail, tallyFlags } from '../../../src/vis/flags/tally.ts'
import { sampleWeights } from '../../../src/vis/weights/spectrum.ts'
import { readBlock, whileUnchanged } from '../../kit/blocks/source.ts'
import { blockView } from '../../kit/blocks/view.ts'
import type { BlockSource } from '../../kit/blocks/vis.ts'

export interface ClipSpec extends Region, ClipRule {
  readonly measure: Measure | 'weight'
}

function residual(work: Work, data: Float32Array, model: BlockSource): Float32Array {
  const difference = filled(floats, data)
  kernel('addScaled')(difference, readBlock(work, model).data, -1, difference.length)
  return difference
}

/** Its inputs are the source to flag, then the one whose values decide if that is another, then any model to subtract. */
export const clipView = blockView<ClipSpec>({
  name: 'clip',
  version: 1,
  read([source, tested = source, model], spec, work) {
    const chunk = readBlock(work, tested)
    const marks = markRegion(chunk, spec)
    const { measure } = spec
    const data = model ? residual(work, chunk.data, model) : chunk.data
    keepClipped(marks, measure === 'weight' ? sampleWeights(chunk) : measureSamples(data, measure), spec)
    return applyMarks(tested === source ? chunk : readBlock(work, source), marks, 1)
  },
})

/** The same data and weights. Without this, each clip in a chain would hold all the earlier ones twice. */
export function beforeFlagging(source: BlockSource): BlockSource {
  return source.kind === 'step' && ['flag', 'clip'].includes(source.step) ? beforeFlagging(source.of[0]) : source
}

export const countFlags = defineStage({
  name: 'flagcount',
  version: 1,
  reportRow: 'flagcount',
  run: ({ source, detail }: { source: BlockSource; detail: TallyDetail }, work): Tally =>
    scoped(() => whileUnchanged(work, [source], () => tallyFlags(readBlock(work, source), detail))),
})
