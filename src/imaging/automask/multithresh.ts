// One step of auto-multithresh (Kepley et al. 2020), on one plane's residual:
// 1. Take the peaks that stand above both the noise and the sidelobes, less the regions much smaller than a beam.
// 2. Grow the mask so far outward through fainter emission, and prune that too.
// 3. Take the deep negative features.
// Each of the three is widened by smoothing and added to the mask, which never shrinks.

import { beamArea } from '../../image/beam.ts'
import type { Beam, Geometry } from '../../image/header.ts'
import type { ImageNoise } from '../../image/noise.ts'
import { scoped } from '../../kernels/heap.ts'
import { combineRuns, type MaskRuns } from '../clean/mask.ts'
import { grow, prune, runsBeyond } from './regions.ts'
import type { AutomaskSettings } from './settings.ts'
import { type Stamp, stampOf, widen } from './widen.ts'

/** A Gaussian of no width cannot be evaluated, and one this narrow smooths nothing. */
const MIN_SMOOTHING = 1e-4

/** In Jy/beam. */
export interface MaskLevels {
  readonly high: number
  /** Absent if the mask is not to be grown. */
  readonly low?: number
  readonly negative?: number
}

export type Shaping = Pick<
  AutomaskSettings,
  'smoothfactor' | 'minbeamfrac' | 'cutthreshold' | 'growiterations' | 'dogrowprune'
>

/** `sidelobe` is the largest that a sidelobe can be, in Jy/beam. */
export function levelsOf(
  settings: AutomaskSettings,
  { median, sigma }: ImageNoise,
  sidelobe: number,
  mayGrow: boolean,
): MaskLevels & { readonly isNoiseLimited: boolean } {
  const minHeight = settings.sidelobethreshold * sidelobe
  const height = (sigmas: number): number => Math.max(minHeight, sigmas * sigma)
  return {
    high: median + height(settings.noisethreshold),
    low: mayGrow && settings.growiterations > 0 ? median + height(settings.lownoisethreshold) : undefined,
    negative: settings.negativethreshold > 0 ? median - height(settings.negativethreshold) : undefined,
    isNoiseLimited: settings.noisethreshold * sigma > minHeight,
  }
}

/** The next mask, which lies within `area`. `residual` is in the kernels' memory. */
export function nextMask(
  residual: Float32Array,
  geometry: Geometry,
  beam: Beam,
  area: MaskRuns,
  before: MaskRuns,
  { high, low, negative }: MaskLevels,
  { smoothfactor, minbeamfrac, cutthreshold, growiterations, dogrowprune }: Shaping,
): MaskRuns {
  const minArea = (minbeamfrac * beamArea(beam)) / (geometry.cellX * geometry.cellY)
  const parts = [prune(runsBeyond(residual, area, high), geometry, minArea)]
  if (low !== undefined && before.length > 0) {
    const grown = grow(before, residual, geometry, area, low, growiterations)
    parts.push(dogrowprune ? prune(grown, geometry, minArea) : grown)
  }
  if (negative !== undefined) parts.push(runsBeyond(residual, area, negative, -1))

  return scoped(() => {
    const factor = Math.max(smoothfactor, MIN_SMOOTHING)
    let stamp: Stamp | undefined
    let mask = before
    for (const part of parts) {
      if (part.length === 0) continue
      stamp ??= stampOf({ ...beam, major: factor * beam.major, minor: factor * beam.minor }, geometry)
      mask = combineRuns(mask, widen(part, geometry, stamp, cutthreshold), (old, added) => old || added)
    }
    return combineRuns(mask, area, (masked, allowed) => masked && allowed)
  })
}
