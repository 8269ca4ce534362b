import { type Artifact, defineStage } from '../../graph/core/stage.ts'
import type { Geometry } from '../../src/image/header.ts'
import { blankPadding, noiseOf } from '../../src/image/noise.ts'
import { dilate, growInto, inConsecutive } from '../../src/image/threshold-mask.ts'
import { prune, runsBeyond } from '../../src/imaging/automask/regions.ts'
import { scoped } from '../../src/kernels/heap.ts'
import { readMask } from '../kit/planes/clean-parts.ts'
import { readEvenPlane, type UnevenPlane } from './noise-stages.ts'

/** In the unit of the image, or in robust standard deviations of the plane once its noise is made even. */
export interface Level {
  readonly value: number
  readonly inSigma: boolean
}

export interface CutPlan extends UnevenPlane {
  readonly geometry: Geometry
  readonly level: Level
  /** Islands of fewer pixels are left out. */
  readonly least: number
}

/** The MaskRuns of the pixels above a level. `lacksNoise` says that it was in sigma, and most pixels are equal. */
export const cutPlane = defineStage<CutPlan, { runs: Artifact; lacksNoise: boolean }>({
  name: 'makemask.cut',
  version: 3,
  reportRow: 'makemask',
  run: ({ geometry, level, least, ...uneven }, work) =>
    scoped(() => {
      const pixels = readEvenPlane(work, uneven, geometry)
      if (level.inSigma) blankPadding(pixels)
      const unit = level.inSigma ? (noiseOf(pixels, undefined, true)?.sigma ?? 1) : 1
      const above = runsBeyond(pixels, Int32Array.of(0, pixels.length), level.value * unit)
      return { runs: work.keep(prune(above, geometry, least)), lacksNoise: unit === 0 }
    }),
})

export interface ShapePlan {
  readonly geometry: Geometry
  /** The MaskRuns of this plane, at `at`, and of those within `minchans` of it. */
  readonly seeds: readonly Artifact[]
  readonly at: number
  readonly minchans: number
  readonly wider: Artifact | null
  /** Along x and y, in pixels. */
  readonly radii: readonly [number, number]
}

export const shapePlane = defineStage<ShapePlan, Artifact>({
  name: 'makemask.shape',
  version: 1,
  reportRow: 'makemask',
  run({ geometry, seeds, at, minchans, wider, radii }, work) {
    const near = seeds.map((runs) => readMask(work, runs))
    const kept = inConsecutive(near, at, minchans)
    return work.keep(dilate(wider ? growInto(kept, readMask(work, wider), geometry) : kept, geometry, radii))
  },
})
