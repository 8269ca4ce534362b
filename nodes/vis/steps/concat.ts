import {
  type AntennaChange,
  renumberAntennas,
  renumberDetails,
  reverseChannels,
  scaleWeights,
} from '../../../src/vis/concat/rows.ts'
import { readDetails, readSource } from '../source.ts'
import { defineStep } from '../step.ts'

export const antennasStep = defineStep({
  name: 'concat.antennas',
  version: 1,
  read: ([source], change: AntennaChange, work) => renumberAntennas(readSource(work, source), change),
  details: ([source], change, work) => renumberDetails(readDetails(work, source), change),
})

export const reverseStep = defineStep<null>({
  name: 'concat.reverse',
  version: 1,
  read: ([source], _, work) => reverseChannels(readSource(work, source)),
})

export const weightScaleStep = defineStep({
  name: 'concat.scale',
  version: 1,
  read: ([source], factor: number, work) => scaleWeights(readSource(work, source), factor),
})
