import type { NoiseCorrelation } from '../../../src/vis/transform/noise.ts'
import { hanning } from '../../../src/vis/transform/resample.ts'
import type { Stretch } from '../../../src/vis/transform/stretches.ts'
import { readBlock } from '../../kit/blocks/source.ts'
import { blockView } from '../../kit/blocks/view.ts'

interface HanningSpec {
  readonly stretches: readonly Stretch[]
  readonly correlation: NoiseCorrelation
}

export const hanningView = blockView({
  name: 'hanning',
  version: 2,
  read: ([source], { stretches, correlation }: HanningSpec, work) =>
    hanning(readBlock(work, source), stretches, correlation),
})
