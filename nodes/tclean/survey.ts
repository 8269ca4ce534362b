// The stages that measure a residual and draw its mask. None of them knows the threshold.
import { type Artifact, defineStage, type Work } from '../../graph/core/stage.ts'
import type { Beam, Geometry } from '../../src/image/header.ts'
import { type ImageNoise, noiseOf } from '../../src/image/noise.ts'
import { type MaskLevels, nextMask, type Shaping } from '../../src/imaging/automask/multithresh.ts'
import { runsBeyond } from '../../src/imaging/automask/regions.ts'
import type { DrawnMask, MaskPolicy, ResidualMeasures } from '../../src/imaging/automask/survey.ts'
import { combineRuns, maskArea, peakWithin } from '../../src/imaging/clean/mask.ts'
import { scoped } from '../../src/kernels/heap.ts'
import { readMask } from '../kit/planes/clean-parts.ts'
import type { PlaneBeam } from '../kit/planes/image.ts'
import { readPlane } from '../kit/planes/pixels.ts'
import { residualOf } from './held.ts'
import type { GriddedPlane, Peaked } from './types.ts'

export type PlaneMaskPolicy = MaskPolicy<Artifact, PlaneBeam>

/** The MaskRuns of the pixels where the primary beam is above its limit. */
const seenArea = defineStage({
  name: 'noise area',
  version: 1,
  run({ beam, geometry }: { beam?: PlaneBeam; geometry: Geometry }, work): Artifact {
    const whole = Int32Array.of(0, geometry.nx * geometry.ny)
    if (!beam) return work.keep(whole)
    return work.keep(scoped(() => runsBeyond(readPlane(work, { kind: 'primaryBeam', beam }, geometry), whole, 0)))
  },
})

interface NoiseInput {
  readonly residual: Artifact
  readonly area: Artifact
  readonly fastnoise: boolean
  /** Without `fastnoise`, the pixels to leave out. */
  readonly mask?: Artifact
}

/** Also gives the largest absolute residual in the area. */
const measureNoise = defineStage({
  name: 'noise',
  version: 1,
  run({ residual, area, fastnoise, mask }: NoiseInput, work): ImageNoise & { readonly peak: number } {
    const runs = readMask(work, area)
    const outside = mask && combineRuns(runs, readMask(work, mask), (seen, masked) => seen && !masked)
    const pixels = residualOf(work, residual)
    const noise = (outside && noiseOf(pixels, outside)) ?? noiseOf(pixels, runs, !fastnoise)
    return { median: 0, sigma: 0, ...noise, peak: peakWithin(pixels, runs) }
  },
})

interface DrawInput {
  readonly residual: Artifact
  readonly geometry: Geometry
  readonly beam: Beam
  readonly area: Artifact
  readonly before: Artifact
  readonly levels: MaskLevels
  readonly shaping: Shaping
}

const drawMask = defineStage({
  name: 'automask',
  version: 1,
  reportRow: 'automask',
  run({ residual, geometry, beam, area, before, levels, shaping }: DrawInput, work): DrawnMask<Artifact> {
    const [allowed, old] = [readMask(work, area), readMask(work, before)]
    const pixels = residualOf(work, residual)
    const runs = nextMask(pixels, geometry, beam, allowed, old, levels, shaping)
    return { mask: work.keep(runs), pixels: maskArea(runs), peak: peakWithin(pixels, runs) }
  },
})

const maskedPeak = defineStage({
  name: 'peak',
  version: 1,
  run: ({ residual, mask }: { residual: Artifact; mask: Artifact }, work): number =>
    peakWithin(residualOf(work, residual), readMask(work, mask)),
})

export function measuresOf(
  work: Work,
  plane: GriddedPlane,
  policy: PlaneMaskPolicy,
  whole: Peaked,
): ResidualMeasures<Artifact> {
  const [{ geometry }, beam, residual] = [plane.aperture, plane.psf.beam as Beam, whole.pixels]
  return {
    peakIn: (mask) => (!mask ? whole.peak : mask.size === 0 ? 0 : work.call(maskedPeak, { residual, mask })),
    area: () => work.call(seenArea, { beam: policy.noise?.beam, geometry }),
    noise: (area, fastnoise, mask) => work.call(measureNoise, { residual, area, fastnoise, mask }),
    draw: (area, before, levels, shaping) =>
      work.call(drawMask, { residual, geometry, beam, area, before, levels, shaping }),
  }
}
