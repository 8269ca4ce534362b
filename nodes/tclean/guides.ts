// What decides each plane's masks, and where its noise is measured.

import type { Work } from '../../graph/core/stage.ts'
import type { Automasking } from './automask/task.ts'
import type { Masks } from './masks/task.ts'
import type { PrimaryBeams } from './primary.ts'
import { primaryBeam } from './primary.ts'
import type { MaskPolicy } from './survey.ts'
import type { GriddedPlane } from './types.ts'

export interface GuideParts {
  readonly gridded: readonly GriddedPlane[]
  readonly primary: PrimaryBeams
  readonly masks: Masks
  readonly automasking: Automasking
}

/** One for each plane. */
export function guidesOf(work: Work, { gridded, primary, masks, automasking }: GuideParts): MaskPolicy[] {
  if (!automasking) return masks.map((mask) => ({ mask: mask ?? undefined }))
  const { settings, nsigma, fastnoise, limit } = automasking
  const unmasked = settings && work.keep(new Int32Array(0))
  return masks.map((mask, index) => ({
    mask: mask ?? unmasked,
    noise: { nsigma, fastnoise, beam: primary?.[index] && limit > 0 ? primaryBeam(primary, index, limit) : undefined },
    automask: gridded[index].psf.beam && settings,
    isOnlyPlane: gridded.length === 1,
  }))
}
