// The major cycle: residual = dirty - PSF * model. It needs no visibilities, because the PSF covers every offset.

import type { Geometry } from '../../image/header.ts'
import { scoped } from '../../kernels/heap.ts'
import { kernel } from '../../kernels/instance.ts'
import { addConvolution, type SymmetricKernel, type Transfer } from '../fourier/convolve.ts'
import { type Components, forKernels, rowsOfComponents } from './components.ts'

const subtractComponents = kernel('subtractComponents')

/** Measured: a convolution by transforms costs about as much as subtracting this many components one by one. */
export const FEW_COMPONENTS = 48

export function subtractDirectly(
  residual: Float32Array,
  model: Components,
  psf: SymmetricKernel,
  { nx, ny }: Geometry,
): void {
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

export function subtractByTransform(residual: Float32Array, model: Components, psf: Transfer): void {
  addConvolution(rowsOfComponents(model, psf.nx), psf, -1, residual)
}

/** Subtracts by the quicker of the two ways. Only the form of the PSF that it needs is asked for. */
export function subtractModel(
  residual: Float32Array,
  model: Components,
  geometry: Geometry,
  psf: () => SymmetricKernel,
  transfer: () => Transfer,
): void {
  if (model.pixels.length > FEW_COMPONENTS) subtractByTransform(residual, model, transfer())
  else subtractDirectly(residual, model, psf(), geometry)
}
