// A plane of fluxes on another grid. Each old pixel is a quadrilateral among the new ones, and gives each a part of its
// flux in proportion to their overlap. So the flux is kept, even of a single pixel, and a flat sky stays flat.
import { doubles, scoped, zeroed } from '../kernels/heap.ts'
import type { Geometry } from './header.ts'
import { findRow, type Mapping } from './regrid-mapping.ts'

/** A corner this near a new pixel's edge is on it, so that rounding gives no flux to the neighbour. */
const ON_EDGE = 1e-5

/** The x and y of the (nx + 1) by (ny + 1) corners of the old pixels, where the new pixel (i, j) starts at (i, j). */
export function pixelCorners({ nx, ny }: Geometry, find: Mapping, decimates?: boolean): Float64Array {
  const corners = doubles(2 * (nx + 1) * (ny + 1))
  const stride = 2 * (nx + 1)
  for (let y = 0; y <= ny; y++) findRow(find, -0.5, y - 0.5, corners.subarray(y * stride, (y + 1) * stride), decimates)
  for (let at = 0; at < corners.length; at++) {
    const [place, edge] = [corners[at] + 0.5, Math.round(corners[at] + 0.5)]
    corners[at] = Math.abs(place - edge) < ON_EDGE ? edge : place
  }
  return corners
}

const clamp = (value: number): number => Math.min(Math.max(value, 0), 1)

/** The area of the unit square that lies below a line, signed as the line runs. Round a polygon, they sum to its part. */
function areaBelow(startX: number, startY: number, endX: number, endY: number): number {
  const [left, right] = [clamp(startX), clamp(endX)]
  if (left === right) return 0
  const slope = (endY - startY) / (endX - startX)
  const [first, last] = [startY + slope * (left - startX), startY + slope * (right - startX)]
  const [low, high] = [Math.min(first, last), Math.max(first, last)]
  const [bottom, top] = [clamp(low), clamp(high)]
  if (bottom === top) return (right - left) * top
  // Of a line that is all but level, both terms are tiny, and would be lost in a sum with `high` itself.
  const [inside, above] = [((top - bottom) * (top + bottom)) / 2, Math.max(high - 1, 0)]
  return ((right - left) * (inside + above)) / (high - low)
}

/** Less than this share of a pixel is only the rounding of `areaBelow`. */
const MIN_OVERLAP = 1e-12

/** Replaces `into`, but for those of its blanks that are given no flux. Blanks and infinities give none. */
export function shareByArea(
  pixels: Float32Array,
  from: Geometry,
  corners: Float64Array,
  into: Float32Array,
  { nx, ny }: Geometry,
): void {
  const stride = 2 * (from.nx + 1)
  scoped(() => {
    const sums = zeroed(doubles(nx * ny))
    for (let index = 0; index < pixels.length; index++) {
      if (pixels[index] === 0 || !Number.isFinite(pixels[index])) continue
      const at = 2 * (index + Math.floor(index / from.nx))
      const [ax, ay, bx, by] = [corners[at], corners[at + 1], corners[at + 2], corners[at + 3]]
      const [dx, dy, cx, cy] = [
        corners[at + stride],
        corners[at + stride + 1],
        corners[at + stride + 2],
        corners[at + stride + 3],
      ]
      const area = ((dx - bx) * (cy - ay) - (cx - ax) * (dy - by)) / 2
      const [right, top] = [Math.min(Math.max(ax, bx, cx, dx), nx), Math.min(Math.max(ay, by, cy, dy), ny)]
      for (let y = Math.max(Math.floor(Math.min(ay, by, cy, dy)), 0); y < top; y++) {
        for (let x = Math.max(Math.floor(Math.min(ax, bx, cx, dx)), 0); x < right; x++) {
          const overlap =
            areaBelow(ax - x, ay - y, bx - x, by - y) +
            areaBelow(bx - x, by - y, cx - x, cy - y) +
            areaBelow(cx - x, cy - y, dx - x, dy - y) +
            areaBelow(dx - x, dy - y, ax - x, ay - y)
          if (Math.abs(overlap) > MIN_OVERLAP) sums[y * nx + x] += (pixels[index] * overlap) / area
        }
      }
    }
    for (let at = 0; at < sums.length; at++) if (sums[at] !== 0 || !Number.isNaN(into[at])) into[at] = sums[at]
  })
}
