import type { Saved } from '../../../graph/core/stage.ts'
import type { NoiseCorrelation } from '../../../src/vis/transform/noise.ts'
import { type Resampling, resample } from '../../../src/vis/transform/resample.ts'
import { withSpectrum } from '../../../src/vis/weights/spectrum.ts'
import { readBlock } from '../../kit/blocks/source.ts'
import { blockView } from '../../kit/blocks/view.ts'

interface ResampleSpec {
  readonly resampling: Saved<Resampling>
  /** Runs of rows: what turns their frequencies into the new frame, how many they are, and so on. */
  readonly factors: Float64Array
  readonly correlation: NoiseCorrelation
}

/** The data on new channels. */
export const resampleView = blockView({
  name: 'resample',
  version: 2,
  grows: true,
  read: ([source], { resampling, factors, correlation }: ResampleSpec, work) =>
    resample(readBlock(work, source), work.load(resampling), factors, correlation),
})

/** The data with a weight for each channel. */
export const spreadWeightsView = blockView<null>({
  name: 'spread weights',
  version: 1,
  read: ([source], _, work) => withSpectrum(readBlock(work, source)),
})
