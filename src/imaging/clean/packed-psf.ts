// A wide PSF is twice the size of its image, so it is stored as 16-bit integers with a step for each row. The error is
// 1.5e-5 of the row's largest value, which is far below the gridding's own in all but the few rows through the peak.

import { byteArray } from '../../kernels/heap.ts'
import { kernel, rawKernels } from '../../kernels/instance.ts'
import type { Reach, SymmetricKernel } from '../fourier/convolve.ts'

const unpackRows = kernel('unpackRows')

/** Below this `epsilon`, the PSF must be kept as floats. */
const MIN_PACKED_EPSILON = 5e-5

const rowBytes = ({ halfX }: Pick<SymmetricKernel, 'halfX'>): number => 4 + 16 * Math.ceil((2 * halfX + 1) / 8)

export const packedPsfBytes = ([halfX, halfY]: Reach): number => rowBytes({ halfX }) * (halfY + 1)

export function packPsf(psf: SymmetricKernel): Uint8Array {
  const [width, bytes] = [2 * psf.halfX + 1, rowBytes(psf)]
  const packed = byteArray(bytes * (psf.halfY + 1))
  for (let y = 0; y <= psf.halfY; y++) {
    const row = psf.pixels.byteOffset + 4 * width * y
    rawKernels.packRow(packed.byteOffset + bytes * y, row, width, rawKernels.largestMagnitude(row, width))
  }
  return packed
}

export function unpackPsf(packed: Uint8Array, into: SymmetricKernel): void {
  unpackRows(into.pixels, packed, 2 * into.halfX + 1, into.halfY + 1)
}

/** A wide PSF's bytes to keep: packed, in the caller's scope, unless `epsilon` is too fine for that. */
export const storedPsf = (psf: SymmetricKernel, epsilon: number): Float32Array | Uint8Array =>
  epsilon < MIN_PACKED_EPSILON ? psf.pixels : packPsf(psf)
