// The stages that follow a plane's clean.
import { type Artifact, defineStage, type Work } from '../../graph/core/stage.ts'
import { addRestored } from '../../src/image/gaussian.ts'
import type { Beam, Geometry } from '../../src/image/header.ts'
import { readComponents } from '../kit/planes/clean-parts.ts'
import type { Plane } from '../kit/planes/image.ts'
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
export const isViewed = ({ model, origin }: RestoreInput): boolean =>
  !model || (origin !== undefined && model.components.size <= 8 * VIEW_COMPONENTS)

/** The model convolved with the beam, plus the residual. */
export const restore = defineStage({
  name: 'restore',
  version: 1,
  remote: true,
  reportRow: 'restore',
  run(input: RestoreInput, work): Plane {
    if (!input.model) return { kind: 'pixels', pixels: input.residual }
    const { geometry, ...parts } = input.model
    if (input.origin && isViewed(input)) return { kind: 'restored', ...input.origin, ...parts }
    const held = takeResidual(work, input.residual)
    try {
      addRestored(readComponents(work, parts.components), parts.beam, geometry, held.value)
      return { kind: 'pixels', pixels: work.keep(held.value) }
    } finally {
      held.release()
    }
  },
})

/** Keeps the bytes of a plane's last residual, for a graph that asks for it. */
export const keepResidual = defineStage({
  name: 'residual',
  version: 1,
  remote: true,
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

/** The products that are best made while a plane's residual is still in memory. */
export interface Wanted {
  readonly image: boolean
  readonly residual: boolean
}

export function keepProducts(work: Work, plane: GriddedPlane, cleaned: CleanedPlane, wanted: Wanted): void {
  if (wanted.residual) work.call(keepResidual, cleaned.residual.pixels)
  if (wanted.image && !cleaned.higher) work.call(restore, restoreInput(plane, cleaned))
}
