// The major cycle: residual = dirty - PSF * model. It needs no visibilities, because the PSF covers every offset
// from a component to a pixel.

import type { Geometry } from '../../image/header.ts'
import { scoped } from '../../kernels/heap.ts'
import { kernel } from '../../kernels/instance.ts'
import { addConvolution, type Reach, requireReach, type SymmetricKernel, type Transfer } from '../fourier/convolve.ts'
import { boundsOf, type Components, forKernels, rowsOfComponents } from './components.ts'
import { reachFrom } from './psf-reach.ts'

const subtractComponents = kernel('subtractComponents')

/** Measured: a convolution by transforms costs about as much as subtracting this many components one by one. */
export const FEW_COMPONENTS = 48

export function subtractDirectly(
  residual: Float32Array,
  model: Components,
  psf: SymmetricKernel,
  { nx, ny }: Geometry,
): void {
  if (model.pixels.length === 0) return
  requireReach([psf.halfX, psf.halfY], reachFrom(boundsOf(model, nx), { nx, ny }))
  scoped(() => {
    const { pixels, fluxes } = forKernels(model)
    subtractComponents(
      residual,
      nx,
      ny,
      psf.pixels.subarray(psf.halfX),
      2 * psf.halfX + 1,
      pixels,
      fluxes,
      pixels.length,
    )
  })
}

/** `transfer` gives the PSF's, for a model that needs at least this reach. */
export function subtractByTransform(
  residual: Float32Array,
  model: Components,
  geometry: Pick<Geometry, 'nx' | 'ny'>,
  transfer: (within: Reach) => Transfer,
): void {
  if (model.pixels.length === 0) return
  const needed = reachFrom(boundsOf(model, geometry.nx), geometry)
  const own = transfer(needed)
  if (own.within) requireReach(own.within, needed)
  addConvolution(rowsOfComponents(model, geometry.nx), own, -1, residual)
}

/** Subtracts by the quicker of the two ways. Only the form of the PSF that it needs is asked for. */
export function subtractModel(
  residual: Float32Array,
  model: Components,
  geometry: Geometry,
  psf: () => SymmetricKernel,
  transfer: (within: Reach) => Transfer,
): void {
  if (model.pixels.length > FEW_COMPONENTS) subtractByTransform(residual, model, geometry, transfer)
  else subtractDirectly(residual, model, psf(), geometry)
}
