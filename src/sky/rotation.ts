import type { Direction } from './direction.ts'
import { convertVector } from './frames.ts'
import { apply, localAxes } from './vectors.ts'

/**
 * The matrix, by rows, that turns a baseline's (u, v, w) for the phase centre `from` into those for `to`; undefined
 * if the two are the same.
 */
export function phaseRotation(from: Direction, to: Direction): number[] | undefined {
  if (from.frame === to.frame && from.ra === to.ra && from.dec === to.dec) return undefined
  const before = localAxes(from)
  return localAxes(to).flatMap((axis) => apply(before, convertVector(axis, to.frame, from.frame)))
}
