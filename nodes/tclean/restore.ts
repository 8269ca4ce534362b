// The stages that follow a plane's clean.

import * as Effect from 'effect/Effect'
import type { Failure } from '../../graph/core/errors.ts'
import { type Artifact, defineStage, type Work } from '../../graph/core/stage.ts'
import type { Context } from '../../graph/core/task.ts'
import { isNearBeam } from '../../src/image/common-beam.ts'
import { addRestored } from '../../src/image/gaussian.ts'
import type { Beam, Geometry } from '../../src/image/header.ts'
import { SMOOTHING_PLANES, smoothToBeam } from '../../src/image/smooth.ts'
import { OVERHEAD_BYTES } from '../../src/imaging/planes/memory.ts'
import { readComponents } from '../kit/planes/clean-parts.ts'
import { type Plane, storedPlane } from '../kit/planes/image.ts'
import { planeBytes } from '../kit/planes/pixels.ts'
import { memoryToClean } from './forecast.ts'
import { forgetPlane, residualOf, takeResidual } from './held.ts'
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

/** Keeps what `change` makes of a residual. The cycles' other images are let go first, to make room. */
function keepChanged(work: Work, residual: Artifact, change: (pixels: Float32Array) => void): Plane {
  const held = takeResidual(work, residual)
  try {
    forgetPlane()
    change(held.value)
    return storedPlane(work.keep(held.value))
  } finally {
    held.release()
  }
}

/** The model convolved with the plane's own beam, plus the residual. */
const restore = defineStage({
  name: 'restore',
  version: 2,
  reportRow: 'restore',
  run(input: RestoreInput, work): Plane {
    if (!input.model) return storedPlane(input.residual)
    const { geometry, ...parts } = input.model
    if (input.origin && isViewed(input)) return { kind: 'restored', ...input.origin, ...parts }
    const model = readComponents(work, parts.components)
    return keepChanged(work, input.residual, (pixels) => addRestored(model, parts.beam, geometry, pixels))
  },
})

interface BeamInput {
  readonly residual: Artifact
  readonly components?: Artifact
  /** The residual's own. */
  readonly beam: Beam
  readonly target: Beam
  readonly geometry: Geometry
}

/** The model convolved with another beam, plus the residual brought to that beam. */
const restoreInBeam = defineStage({
  name: 'beam',
  version: 4,
  reportRow: 'beam',
  run({ residual, components, beam, target, geometry }: BeamInput, work): Plane {
    const model = readComponents(work, components)
    return keepChanged(work, residual, (pixels) => {
      smoothToBeam(pixels, geometry, beam, target, true)
      addRestored(model, target, geometry, pixels)
    })
  },
})

/** Keeps the bytes of a plane's last residual, for a graph that asks for it. */
export const keepResidual = defineStage({
  name: 'residual',
  version: 1,
  reportRow: 'residual',
  run: (residual: Artifact, work): Artifact => work.keep(residualOf(work, residual)),
})

function restoreInput({ aperture, psf, dirty }: GriddedPlane, cleaned: CleanedPlane): RestoreInput {
  const { model: components, widePsf, residual } = cleaned
  if (!components || !psf.beam) return { residual: residual.pixels }
  return {
    residual: residual.pixels,
    model: { components, beam: psf.beam, geometry: aperture.geometry },
    origin: dirty && widePsf && { dirty: dirty.pixels, widePsf },
  }
}

/** Whether a plane must be brought to `target`, because its own beam will not do. */
const needsOtherBeam = ({ psf }: GriddedPlane, target?: Beam): target is Beam =>
  Boolean(target && psf.beam && !isNearBeam(psf.beam, target))

export const memoryToChangeBeam = (geometry: Geometry): number =>
  OVERHEAD_BYTES + (1 + 2 * SMOOTHING_PLANES) * planeBytes(geometry)

export const memoryToRestore = (plane: GriddedPlane, target?: Beam): number =>
  needsOtherBeam(plane, target) ? memoryToChangeBeam(plane.aperture.geometry) : 0

/** A plane of the restored image, in the beam `target` or else in its own. */
export function restoredPlane(work: Work, plane: GriddedPlane, cleaned: CleanedPlane, target?: Beam): Plane {
  if (!needsOtherBeam(plane, target)) return work.call(restore, restoreInput(plane, cleaned))
  const [{ geometry }, beam] = [plane.aperture, plane.psf.beam as Beam]
  return work.call(restoreInBeam, {
    residual: cleaned.residual.pixels,
    components: cleaned.model,
    beam,
    target,
    geometry,
  })
}

interface FinishInput {
  readonly plane: GriddedPlane
  readonly cleaned: CleanedPlane
  /** False for the residual. */
  readonly restores: boolean
  readonly target?: Beam
}

/** Restores a plane, or keeps its residual. That may have to be made again, and only the plane says what memory that takes. */
const finishPlane = defineStage({
  name: 'finish',
  version: 2,
  remote: true,
  cached: false,
  memory: ({ plane, cleaned, target }: FinishInput) =>
    Math.max(cleaned.model ? memoryToClean(plane) : 0, memoryToRestore(plane, target)),
  run: ({ plane, cleaned, restores, target }: FinishInput, work): Plane =>
    restores
      ? restoredPlane(work, plane, cleaned, target)
      : storedPlane(work.call(keepResidual, cleaned.residual.pixels)),
})

/** A plane of the restored image or of the residual. It goes to a worker only if there are pixels to make. */
export function finishedPlane(context: Context, input: FinishInput): Effect.Effect<Plane, Failure> {
  const { plane, cleaned, restores, target } = input
  if (restores && !needsOtherBeam(plane, target) && isViewed(restoreInput(plane, cleaned))) {
    return Effect.sync(() => restoredPlane(context.work, plane, cleaned))
  }
  if (!restores && !cleaned.model) return Effect.succeed(storedPlane(cleaned.residual.pixels))
  return Effect.map(context.map(finishPlane, [input], { prepare: Effect.succeed }), ([made]) => made)
}
