// Extended components. A model with them is kept in layers, which is far smaller than its pixels: layer 0 holds points,
// and layer k the centres of the blobs whose radius is `radii[k - 1]`. A component's pixel is offset by layer * nx * ny.
import type { Geometry } from '../../image/header.ts'
import { filled, floats, integers, scoped, zeroed } from '../../kernels/heap.ts'
import { rawKernels } from '../../kernels/instance.ts'
import { KernelCache } from '../../kernels/kernel-cache.ts'
import type { Components } from './components.ts'

/** A model's layers share the range of a 32-bit pixel number, and each scale holds several images in memory. */
export const MAX_SCALES = 12

/** Schwab's rational approximation to the prolate spheroidal function, on each side of 0.75. */
const SPHEROIDAL = [
  { end: 0.75, above: [0.08203343, -0.3644705, 0.627866, -0.5335581, 0.2312756], below: [1, 0.8212018, 0.2078043] },
  { end: 1, above: [0.004028559, -0.03697768, 0.1021332, -0.1201436, 0.06412774], below: [1, 0.9599102, 0.2918724] },
]

function taperedParabola(squared: number): number {
  if (squared >= 1) return 0
  const { end, above, below } = SPHEROIDAL[squared < 0.5625 ? 0 : 1]
  const at = (terms: number[]): number => terms.reduceRight((sum, term) => sum * (squared - end * end) + term, 0)
  return ((1 - squared) * at(above)) / at(below)
}

/** Rows and columns from -half to half. */
export interface Blob {
  readonly half: number
  readonly pixels: Float32Array
}

/** How many pixels a blob reaches from its centre. */
export const reachOf = (radius: number): number => Math.max(0, Math.ceil(radius) - 1)

/** As in CASA, no blob is centred in this many pixels at the image's edge. A point may lie anywhere. */
export const borderOf = (radius: number): number => (radius > 0 ? Math.floor(1.5 * radius) + 1 : 0)

export const fitsImage = (radius: number, { nx, ny }: Geometry): boolean => 2 * borderOf(radius) < Math.min(nx, ny)

/** CASA's blob of this radius in pixels, with a sum of 1. */
export function blobOf(radius: number): Blob {
  const half = reachOf(radius)
  const side = 2 * half + 1
  const levels = Float64Array.from({ length: side * side }, (_, index) => {
    const [x, y] = [(index % side) - half, Math.floor(index / side) - half]
    return taperedParabola(half === 0 ? 0 : (x * x + y * y) / (radius * radius))
  })
  const sum = levels.reduce((a, b) => a + b)
  return { half, pixels: Float32Array.from(levels, (level) => level / sum) }
}

const blobs = new KernelCache<Blob>(MAX_SCALES + 1)

/** `blobOf` in the kernels' memory. It is valid until more than MAX_SCALES others have been asked for. */
export const heldBlob = (radius: number): Blob =>
  blobs.get(`${radius}`, () => {
    const { half, pixels } = blobOf(radius)
    return { half, pixels: filled(floats, pixels) }
  })

/** A layered model as points. */
export function flatten(model: Components, { nx, ny }: Geometry, radii: readonly number[]): Components {
  if (!(model.pixels[model.pixels.length - 1] >= nx * ny)) return model
  return scoped(() => {
    // Only the rows that the blobs reach are made.
    let [firstRow, endRow] = [ny, 0]
    for (const pixel of model.pixels) {
      const [y, half] = [Math.floor(pixel / nx) % ny, reachOf(radii[Math.floor(pixel / (nx * ny)) - 1] ?? 0)]
      firstRow = Math.min(firstRow, Math.max(0, y - half))
      endRow = Math.max(endRow, Math.min(ny, y + half + 1))
    }
    const image = zeroed(floats(nx * (endRow - firstRow)))
    for (let index = 0; index < model.pixels.length; ) {
      const layer = Math.floor(model.pixels[index] / (nx * ny))
      const { half, pixels } = heldBlob(layer === 0 ? 0 : radii[layer - 1])
      const side = 2 * half + 1
      for (; model.pixels[index] < (layer + 1) * nx * ny; index++) {
        const [x, y] = [model.pixels[index] % nx, Math.floor(model.pixels[index] / nx) % ny]
        const [left, bottom] = [Math.max(0, x - half), Math.max(0, y - half)]
        rawKernels.addPatch(
          image.byteOffset + 4 * ((bottom - firstRow) * nx + left),
          nx,
          pixels.byteOffset + 4 * ((bottom - y + half) * side + left - x + half),
          side,
          Math.min(nx, x + half + 1) - left,
          Math.min(ny, y + half + 1) - bottom,
          model.fluxes[index],
        )
      }
    }
    const places = integers(image.length)
    const count = rawKernels.gatherPixels(image.byteOffset, image.length, places.byteOffset, firstRow * nx)
    return { pixels: places.slice(0, count), fluxes: image.slice(0, count) }
  })
}
