// Before each minor cycle: where it may clean, and how much is left there.
import { type Artifact, defineStage, type Work } from '../../graph/stage.ts'
import { peakWithin } from '../../src/clean/mask.ts'
import { readMask } from '../image/clean-parts.ts'
import { residualOf } from './held.ts'
import type { CleanState, GriddedPlane } from './types.ts'

/** What decides one plane's masks. */
export interface Guide {
  /** The user's, as MaskRuns. Without it, every pixel may be taken. */
  readonly mask?: Artifact
}

export interface Survey {
  /** MaskRuns. Without it, every pixel may be taken. */
  readonly mask?: Artifact
  /** The largest absolute residual within the mask. */
  readonly peak: number
  /** The level that `nsigma` sets, or 0. */
  readonly noiseLevel: number
}

/** The cycle that has just ended. */
export interface LastCycle {
  readonly survey: Survey
  /** Whether its threshold was the final one. */
  readonly wasDeepest: boolean
}

const maskedPeak = defineStage({
  name: 'peak',
  version: 1,
  run: ({ residual, mask }: { residual: Artifact; mask: Artifact }, work): number =>
    peakWithin(residualOf(work, residual), readMask(work, mask)),
})

export function surveyPlane(
  work: Work,
  _plane: GriddedPlane,
  { mask }: Guide,
  { residual }: CleanState,
  _last?: LastCycle,
): Survey {
  const peak = !mask ? residual.peak : mask.size === 0 ? 0 : work.call(maskedPeak, { residual: residual.pixels, mask })
  return { mask, peak, noiseLevel: 0 }
}
