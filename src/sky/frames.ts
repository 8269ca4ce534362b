import { ParameterError } from '../errors.ts'
import type { Direction, Vector } from './direction.ts'
import { apply, applyInverse, directionOf, type Matrix3, unitVector } from './vectors.ts'

/** The frame bias of the IERS Conventions (2003), from ICRS to J2000: 23 mas in all. */
const BIAS: Matrix3 = [
  [0.9999999999999942, -7.078279744e-8, 8.056217146e-8],
  [7.078279478e-8, 0.9999999999999969, 3.306041454e-8],
  [-8.056217381e-8, -3.306040884e-8, 0.9999999999999962],
]

/** From B1950 without its E-terms to J2000, for a position that holds in 1950 (Murray 1989, A&A 218, 325). */
export const FK4_TO_FK5: Matrix3 = [
  [0.9999256794956877, -0.0111814832204662, -0.0048590038153592],
  [0.0111814832391717, 0.9999374848933135, -0.0000271625947142],
  [0.0048590037723143, -0.000027170293744, 0.9999881946023742],
]

export const SKY_FRAMES: readonly string[] = ['J2000', 'ICRS', 'B1950']

/** Turns a vector along the axes of one frame into the same vector along those of another. */
export function convertVector(vector: Vector, from: string, to: string): Vector {
  if (from === to) return vector
  if (from === 'ICRS' && to === 'J2000') return apply(BIAS, vector)
  if (from === 'J2000' && to === 'ICRS') return applyInverse(BIAS, vector)
  throw new ParameterError(
    `A direction in ${from} cannot be converted to ${to}: only J2000 and ICRS can. Give directions in the frame of the data.`,
  )
}

export function convertDirection(direction: Direction, frame: string): Direction {
  if (direction.frame === frame) return direction
  return directionOf(convertVector(unitVector(direction), direction.frame, frame), frame)
}

/** The unit vector in J2000. From B1950 it is good to an arcsecond, which does for Doppler shifts but not for maps. */
export function lineOfSight(direction: Direction): Vector {
  if (!SKY_FRAMES.includes(direction.frame)) {
    throw new ParameterError(
      `Doppler shifts need a direction in one of ${SKY_FRAMES.join(', ')}, and this one is in ${direction.frame}. ` +
        "Use specmode = 'cubedata' to keep the frequencies as they are.",
    )
  }
  const vector = unitVector(direction)
  return direction.frame === 'B1950' ? apply(FK4_TO_FK5, vector) : convertVector(vector, direction.frame, 'J2000')
}
