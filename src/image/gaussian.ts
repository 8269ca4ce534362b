import { boundsOf, type Components, rowsOfComponents } from '../imaging/clean/components.ts'
import { addConvolution, newSymmetricKernel, type SymmetricKernel, transferOf } from '../imaging/fourier/convolve.ts'
import { floats, scoped, zeroed } from '../kernels/heap.ts'
import { kernel } from '../kernels/instance.ts'
import { exp } from '../kernels/math.ts'
import { FALL, inverse, spreadOf } from './beam.ts'
import type { Beam, Geometry } from './header.ts'

const addPatch = kernel('addPatch')

/** A Gaussian is cut off where it has fallen to exp(-17), or 4e-8, which also is the share of its flux that is lost. */
export const LAST_EXPONENT = 17
/** A convolution by transforms costs about as much for each padded pixel as stamping this many pixels does. */
const STAMPED_PER_TRANSFORMED = 40

/** How far a Gaussian reaches along an axis on which this is its squared full width. */
export const gaussianReach = (squaredWidth: number): number => Math.sqrt((squaredWidth * LAST_EXPONENT) / FALL)

/** The beam with a peak of 1, out to where it is negligible or to the given half sizes, in the kernels' memory. */
export function gaussianKernel(beam: Beam, { cellX, cellY }: Geometry, maxX: number, maxY: number): SymmetricKernel {
  const spread = spreadOf(beam)
  const reach = (variance: number, cell: number): number => Math.floor(gaussianReach(variance) / cell)
  const gaussian = newSymmetricKernel(Math.min(reach(spread.xx, cellX), maxX), Math.min(reach(spread.yy, cellY), maxY))
  const { halfX, halfY, pixels } = gaussian
  const { xx, xy, yy } = inverse(spread)
  for (let row = 0, at = 0; row <= halfY; row++) {
    for (let column = -halfX; column <= halfX; column++, at++) {
      const x = column * cellX
      const y = row * cellY
      const exponent = FALL * (xx * x * x + 2 * xy * x * y + yy * y * y)
      pixels[at] = exponent > LAST_EXPONENT ? 0 : exp(-exponent)
    }
  }
  return gaussian
}

/** Both halves of a kernel, in rows of `stride` floats that end in zeros. */
export function wholeKernel({ halfX, halfY, pixels }: SymmetricKernel, stride: number): Float32Array {
  const whole = zeroed(floats(stride * (2 * halfY + 1)))
  for (let y = 0, at = 0; y <= halfY; y++) {
    for (let x = -halfX; x <= halfX; x++, at++) {
      whole[(halfY + y) * stride + halfX + x] = whole[(halfY - y) * stride + halfX - x] = pixels[at]
    }
  }
  return whole
}

/** Adds a model convolved with the unit-peak beam to `into`, which is in the kernels' memory. Nothing wraps round. */
export function addRestored(components: Components, beam: Beam, geometry: Geometry, into: Float32Array): void {
  if (components.pixels.length === 0) return
  const { nx, ny } = geometry
  scoped(() => {
    const gaussian = gaussianKernel(beam, geometry, nx - 1, ny - 1)
    const stamped = components.pixels.length * 2 * gaussian.pixels.length
    // Only the part of the image that the model's beams reach is transformed.
    const [bounds, { halfX, halfY }] = [boundsOf(components, nx), gaussian]
    const [left, bottom] = [Math.max(bounds.left - halfX, 0), Math.max(bounds.bottom - halfY, 0)]
    const [width, height] = [Math.min(bounds.right + halfX, nx) - left, Math.min(bounds.top + halfY, ny) - bottom]
    if (stamped < STAMPED_PER_TRANSFORMED * (width + halfX) * (height + halfY)) {
      return addStamps(components, gaussian, geometry, into)
    }
    const rows = rowsOfComponents(components, nx, left, bottom)
    addConvolution(rows, transferOf(gaussian, width, height), 1, into.subarray(bottom * nx + left), nx)
  })
}

/**
 * Neighbours in one row are summed in a band of their own, which is then added to the image. The band has no edges to
 * mind, and two short sums round less than one long one would.
 */
function addStamps(
  { pixels, fluxes }: Components,
  gaussian: SymmetricKernel,
  { nx, ny }: Geometry,
  into: Float32Array,
): void {
  const { halfX, halfY } = gaussian
  const width = 4 * Math.ceil((2 * halfX + 1) / 4)
  const stamp = wholeKernel(gaussian, width)
  const band = floats((nx + width) * (2 * halfY + 1))
  for (let first = 0, end = 1; first < pixels.length; first = end++) {
    const y = Math.floor(pixels[first] / nx)
    while (end < pixels.length && pixels[end] < (y + 1) * nx && pixels[end] - pixels[end - 1] < width) end++
    const bottom = Math.max(y - halfY, 0)
    const height = Math.min(y + halfY + 1, ny) - bottom
    const stride = pixels[end - 1] - pixels[first] + width
    const rows = stamp.byteOffset + 4 * (bottom - y + halfY) * width
    const isAlone = end === first + 1
    if (!isAlone) {
      zeroed(band.subarray(0, stride * height))
      for (let index = first; index < end; index++) {
        addPatch(
          band.byteOffset + 4 * (pixels[index] - pixels[first]),
          stride,
          rows,
          width,
          width,
          height,
          fluxes[index],
        )
      }
    }
    const origin = pixels[first] - y * nx - halfX
    const left = Math.max(origin, 0)
    const from = (isAlone ? rows : band.byteOffset) + 4 * (left - origin)
    const columns = Math.min(origin + stride, nx) - left
    addPatch(into.byteOffset + 4 * (bottom * nx + left), nx, from, stride, columns, height, isAlone ? fluxes[first] : 1)
  }
}
