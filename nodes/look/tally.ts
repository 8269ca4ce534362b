import { defineStage } from '../../graph/core/stage.ts'
import { scoped } from '../../src/kernels/heap.ts'
import { type Tally, tallyOf } from '../../src/vis/look/tally.ts'
import { readBlock, whileUnchanged } from '../kit/blocks/source.ts'
import type { BlockSource } from '../kit/blocks/vis.ts'

export interface TallyInput {
  readonly source: BlockSource
  readonly hands: readonly [number, number]
}

export const tally = defineStage({
  name: 'tally',
  version: 1,
  reportRow: 'tally',
  run: ({ source, hands }: TallyInput, work): Tally =>
    scoped(() => whileUnchanged(work, [source], () => tallyOf(readBlock(work, source), hands))),
})
