// From tclean's parameters to what decides each plane's masks.
import type { Decoded } from '../../graph/parameters.ts'
import type { Work } from '../../graph/stage.ts'
import { only } from '../schemas.ts'
import type { Masks } from './masks/task.ts'
import type { PrimaryBeams } from './primary.ts'
import type { Guide } from './survey.ts'
import type { GriddedPlane, Setup } from './types.ts'

export const guideParameters = {
  nsigma: only([0], 'recube does not have a threshold from the noise yet.'),
}

/** The parameters that `guidesOf` reads. */
export const GUIDE_READS = ['nsigma'] as const

/** One for each plane. */
export function guidesOf(
  _work: Work,
  { masks }: { setup: Setup; gridded: readonly GriddedPlane[]; primary: PrimaryBeams; masks: Masks },
  _options: Pick<Decoded<typeof guideParameters>, (typeof GUIDE_READS)[number]>,
): Guide[] {
  return masks.map((mask) => ({ mask: mask ?? undefined }))
}

/** Whether a plane must be looked at even if no pixel is above `threshold`, because its mask is yet to be found. */
export const findsOwnMask = (_guide: Guide): boolean => false
