// How a plane's residual follows from its model.
import type { Artifact, Work } from '../../graph/core/stage.ts'
import { major, widePsf } from './cycles.ts'
import type { Added } from './deconvolvers/minor.ts'
import { mosaicOperator } from './mosaic/operator.ts'
import { inAllTerms } from './taylor/major.ts'
import type { CleanState, GriddedPlane, Peaked } from './types.ts'

export interface Operator {
  /** Before any component is taken. */
  readonly first: CleanState
  /** Whether the residual is just the dirty image less the wide PSF convolved with the model. */
  readonly isConvolution: boolean
  /** The wide PSF that minor cycles subtract. It is made when first asked for. */
  psf(): Artifact
  /** The part of a mask, or of the image, where components may fall. Absent if they may fall anywhere. */
  within?(mask?: Artifact): Artifact
  /** A major cycle. */
  next(before: CleanState, added: Added): CleanState
}

function convolution(work: Work, { aperture, dirty }: GriddedPlane, radii: readonly number[]): Operator {
  const residual = dirty as Peaked
  let known: Artifact | undefined
  const psf = (): Artifact => {
    known ??= work.call(widePsf, aperture)
    return known
  }
  const fixed = { dirty: residual.pixels, geometry: aperture.geometry, radii: radii.length > 0 ? radii : undefined }
  return {
    first: { residual, flux: 0, chain: 0 },
    isConvolution: true,
    psf,
    next: (before, { components }) => work.call(major, { ...fixed, psf: psf(), before, added: components }),
  }
}

/** `radii` are those of the model's layers. */
export function operatorOf(work: Work, plane: GriddedPlane, radii: readonly number[]): Operator {
  if (plane.mosaic) return mosaicOperator(work, plane.mosaic, plane.dirty as Peaked, radii)
  if (plane.taylor) return inAllTerms(work, plane, radii, convolution(work, plane, radii))
  return convolution(work, plane, radii)
}
