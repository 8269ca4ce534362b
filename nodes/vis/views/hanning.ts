import type { NoiseCorrelation } from '../../../src/vis/transform/noise.ts'
import { hanning } from '../../../src/vis/transform/resample.ts'
import type { Stretch } from '../../../src/vis/transform/stretches.ts'
import { readSource } from '../../kit/blocks/source.ts'
import { blockView } from '../../kit/blocks/view.ts'

interface HanningSpec {
  readonly stretches: readonly Stretch[]
  readonly correlation: NoiseCorrelation
}

export const hanningStep = blockView({
  name: 'hanning',
  version: 2,
  read: ([source], { stretches, correlation }: HanningSpec, work) =>
    hanning(readSource(work, source), stretches, correlation),
})
