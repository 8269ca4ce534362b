// Before each minor cycle: where it may clean, and how much is left there.

import type { ImageNoise } from '../../image/noise.ts'
import { levelsOf, type MaskLevels, type Shaping } from './multithresh.ts'
import type { AutomaskSettings } from './settings.ts'

/** The caller's name for some MaskRuns. Its size is 0 if they hold no pixel. */
export interface KeptMask {
  readonly size: number
}

/** What decides one plane's masks. */
export interface MaskPolicy<Mask, Limit> {
  /** The user's. Without it, every pixel may be taken. An automatic mask starts from it. */
  readonly mask?: Mask
  /** Present if the noise is measured, which is done where the beam is above its limit. */
  readonly noise?: { readonly nsigma: number; readonly fastnoise: boolean; readonly beam?: Limit }
  readonly automask?: AutomaskSettings
  /**
   * CASA gives the masks of an image's last cycle. For its only plane that is the one last used, and for most planes of
   * a cube, which finish before the slowest does, the one drawn after that.
   */
  readonly isOnlyPlane?: boolean
}

export interface Survey<Mask> {
  /** Without it, every pixel may be taken. */
  readonly mask?: Mask
  /** The largest absolute residual within the mask. */
  readonly peak: number
  /** The level that `nsigma` sets, or 0. */
  readonly noiseLevel: number
  /** The residual's noise, and the pixels that it is measured in. */
  readonly noise?: { readonly sigma: number; readonly area: Mask }
  /** The pixels in an automatic mask that may still grow. */
  readonly growing?: number
}

/** The cycle that has just ended. */
export interface LastCycle<Mask> {
  readonly survey: Survey<Mask>
  /** Whether its threshold was the final one. */
  readonly wasDeepest: boolean
}

export interface DrawnMask<Mask> {
  readonly mask: Mask
  readonly pixels: number
  /** The largest absolute residual within the mask. */
  readonly peak: number
}

/** What can be measured of one residual. None of it depends on the threshold. */
export interface ResidualMeasures<Mask> {
  /** The largest absolute value within a mask, or anywhere. */
  peakIn(mask?: Mask): number
  /** The pixels where the noise is measured and a mask may be drawn. */
  area(): Mask
  /** Also gives the largest absolute residual in the area. */
  noise(area: Mask, fastnoise: boolean, leftOut?: Mask): ImageNoise & { readonly peak: number }
  draw(area: Mask, before: Mask, levels: MaskLevels, shaping: Shaping): DrawnMask<Mask>
}

export function surveyResidual<Mask extends KeptMask>(
  measures: ResidualMeasures<Mask>,
  policy: MaskPolicy<Mask, unknown>,
  sidelobe: number,
  last?: LastCycle<Mask>,
): Survey<Mask> {
  const { mask } = last?.survey ?? policy
  const settings = !last || last.survey.growing ? policy.automask : undefined
  if (!policy.noise || !(settings || policy.noise.nsigma > 0)) {
    return { mask, peak: measures.peakIn(mask), noiseLevel: 0, noise: last?.survey.noise }
  }

  const { nsigma, fastnoise } = policy.noise
  const area = last?.survey.noise?.area ?? measures.area()
  const leftOut = fastnoise || mask?.size === 0 ? undefined : mask
  const measured = measures.noise(area, fastnoise, leftOut)
  const found = {
    noise: { sigma: measured.sigma, area },
    noiseLevel: nsigma > 0 ? nsigma * measured.sigma + (policy.automask ? measured.median : 0) : 0,
  }
  if (!settings) return { ...found, mask, peak: measures.peakIn(mask) }

  const { isNoiseLimited, ...levels } = levelsOf(settings, measured, sidelobe * measured.peak, last !== undefined)
  const { smoothfactor, minbeamfrac, cutthreshold, growiterations, dogrowprune, minpercentchange } = settings
  const { pixels, ...drawn } = measures.draw(area, mask as Mask, levels, {
    smoothfactor,
    minbeamfrac,
    cutthreshold,
    growiterations,
    dogrowprune,
  })
  const before = last?.survey.growing ?? 0
  const hasSlowed = minpercentchange >= 0 && (pixels === before || 100 * (pixels - before) < minpercentchange * before)
  const isFinal = last?.wasDeepest && isNoiseLimited && hasSlowed
  return { ...found, ...drawn, growing: isFinal ? undefined : pixels }
}
