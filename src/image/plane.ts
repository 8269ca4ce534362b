// Small operations on the pixels of whole planes.

import type { SymmetricKernel } from '../imaging/fourier/convolve.ts'
import { copyInto, filled, floats, scoped, zeroed } from '../kernels/heap.ts'
import { kernel } from '../kernels/instance.ts'
import { BLANK_BITS, type Geometry } from './header.ts'

/** The item for a channel, from a list that has one for each channel or else one for all. */
export const inChannel = <Item>(items: readonly Item[], channel: number): Item => items[items.length > 1 ? channel : 0]

/** `pixels` is in the kernels' memory. */
export function fillPlane(pixels: Float32Array, value: number): Float32Array {
  kernel('fillFloats')(pixels, value, pixels.length)
  if (Number.isNaN(value)) kernel('copyBlanks')(pixels, pixels, pixels.length)
  return pixels
}

/** Copies into `into` the part of a larger plane that starts at the pixel (x, y) and is `nx` wide. */
export function copyPart(
  whole: Float32Array,
  from: Geometry,
  x: number,
  y: number,
  into: Float32Array,
  nx: number,
): void {
  kernel('copyPatch')(into, nx, whole.subarray(y * from.nx + x), from.nx, nx, into.length / nx)
}

/** Blanks the pixels where `mask` is zero or blank. */
export function blankWhereZero(pixels: Float32Array, mask: Float32Array): void {
  const bits = new Int32Array(pixels.buffer, pixels.byteOffset, pixels.length)
  for (let index = 0; index < mask.length; index++) if (!mask[index]) bits[index] = BLANK_BITS
}

/** A copy in the kernels' memory, in which every NaN has the bits of a blank, so that equal planes have equal hashes. */
export function withCanonicalBlanks(values: Float32Array): Float32Array {
  const pixels = filled(floats, values)
  kernel('copyBlanks')(pixels, pixels, pixels.length)
  return pixels
}

/** An image of a PSF, centred on the pixel (floor(nx / 2), floor(ny / 2)). `read` gives a kernel that reaches its edges. */
export function unfoldPsf({ nx, ny }: Geometry, read: () => SymmetricKernel): Float32Array {
  const whole = floats(nx * ny)
  scoped(() => {
    const { halfX, pixels } = read()
    for (let y = 0; y < ny; y++) {
      const [row, centre] = [whole.subarray(y * nx, (y + 1) * nx), Math.abs(y - (ny >> 1)) * (2 * halfX + 1) + halfX]
      if (y >= ny >> 1) copyInto(row, pixels.subarray(centre - (nx >> 1), centre - (nx >> 1) + nx))
      else for (let x = 0; x < nx; x++) row[x] = pixels[centre + (nx >> 1) - x]
    }
  })
  return whole
}

/** Planes, each with its weight. `Source` is whatever the caller reads a plane from. */
export type WeightedPlanes<Source> = readonly { readonly plane: Source; readonly weight: number }[]

/** A weighted sum of planes, which is blank wherever any of them is. */
export function sumOfPlanes<Source>(
  terms: WeightedPlanes<Source>,
  { nx, ny }: Geometry,
  read: (plane: Source) => Float32Array,
): Float32Array {
  const sum = zeroed(floats(nx * ny))
  for (const { plane, weight } of terms) scoped(() => kernel('addWeightedPlane')(sum, read(plane), sum.length, weight))
  return sum
}
