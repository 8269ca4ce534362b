// How a model stands to a field's baselines.

import type { SkyGrid } from '../../image/header.ts'
import type { Direction, Vector } from '../../sky/direction.ts'
import { frameConversion } from '../../sky/map-frames.ts'
import { toDirection } from '../../sky/projection.ts'
import { apply, localAxes, unitVector } from '../../sky/vectors.ts'
import type { PixelWindow } from '../gridding/gridder.ts'

/** A baseline's (u, v, w) times each gives a path in metres: to the model's middle, and for a pixel's step along x and y. */
export interface Aim {
  readonly middle: Vector
  readonly alongX: Vector
  readonly alongY: Vector
}

const NONE: Vector = [0, 0, 0]
/** Slopes are measured this many pixels each way, which keeps rounding out of them. */
const STEP = 16

/** l, m and n - 1 of a direction, as seen from a phase centre. */
function cosines(direction: Direction, centre: Direction): Vector {
  const [l, m, n] = apply(localAxes(centre), frameConversion(direction.frame, centre.frame)(unitVector(direction)))
  return [l, m, n - 1]
}

/** Exact at any distance. Without a position, the point is at the phase centre. */
export const aimAtPoint = (position: Direction | undefined, centre: Direction): Aim => ({
  middle: position ? cosines(position, centre) : NONE,
  alongX: NONE,
  alongY: NONE,
})

/** The sky is taken as flat, and touches the true one at the pixel (x, y). That is the gridder's own approximation. */
export function aimAtBox(grid: SkyGrid, [x, y]: readonly [number, number], box: PixelWindow, centre: Direction): Aim {
  const at = (dx: number, dy: number): Vector => cosines(toDirection(grid, x + dx, y + dy), centre)
  const vector = (part: (axis: number) => number): Vector => [part(0), part(1), part(2)]
  const slope = (ahead: Vector, behind: Vector): Vector => vector((axis) => (ahead[axis] - behind[axis]) / (2 * STEP))
  const [touch, alongX, alongY] = [at(0, 0), slope(at(STEP, 0), at(-STEP, 0)), slope(at(0, STEP), at(0, -STEP))]
  const [dx, dy] = [box.firstX + (box.width >> 1) - x, box.firstY + (box.height >> 1) - y]
  return { middle: vector((axis) => touch[axis] + dx * alongX[axis] + dy * alongY[axis]), alongX, alongY }
}
