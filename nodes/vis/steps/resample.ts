import type { Saved } from '../../../graph/stage.ts'
import { type Resampling, resample } from '../../../src/transform/resample.ts'
import { withoutSpectrum, withSpectrum } from '../../../src/transform/weights.ts'
import { readSource } from '../source.ts'
import { defineStep } from '../step.ts'

interface ResampleSpec {
  readonly resampling: Saved<Resampling>
  /** Runs of rows: what turns their frequencies into the new frame, how many they are, and so on. */
  readonly factors: Float64Array
}

/** The data on new channels. */
export const resampleStep = defineStep({
  name: 'resample',
  version: 1,
  read: ([source], { resampling, factors }: ResampleSpec, work) =>
    resample(readSource(work, source), work.load(resampling), factors),
})

/** The data with a weight for each channel. */
export const spreadWeightsStep = defineStep<null>({
  name: 'spread weights',
  version: 1,
  read: ([source], _, work) => withSpectrum(readSource(work, source)),
})

/** Its first input, with one weight for all the channels of a row's correlation if its second input has that. */
export const weightsLikeStep = defineStep<null>({
  name: 'weights like',
  version: 1,
  read([source, model], _, work) {
    const { hasSpectrum } = readSource(work, model)
    const chunk = readSource(work, source)
    return hasSpectrum ? chunk : withoutSpectrum(chunk)
  },
})
