// Extended components. A model with them is kept in layers, which is far smaller than its pixels: layer 0 holds points,
// and layer k the centres of the blobs whose radius is `radii[k - 1]`. A component's pixel is offset by layer * nx * ny.
import type { Geometry } from '../image/header.ts'
import type { Components } from './components.ts'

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

/** CASA's blob of this radius in pixels, with a sum of 1: rows and columns from -half to half. */
export function blobOf(radius: number): { half: number; pixels: Float32Array } {
  const half = Math.max(0, Math.ceil(radius) - 1)
  const side = 2 * half + 1
  const levels = Float64Array.from({ length: side * side }, (_, index) => {
    const [x, y] = [(index % side) - half, Math.floor(index / side) - half]
    return taperedParabola(half === 0 ? 0 : (x * x + y * y) / (radius * radius))
  })
  const sum = levels.reduce((a, b) => a + b)
  return { half, pixels: Float32Array.from(levels, (level) => level / sum) }
}

/** A layered model as points. */
export function flatten(model: Components, { nx, ny }: Geometry, radii: readonly number[]): Components {
  if (!(model.pixels[model.pixels.length - 1] >= nx * ny)) return model
  const blobs = [0, ...radii].map(blobOf)
  const image = new Float32Array(nx * ny)
  for (const [index, place] of model.pixels.entries()) {
    const { half, pixels } = blobs[Math.floor(place / (nx * ny))]
    const [x0, y0] = [place % nx, Math.floor(place / nx) % ny]
    for (let y = Math.max(0, y0 - half); y <= Math.min(ny - 1, y0 + half); y++) {
      for (let x = Math.max(0, x0 - half); x <= Math.min(nx - 1, x0 + half); x++) {
        image[y * nx + x] += model.fluxes[index] * pixels[(y - y0 + half) * (2 * half + 1) + x - x0 + half]
      }
    }
  }
  const pixels = Int32Array.from(image.keys()).filter((pixel) => image[pixel] !== 0)
  return { pixels, fluxes: Float32Array.from(pixels, (pixel) => image[pixel]) }
}
