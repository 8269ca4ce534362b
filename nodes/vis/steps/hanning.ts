import { hanning } from '../../../src/transform/resample.ts'
import { readSource } from '../source.ts'
import { defineStep } from '../step.ts'

export const hanningStep = defineStep<null>({
  name: 'hanning',
  version: 1,
  read: ([source], _, work) => hanning(readSource(work, source)),
})
