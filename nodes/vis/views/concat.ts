import { reverseChannels, scaleWeights } from '../../../src/vis/concat/rows.ts'
import { readBlock } from '../../kit/blocks/source.ts'
import { blockView } from '../../kit/blocks/view.ts'

export const reverseView = blockView<null>({
  name: 'concat.reverse',
  version: 1,
  read: ([source], _, work) => reverseChannels(readBlock(work, source)),
})

export const weightScaleView = blockView({
  name: 'concat.scale',
  version: 1,
  read: ([source], factor: number, work) => scaleWeights(readBlock(work, source), factor),
})
