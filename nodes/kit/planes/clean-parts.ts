// Reading what a clean keeps.
import type { Artifact, Work } from '../../../graph/core/stage.ts'
import type { Geometry } from '../../../src/image/header.ts'
import { type Components, NO_COMPONENTS, unpackComponents } from '../../../src/imaging/clean/components.ts'
import type { MaskRuns } from '../../../src/imaging/clean/mask.ts'
import { packedPsfBytes, unpackPsf } from '../../../src/imaging/clean/packed-psf.ts'
import { centralReach, covers, firstPsfReach, wholeReach } from '../../../src/imaging/clean/psf-reach.ts'
import { newSymmetricKernel, type SymmetricKernel } from '../../../src/imaging/fourier/convolve.ts'
import { byteArray, scoped } from '../../../src/kernels/heap.ts'

export const newWidePsf = ({ nx, ny }: Geometry): SymmetricKernel => newSymmetricKernel(nx - 1, ny - 1)

/** Its size tells whether it is whole or central, and whether it was kept as floats or packed. */
export function readWidePsf(work: Work, psf: Artifact, geometry: Geometry): SymmetricKernel {
  const [x, y] = centralReach(geometry)
  const mayBeCentral = !covers(firstPsfReach(geometry, 0), wholeReach(geometry))
  const isCentral = mayBeCentral && [packedPsfBytes([x, y]), 4 * (2 * x + 1) * (y + 1)].includes(psf.size)
  const kernel = isCentral ? newSymmetricKernel(x, y) : newWidePsf(geometry)
  if (psf.size === kernel.pixels.byteLength) work.readInto(psf, kernel.pixels)
  else scoped(() => unpackPsf(work.readInto(psf, byteArray(psf.size)), kernel))
  return kernel
}

export function readComponents(work: Work, components?: Artifact): Components {
  return components ? unpackComponents(work.readInto(components, new Uint8Array(components.size))) : NO_COMPONENTS
}

export const readMask = (work: Work, mask: Artifact): MaskRuns => work.readInto(mask, new Int32Array(mask.size / 4))
