import type { NoiseCorrelation } from '../../../src/vis/transform/noise.ts'
import { hanning } from '../../../src/vis/transform/resample.ts'
import type { Stretch } from '../../../src/vis/transform/stretches.ts'
import { readSource } from '../source.ts'
import { defineStep } from '../step.ts'

interface HanningSpec {
  readonly stretches: readonly Stretch[]
  readonly correlation: NoiseCorrelation
}

export const hanningStep = defineStep({
  name: 'hanning',
  version: 2,
  read: ([source], { stretches, correlation }: HanningSpec, work) =>
    hanning(readSource(work, source), stretches, correlation),
})
