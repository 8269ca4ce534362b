// Where a model lies, as a field's baselines see it.
import type { SkyGrid } from '../../image/header.ts'
import type { Direction, Vector } from '../../sky/direction.ts'
import { frameConversion } from '../../sky/map-frames.ts'
import { localOf, toDirection } from '../../sky/projection.ts'
import { add, apply, applyInverse, dot, localAxes, norm, scale, unitVector } from '../../sky/vectors.ts'
import type { PixelWindow } from '../gridding/gridder.ts'
import type { DepthRange } from '../gridding/w-layers.ts'

/** A baseline's (u, v, w) times each gives a path in metres: to the model's middle, and for a pixel's step along x and y. */
export interface Placement {
  readonly middle: Vector
  readonly alongX: Vector
  readonly alongY: Vector
}

type Point = readonly [x: number, y: number]
type VectorAt = (x: number, y: number) => Vector

const NONE: Vector = [0, 0, 0]
const OUTWARD: Vector = [0, 0, 1]
/** Slopes are measured this many pixels each way, which keeps rounding out of them. */
const STEP = 16

/** l, m and n - 1 of a direction, as seen from a phase centre. */
function cosines(direction: Direction, centre: Direction): Vector {
  const [l, m, n] = apply(localAxes(centre), frameConversion(direction.frame, centre.frame)(unitVector(direction)))
  return [l, m, n - 1]
}

const cosinesOfPixels =
  (grid: SkyGrid, centre: Direction): VectorAt =>
  (x, y) =>
    cosines(toDirection(grid, x, y), centre)

export const middleOfBox = (box: PixelWindow): Point => [box.firstX + (box.width >> 1), box.firstY + (box.height >> 1)]

const cornersOf = ({ firstX, firstY, width, height }: PixelWindow): Point[] =>
  [firstY, firstY + height - 1].flatMap((y): Point[] => [
    [firstX, y],
    [firstX + width - 1, y],
  ])

/** The plane that touches a surface at a pixel. */
function tangentPlane(at: VectorAt, [x, y]: Point, box: PixelWindow): Placement {
  const slope = (dx: number, dy: number): Vector => scale(add(at(x + dx, y + dy), at(x - dx, y - dy), -1), 0.5 / STEP)
  const [alongX, alongY, [middleX, middleY]] = [slope(STEP, 0), slope(0, STEP), middleOfBox(box)]
  return { middle: add(add(at(x, y), alongX, middleX - x), alongY, middleY - y), alongX, alongY }
}

/** How far a surface lies from a plane, at each pixel. */
function gapFrom(at: VectorAt, { middle, alongX, alongY }: Placement, box: PixelWindow): VectorAt {
  const [middleX, middleY] = middleOfBox(box)
  return (x, y) => add(add(add(at(x, y), middle, -1), alongX, middleX - x), alongY, middleY - y)
}

/** Exact at any distance. Without a position, the point is at the phase centre. */
export const placePoint = (position: Direction | undefined, centre: Direction): Placement => ({
  middle: position ? cosines(position, centre) : NONE,
  alongX: NONE,
  alongY: NONE,
})

/** The sky is taken as flat, and touches the true one at the pixel `touch`. That is the gridder's own approximation. */
export const placeBox = (grid: SkyGrid, touch: Point, box: PixelWindow, centre: Direction): Placement =>
  tangentPlane(cosinesOfPixels(grid, centre), touch, box)

/** How the sky curves away from the plane that touches it at a box's middle. */
export interface Curvature {
  /** The direction of depth, along east, north and outward at the image's reference pixel. */
  readonly normal: Vector
  readonly depths: DepthRange
  /** In radians, for a pixel of the image. */
  depthAt(x: number, y: number): number
}

export function curvatureOf(grid: SkyGrid, box: PixelWindow): Curvature {
  const local: VectorAt = (x, y) => localOf(grid, x, y)
  const gapAt = gapFrom(local, tangentPlane(local, middleOfBox(box), box), box)
  const gaps = cornersOf(box).map((corner) => gapAt(...corner))
  // In the SIN projection every gap is straight inward. In the others they nearly agree, and their mean serves.
  const total = gaps.reduce((sum, gap) => add(sum, gap))
  const normal = norm(total) > 0 ? scale(total, -1 / norm(total)) : OUTWARD
  const depths = gaps.map((gap) => dot(normal, gap))
  return {
    normal,
    depths: [Math.min(0, ...depths), Math.max(0, ...depths)],
    depthAt: (x, y) => dot(normal, gapAt(x, y)),
  }
}

/** The direction of depth along a field's u, v and w. */
export function normalFrom(grid: SkyGrid, { normal }: Curvature, centre: Direction): Vector {
  const onSky = frameConversion(grid.centre.frame, centre.frame)(applyInverse(localAxes(grid.centre), normal))
  return apply(localAxes(centre), onSky)
}

/** How far the corners of a box truly lie from where a placement puts them, with their depths if there is a curvature. */
export function cornerErrors(
  grid: SkyGrid,
  box: PixelWindow,
  centre: Direction,
  placement: Placement,
  curvature?: Curvature,
): Vector[] {
  const gapAt = gapFrom(cosinesOfPixels(grid, centre), placement, box)
  const normal = curvature ? normalFrom(grid, curvature, centre) : NONE
  return cornersOf(box).map((corner) => add(gapAt(...corner), normal, -(curvature?.depthAt(...corner) ?? 0)))
}
