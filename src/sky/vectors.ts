// Vectors in three dimensions, and directions as unit vectors.
import { atan2, cos, hypot, sin } from '../kernels/math.ts'
import type { Direction, Vector } from './direction.ts'

/** By rows. */
export type Matrix3 = readonly [Vector, Vector, Vector]

export const dot = (a: Vector, b: Vector): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2]

export const scale = (a: Vector, factor: number): Vector => [a[0] * factor, a[1] * factor, a[2] * factor]

/** a + factor x b */
export const add = (a: Vector, b: Vector, factor = 1): Vector => [
  a[0] + factor * b[0],
  a[1] + factor * b[1],
  a[2] + factor * b[2],
]

export const norm = (a: Vector): number => Math.sqrt(dot(a, a))

export const apply = (matrix: Matrix3, a: Vector): Vector => [dot(matrix[0], a), dot(matrix[1], a), dot(matrix[2], a)]

/** Undoes `apply`, for a rotation. */
export const applyInverse = (matrix: Matrix3, a: Vector): Vector =>
  add(add(scale(matrix[0], a[0]), matrix[1], a[1]), matrix[2], a[2])

export function unitVector({ ra, dec }: Pick<Direction, 'ra' | 'dec'>): Vector {
  return [cos(dec) * cos(ra), cos(dec) * sin(ra), sin(dec)]
}

/** With a right ascension from 0 to 2 pi. The vector may have any length. */
export function directionOf([x, y, z]: Vector, frame: string): Direction {
  const ra = atan2(y, x)
  return { frame, ra: ra < 0 ? ra + 2 * Math.PI : ra, dec: atan2(z, hypot(x, y)) }
}

/** The unit vectors east, north and outward at a place on the sky: the axes of (u, v, w) and of (l, m, n). */
export function localAxes(direction: Direction): Matrix3 {
  const { ra, dec } = direction
  return [[-sin(ra), cos(ra), 0], [-sin(dec) * cos(ra), -sin(dec) * sin(ra), cos(dec)], unitVector(direction)]
}
