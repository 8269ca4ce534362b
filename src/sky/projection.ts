import type { ImageHeader } from '../image/header.ts'
import type { Direction } from './direction.ts'
import { convertDirection } from './frames.ts'
import { apply, applyInverse, directionOf, localAxes, unitVector } from './vectors.ts'

type Projection = Pick<ImageHeader, 'geometry' | 'centre' | 'referencePixel'>

/** In the SIN projection, counted from 0. NaN for the far half of the sky, which the projection does not show. */
export function toPixel(
  { geometry, centre, referencePixel }: Projection,
  direction: Direction,
): [x: number, y: number] {
  const { ra, dec } = convertDirection(direction, centre.frame)
  // Turning the centre to right ascension 0 makes it land exactly on the reference pixel.
  const [east, north, outward] = apply(localAxes({ ...centre, ra: 0 }), unitVector({ ra: ra - centre.ra, dec }))
  if (outward < 0) return [Number.NaN, Number.NaN]
  return [referencePixel[0] - east / geometry.cellX, referencePixel[1] + north / geometry.cellY]
}

/** In the image's frame. NaN for a pixel beyond the rim of the sky. */
export function toDirection({ geometry, centre, referencePixel }: Projection, x: number, y: number): Direction {
  const east = (referencePixel[0] - x) * geometry.cellX
  const north = (y - referencePixel[1]) * geometry.cellY
  const outward = Math.sqrt(1 - east * east - north * north)
  return directionOf(applyInverse(localAxes(centre), [east, north, outward]), centre.frame)
}
