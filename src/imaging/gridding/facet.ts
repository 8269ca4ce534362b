// A box of an image that is gridded about its own middle, and how far the sky curves away from it.
import type { Geometry } from '../../image/header.ts'
import { square } from '../../kernels/math.ts'
import { SPEED_OF_LIGHT } from '../../sky/spectral/axis.ts'
import { offsetOf } from '../mosaic/patch.ts'
import type { PixelWindow } from './gridder.ts'
import type { Extent } from './samples.ts'
import type { DepthRange } from './w-layers.ts'

/** The whole of an image in the SIN projection, or one pointing's patch of it. */
export interface Facet {
  readonly geometry: Geometry
  /** Counted from the image's first pixel. */
  readonly box: PixelWindow
}

export const wholeFacet = (geometry: Geometry): Facet => ({
  geometry,
  box: { firstX: 0, firstY: 0, width: geometry.nx, height: geometry.ny },
})

const outward = (l: number, m: number): number => Math.sqrt(Math.max(0, 1 - square(l) - square(m)))

/** The direction cosines of a facet's middle, from the image's centre. */
export function middleOf({ box, geometry }: Facet): [l: number, m: number, n: number] {
  const [l, m] = offsetOf(box, geometry)
  return [l, m, outward(l, m)]
}

/** The depth of a pixel, counted from the box's first: its n, less that of the plane that touches the sky at the middle. */
export function depthIn(facet: Facet): (x: number, y: number) => number {
  const { box, geometry } = facet
  const [l, m, n] = middleOf(facet)
  return (x, y) => {
    const [east, north] = [((box.width >> 1) - x) * geometry.cellX, (y - (box.height >> 1)) * geometry.cellY]
    return outward(l + east, m + north) - n + (l * east + m * north) / n
  }
}

export function depthsOf(facet: Facet): DepthRange {
  const [depthAt, right, top] = [depthIn(facet), facet.box.width - 1, facet.box.height - 1]
  return [Math.min(depthAt(0, 0), depthAt(right, 0), depthAt(0, top), depthAt(right, top)), 0]
}

/** A bound on what `wOfRows` gives, in wavelengths, from the extent of samples that are aimed at the facet's middle. */
export function maxWOf(facet: Facet, { u, v, w }: Extent): number {
  const [l, m] = middleOf(facet)
  return w + Math.abs(l) * u + Math.abs(m) * v
}

/**
 * Each row's w towards the image's centre, in seconds, which is what multiplies a depth. It is negated where u is
 * negative, as the row's values are conjugated there. `rotation` aims the rows' `uvw`, in metres, at the facet's middle.
 */
export function wOfRows(uvw: Float64Array, facet: Facet, rotation?: readonly number[]): Float64Array {
  const [l, m, n] = middleOf(facet)
  const [a, b, c, d, e, f, g, h, i] = rotation ?? [1, 0, 0, 0, 1, 0, 0, 0, 1]
  const all = new Float64Array(uvw.length / 3)
  for (let row = 0; row < all.length; row++) {
    const [x, y, z] = [
      uvw[3 * row] / SPEED_OF_LIGHT,
      uvw[3 * row + 1] / SPEED_OF_LIGHT,
      uvw[3 * row + 2] / SPEED_OF_LIGHT,
    ]
    const u = a * x + b * y + c * z
    const w = n * (g * x + h * y + i * z - l * u - m * (d * x + e * y + f * z))
    if (Number.isFinite(w)) all[row] = u < 0 ? -w : w
  }
  return all
}
