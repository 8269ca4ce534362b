import {
  type AntennaChange,
  renumberAntennas,
  renumberDetails,
  reverseChannels,
  scaleWeights,
} from '../../../src/vis/concat/rows.ts'
import { readDetails, readSource } from '../../kit/blocks/source.ts'
import { blockView } from '../../kit/blocks/view.ts'

export const antennasStep = blockView({
  name: 'concat.antennas',
  version: 1,
  read: ([source], change: AntennaChange, work) => renumberAntennas(readSource(work, source), change),
  details: ([source], change, work) => renumberDetails(readDetails(work, source), change),
})

export const reverseStep = blockView<null>({
  name: 'concat.reverse',
  version: 1,
  read: ([source], _, work) => reverseChannels(readSource(work, source)),
})

export const weightScaleStep = blockView({
  name: 'concat.scale',
  version: 1,
  read: ([source], factor: number, work) => scaleWeights(readSource(work, source), factor),
})
