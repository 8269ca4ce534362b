// Between a noise cube, which has the standard deviation of each pixel, and the sigma and levels of each plane.

import * as Effect from 'effect/Effect'
import type { Failure } from '../../../graph/core/errors.ts'
import type { Context } from '../../../graph/core/task.ts'
import { correctByBeam } from '../../../src/image/correct-by-beam.ts'
import { fillPlane } from '../../../src/image/plane.ts'
import { medianWithin } from '../../../src/image/select.ts'
import { runsBeyond } from '../../../src/imaging/automask/regions.ts'
import { floats, scoped } from '../../../src/kernels/heap.ts'
import { kernel } from '../../../src/kernels/instance.ts'
import { BLANK_PLANE, type Image, type Plane } from './image.ts'
import { byRows, readRows } from './pixels.ts'
import { planeStage } from './stage.ts'
import { planeView } from './view.ts'

/** The noise of a plane's pixels is `sigma` over their `levels`, which are 1 if null. */
export interface NoiseLevel {
  readonly sigma: number
  readonly levels: Plane | null
}

const QUOTIENT = 'noise.quotient'
/** A divisor must be above zero. */
const SMALLEST_FLOAT = 1.2e-38

/** `sigma` over `levels`. It is blank where those are not above zero, and where `like` is blank. */
const quotientView = planeView<NoiseLevel & { like?: Plane }>({
  name: QUOTIENT,
  version: 1,
  ...byRows(
    ({ levels, like }) => [levels, like].flatMap((plane) => plane ?? []),
    ({ sigma, levels, like }, geometry, work, rows) => {
      const pixels = fillPlane(floats(geometry.nx * (rows.end - rows.first)), sigma)
      if (levels) correctByBeam(pixels, () => readRows(work, levels, geometry, rows), true, SMALLEST_FLOAT)
      if (like) scoped(() => kernel('copyBlanks')(pixels, readRows(work, like, geometry, rows), pixels.length))
      return pixels
    },
  ),
})

/** The standard deviation of each pixel. It is blank where it is not known, and where `like` is blank. */
export function noisePlane({ sigma, levels }: NoiseLevel, like?: Plane): Plane {
  if (sigma === 0) return BLANK_PLANE
  return levels || like ? quotientView({ sigma, levels, ...(like && { like }) }) : { kind: 'constant', value: sigma }
}

/** What a plane was made from, if `noisePlane` made it as a view. */
export const levelBehind = (plane: Plane): NoiseLevel | undefined =>
  plane.kind === 'view' && plane.view === QUOTIENT ? (plane.spec as NoiseLevel) : undefined

const typicalNoise = planeStage({
  name: 'noise.typical',
  version: 1,
  run: (pixels) => medianWithin(pixels, runsBeyond(pixels, Int32Array.of(0, pixels.length), 0)) ?? 0,
})

/** One for each plane of a noise cube. Its pixels are multiplied by `scale`. */
export function splitNoiseCube(
  { header: { geometry }, planes }: Image,
  scale: number,
  context: Context,
): Effect.Effect<NoiseLevel[], Failure> {
  return context.forEach(planes, (plane): Effect.Effect<NoiseLevel, Failure> => {
    const known = levelBehind(plane)
    if (known) return Effect.succeed({ sigma: scale * known.sigma, levels: known.levels })
    return Effect.map(context.call(typicalNoise, { plane, geometry }), (sigma) => ({
      sigma: scale * sigma,
      levels: quotientView({ sigma, levels: plane }),
    }))
  })
}
