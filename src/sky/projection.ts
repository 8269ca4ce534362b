// Between pixels and the sky, after Calabretta & Greisen (2002, A&A 395, 1077). Each projection is written for unit
// vectors along (east, north, outward) at the reference direction, so that the usual ones need no angles.
import type { ProjectionName, SkyGrid } from '../image/header.ts'
import { atan2, cos, hypot, sin } from '../kernels/math.ts'
import type { Direction, Vector } from './direction.ts'
import { frameConversion } from './map-frames.ts'
import { apply, applyInverse, directionOf, localAxes, unitVector } from './vectors.ts'

type MapPoint = [number, number]
type Slant = NonNullable<SkyGrid['slant']>

/** `flatten` gives (east, north) on the map, in radians, and `lift` undoes it. Both give NaN for what is not shown. */
interface Projection {
  flatten(local: Vector, slant: Slant): MapPoint
  lift(east: number, north: number, slant: Slant): Vector
}

const NOWHERE: Vector = [Number.NaN, Number.NaN, Number.NaN]
const NO_SLANT: Slant = [0, 0]

/**
 * A zenithal projection, which only scales the distance from the centre by `stretch`. `unstretch` takes a squared
 * radius on the map, and gives the inverse factor and the outward component.
 */
function zenithal(stretch: (local: Vector) => number, unstretch: (squared: number) => MapPoint): Projection {
  return {
    flatten: (local) => [local[0] * stretch(local), local[1] * stretch(local)],
    lift(east, north) {
      const [factor, outward] = unstretch(east * east + north * north)
      return [east * factor, north * factor, outward]
    },
  }
}

/**
 * A projection whose rows are parallels of latitude. `shrink` gives a row's relative length, from the latitude's
 * cosine.
 */
function cylindrical(shrink: (cosine: number) => number): Projection {
  return {
    flatten([east, north, outward]) {
      const cosine = hypot(east, outward)
      return [atan2(east, outward) * shrink(cosine), atan2(north, cosine)]
    },
    lift(east, north) {
      const cosine = cos(north)
      const longitude = east / shrink(cosine)
      if (Math.abs(north) > Math.PI / 2 || Math.abs(longitude) > Math.PI) return NOWHERE
      return [cosine * sin(longitude), sin(north), cosine * cos(longitude)]
    },
  }
}

const PROJECTIONS: Readonly<Record<ProjectionName, Projection>> = {
  SIN: {
    flatten([east, north, outward], [xi, eta]) {
      if (outward + xi * east + eta * north < 0) return [Number.NaN, Number.NaN]
      return [east + xi * (1 - outward), north + eta * (1 - outward)]
    },
    lift(east, north, [xi, eta]) {
      if (xi === 0 && eta === 0) return [east, north, Math.sqrt(1 - east * east - north * north)]
      // The depth d = 1 - outward is the smaller root of (1 + xi^2 + eta^2) d^2 - 2 half d + squared = 0.
      const [half, squared] = [1 + xi * east + eta * north, east * east + north * north]
      const depth = squared / (half + Math.sqrt(half * half - (1 + xi * xi + eta * eta) * squared))
      return [east - xi * depth, north - eta * depth, 1 - depth]
    },
  },
  TAN: zenithal(
    ([, , outward]) => (outward > 0 ? 1 / outward : Number.NaN),
    (squared) => [1 / Math.sqrt(1 + squared), 1 / Math.sqrt(1 + squared)],
  ),
  ARC: zenithal(
    ([east, north, outward]) =>
      east === 0 && north === 0 ? 1 : atan2(hypot(east, north), outward) / hypot(east, north),
    (squared) => {
      const radius = Math.sqrt(squared)
      return [radius === 0 ? 1 : radius > Math.PI ? Number.NaN : sin(radius) / radius, cos(radius)]
    },
  ),
  STG: zenithal(
    ([, , outward]) => 2 / (1 + outward),
    (squared) => [4 / (4 + squared), (4 - squared) / (4 + squared)],
  ),
  ZEA: zenithal(
    ([, , outward]) => Math.sqrt(2 / (1 + outward)),
    (squared) => [Math.sqrt(1 - squared / 4), 1 - squared / 2],
  ),
  CAR: cylindrical(() => 1),
  SFL: cylindrical((cosine) => cosine),
}

export const PROJECTION_NAMES = Object.keys(PROJECTIONS) as readonly ProjectionName[]

export const isCylindrical = (name: ProjectionName | undefined): boolean => name === 'CAR' || name === 'SFL'

function pixelOf(grid: SkyGrid, local: Vector): MapPoint {
  const { geometry, referencePixel, projection = 'SIN', slant = NO_SLANT, rotation } = grid
  const [east, north] = PROJECTIONS[projection].flatten(local, slant)
  if (!rotation) return [referencePixel[0] - east / geometry.cellX, referencePixel[1] + north / geometry.cellY]
  const [a, b, c, d] = rotation
  const determinant = a * d - b * c
  return [
    referencePixel[0] - (d * east + b * north) / determinant / geometry.cellX,
    referencePixel[1] + (c * east + a * north) / determinant / geometry.cellY,
  ]
}

/** A pixel's unit vector, along east, north and outward at the reference pixel. */
export function localOf(grid: SkyGrid, x: number, y: number): Vector {
  const { geometry, referencePixel, projection = 'SIN', slant = NO_SLANT, rotation } = grid
  const [left, up] = [(referencePixel[0] - x) * geometry.cellX, (y - referencePixel[1]) * geometry.cellY]
  if (!rotation) return PROJECTIONS[projection].lift(left, up, slant)
  const [a, b, c, d] = rotation
  return PROJECTIONS[projection].lift(a * left - b * up, d * up - c * left, slant)
}

/** The pixel of a direction, counted from 0. NaN for a part of the sky that the projection does not show. */
export function toPixel(grid: SkyGrid, direction: Direction): [x: number, y: number] {
  const { centre } = grid
  const { ra, dec } =
    direction.frame === centre.frame
      ? direction
      : directionOf(frameConversion(direction.frame, centre.frame)(unitVector(direction)), centre.frame)
  // Turning the centre to right ascension 0 makes it land exactly on the reference pixel.
  return pixelOf(grid, apply(localAxes({ ...centre, ra: 0 }), unitVector({ ra: ra - centre.ra, dec })))
}

/** The direction of a pixel, in the image's frame. NaN for a pixel beyond the rim of the sky. */
export function toDirection(grid: SkyGrid, x: number, y: number): Direction {
  return directionOf(applyInverse(localAxes(grid.centre), localOf(grid, x, y)), grid.centre.frame)
}

/** The function that finds a pixel of one grid in another. */
export function pixelMapping(from: SkyGrid, to: SkyGrid): (x: number, y: number) => [x: number, y: number] {
  const [fromAxes, toAxes] = [localAxes(from.centre), localAxes(to.centre)]
  const convert = frameConversion(from.centre.frame, to.centre.frame)
  return (x, y) => pixelOf(to, apply(toAxes, convert(applyInverse(fromAxes, localOf(from, x, y)))))
}
