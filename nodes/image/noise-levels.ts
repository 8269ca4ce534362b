// How the noise of each plane varies across the sky, for thresholds in sigma and for uncertainties.
import * as Effect from 'effect/Effect'
import type { Failure } from '../../graph/core/errors.ts'
import type { Context } from '../../graph/core/task.ts'
import { beamArea, largestBeam } from '../../src/image/beam.ts'
import { range } from '../../src/image/noise/correlation.ts'
import type { Image, Plane } from '../kit/planes/image.ts'
import { planeMemory } from '../kit/planes/pixels.ts'
import { LEVELS_MEMORY, measuredLevels } from './noise-stages.ts'

/** The noise is mapped from at most this many planes, spread through the cube. */
const MAX_PLANES = 25
/** In pixels, for an image that has no beam. */
const USUAL_BEAM_AREA = 18

/** The primary beam that tclean divided a plane by, if it did. */
export const knownLevels = (plane: Plane): Plane | null =>
  plane.kind === 'corrected' ? { kind: 'primaryBeam', beam: plane.beam } : null

/**
 * For each plane, what to multiply it by so that its noise is even, or null if it is even already. That is the primary
 * beam for tclean's `.pbcor`, and is measured for any other image.
 */
export function noiseLevels(
  { header, planes, beams }: Image,
  context: Context,
): Effect.Effect<(Plane | null)[], Failure> {
  const varied = planes.filter(({ kind }) => kind !== 'constant')
  if (varied.every(knownLevels)) return Effect.succeed(planes.map(knownLevels))
  const { geometry } = header
  const count = Math.min(MAX_PLANES, varied.length)
  const beam = largestBeam(beams ?? [])
  const plan = {
    planes: range(0, count).map((at) => varied[Math.floor(((at + 0.5) * varied.length) / count)]),
    geometry,
    beamPixels: beam ? beamArea(beam) / (geometry.cellX * geometry.cellY) : USUAL_BEAM_AREA,
  }
  return Effect.map(context.call(measuredLevels, plan, planeMemory(geometry) + LEVELS_MEMORY), (pixels) =>
    planes.map(() => pixels && { kind: 'pixels', pixels }),
  )
}
