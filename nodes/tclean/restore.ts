// The stages that follow a plane's clean.

import * as Effect from 'effect/Effect'
import type { Failure } from '../../graph/core/errors.ts'
import { type Artifact, defineStage } from '../../graph/core/stage.ts'
import type { Context } from '../../graph/core/task.ts'
import { addRestored } from '../../src/image/gaussian.ts'
import type { Beam, Geometry } from '../../src/image/header.ts'
import { readComponents } from '../kit/planes/clean-parts.ts'
import { type Plane, storedPlane } from '../kit/planes/image.ts'
import { memoryToClean } from './forecast.ts'
import { residualOf, takeResidual } from './held.ts'
import type { CleanedPlane, GriddedPlane } from './types.ts'

/** A plane with no more components than this is restored on reading, which is quicker than writing it out. */
const VIEW_COMPONENTS = 12

export interface RestoreInput {
  readonly residual: Artifact
  /** Without it, the image is the residual. */
  readonly model?: { readonly components: Artifact; readonly beam: Beam; readonly geometry: Geometry }
  /** What the residual can be made from, if that is one convolution. */
  readonly origin?: { readonly dirty: Artifact; readonly widePsf: Artifact }
}

/** Whether restoring needs no pixels, and so no worker. */
const isViewed = ({ model, origin }: RestoreInput): boolean =>
  !model || (origin !== undefined && model.components.size <= 8 * VIEW_COMPONENTS)

/** The model convolved with the beam, plus the residual. */
export const restore = defineStage({
  name: 'restore',
  version: 1,
  reportRow: 'restore',
  run(input: RestoreInput, work): Plane {
    if (!input.model) return storedPlane(input.residual)
    const { geometry, ...parts } = input.model
    if (input.origin && isViewed(input)) return { kind: 'restored', ...input.origin, ...parts }
    const held = takeResidual(work, input.residual)
    try {
      addRestored(readComponents(work, parts.components), parts.beam, geometry, held.value)
      return storedPlane(work.keep(held.value))
    } finally {
      held.release()
    }
  },
})

/** Keeps the bytes of a plane's last residual, for a graph that asks for it. */
export const keepResidual = defineStage({
  name: 'residual',
  version: 1,
  reportRow: 'residual',
  run: (residual: Artifact, work): Artifact => work.keep(residualOf(work, residual)),
})

export function restoreInput({ aperture, psf, dirty }: GriddedPlane, cleaned: CleanedPlane): RestoreInput {
  const { model: components, widePsf, residual } = cleaned
  if (!components || !psf.beam) return { residual: residual.pixels }
  return {
    residual: residual.pixels,
    model: { components, beam: psf.beam, geometry: aperture.geometry },
    origin: dirty && widePsf && { dirty: dirty.pixels, widePsf },
  }
}

/** Restores a plane, or keeps its residual. That may have to be made again, and only the plane says what memory that takes. */
const finishPlane = defineStage({
  name: 'finish',
  version: 1,
  remote: true,
  cached: false,
  memory: ({ plane }) => memoryToClean(plane),
  run: ({ input, restores }: { plane: GriddedPlane; input: RestoreInput; restores: boolean }, work): Plane =>
    restores ? work.call(restore, input) : storedPlane(work.call(keepResidual, input.residual)),
})

/** A plane of the restored image or of the residual. It goes to a worker only if there are pixels to make. */
export function finishedPlane(
  context: Context,
  plane: GriddedPlane,
  cleaned: CleanedPlane,
  restores: boolean,
): Effect.Effect<Plane, Failure> {
  const input = restoreInput(plane, cleaned)
  if (restores && isViewed(input)) return Effect.sync(() => context.work.call(restore, input))
  if (!restores && !cleaned.model) return Effect.succeed(storedPlane(input.residual))
  return Effect.map(
    context.map(finishPlane, [{ plane, input, restores }], { prepare: Effect.succeed }),
    ([made]) => made,
  )
}
