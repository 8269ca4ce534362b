// Before each minor cycle: where it may clean, and how much is left there.
import type { Artifact, Work } from '../../graph/core/stage.ts'
import { defineStage } from '../../graph/core/stage.ts'
import type { Beam } from '../../src/image/header.ts'
import { levelsOf } from '../../src/imaging/automask/multithresh.ts'
import type { Settings } from '../../src/imaging/automask/settings.ts'
import { peakWithin } from '../../src/imaging/clean/mask.ts'
import { readMask } from '../kit/planes/clean-parts.ts'
import type { PlaneBeam } from '../kit/planes/image.ts'
import { areaOf, drawMask, measureNoise } from './automask/stages.ts'
import { residualOf } from './held.ts'
import type { CleanState, GriddedPlane, Peaked } from './types.ts'

/** What decides one plane's masks. */
export interface MaskPolicy {
  /** The user's, as MaskRuns. Without it, every pixel may be taken. An automatic mask starts from it. */
  readonly mask?: Artifact
  /** Present if the noise is measured, which is done where the beam is above its limit. */
  readonly noise?: { readonly nsigma: number; readonly fastnoise: boolean; readonly beam?: PlaneBeam }
  readonly automask?: Settings
  /**
   * CASA gives the masks of an image's last cycle. For its only plane that is the one last used, and for most planes of
   * a cube, which finish before the slowest does, the one drawn after that.
   */
  readonly isOnlyPlane?: boolean
}

export interface Survey {
  /** MaskRuns. Without it, every pixel may be taken. */
  readonly mask?: Artifact
  /** The largest absolute residual within the mask. */
  readonly peak: number
  /** The level that `nsigma` sets, or 0. */
  readonly noiseLevel: number
  /** The residual's noise, and the MaskRuns that it is measured in. */
  readonly noise?: { readonly sigma: number; readonly area: Artifact }
  /** The pixels in an automatic mask that may still grow. */
  readonly growing?: number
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

const peakIn = (work: Work, residual: Peaked, mask?: Artifact): number =>
  !mask ? residual.peak : mask.size === 0 ? 0 : work.call(maskedPeak, { residual: residual.pixels, mask })

export function surveyPlane(
  work: Work,
  { aperture: { geometry }, psf }: GriddedPlane,
  guide: MaskPolicy,
  { residual }: CleanState,
  last?: LastCycle,
): Survey {
  const { mask } = last?.survey ?? guide
  const settings = !last || last.survey.growing ? guide.automask : undefined
  if (!guide.noise || !(settings || guide.noise.nsigma > 0)) {
    return { mask, peak: peakIn(work, residual, mask), noiseLevel: 0, noise: last?.survey.noise }
  }

  const { nsigma, fastnoise, beam } = guide.noise
  const area = last?.survey.noise?.area ?? areaOf(work, beam, geometry)
  const leftOut = fastnoise || mask?.size === 0 ? undefined : mask
  const measured = work.call(measureNoise, { residual: residual.pixels, area, fastnoise, mask: leftOut })
  const found = {
    noise: { sigma: measured.sigma, area },
    noiseLevel: nsigma > 0 ? nsigma * measured.sigma + (guide.automask ? measured.median : 0) : 0,
  }
  if (!settings) return { ...found, mask, peak: peakIn(work, residual, mask) }

  const { isNoiseLimited, ...levels } = levelsOf(settings, measured, psf.sidelobe * measured.peak, last !== undefined)
  const { smoothfactor, minbeamfrac, cutthreshold, growiterations, dogrowprune, minpercentchange } = settings
  const { pixels, ...drawn } = work.call(drawMask, {
    residual: residual.pixels,
    geometry,
    beam: psf.beam as Beam,
    area,
    before: mask as Artifact,
    levels,
    shaping: { smoothfactor, minbeamfrac, cutthreshold, growiterations, dogrowprune },
  })
  const before = last?.survey.growing ?? 0
  const hasSlowed = minpercentchange >= 0 && (pixels === before || 100 * (pixels - before) < minpercentchange * before)
  const isFinal = last?.wasDeepest && isNoiseLimited && hasSlowed
  return { ...found, ...drawn, growing: isFinal ? undefined : pixels }
}
