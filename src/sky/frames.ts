import { ParameterError } from '../errors.ts'
import type { Direction, Vector } from './direction.ts'
import { add, apply, applyInverse, directionOf, dot, type Matrix, norm, scale, unitVector } from './vectors.ts'

/** The frame bias of the IERS Conventions (2003), from ICRS to J2000: 23 mas in all. */
const BIAS: Matrix = [
  [0.9999999999999942, -7.078279744e-8, 8.056217146e-8],
  [7.078279478e-8, 0.9999999999999969, 3.306041454e-8],
  [-8.056217381e-8, -3.306040884e-8, 0.9999999999999962],
]

/** From FK4 to FK5, and the elliptic aberration that FK4 positions include (Standish 1982; Aoki et al. 1983). */
const FK4_TO_FK5: Matrix = [
  [0.9999256782, -0.0111820611, -0.0048579477],
  [0.011182061, 0.9999374784, -0.0000271765],
  [0.0048579479, -0.0000271474, 0.9999881997],
]
const E_TERMS: Vector = [-1.62557e-6, -0.31919e-6, -0.13843e-6]

function withETerms(place: Vector, sign: number): Vector {
  const moved = add(place, add(E_TERMS, place, -dot(place, E_TERMS)), sign)
  return scale(moved, 1 / norm(moved))
}

interface Conversion {
  toJ2000(place: Vector): Vector
  fromJ2000(place: Vector): Vector
}

const CONVERSIONS = new Map<string, Conversion>([
  ['J2000', { toJ2000: (place) => place, fromJ2000: (place) => place }],
  ['ICRS', { toJ2000: (place) => apply(BIAS, place), fromJ2000: (place) => applyInverse(BIAS, place) }],
  [
    'B1950',
    {
      toJ2000: (place) => apply(FK4_TO_FK5, withETerms(place, -1)),
      fromJ2000: (place) => withETerms(applyInverse(FK4_TO_FK5, place), 1),
    },
  ],
])

export const SKY_FRAMES: readonly string[] = [...CONVERSIONS.keys()]

/** Turns a unit vector of one frame into that of the same place in another. */
export function convertVector(place: Vector, from: string, to: string): Vector {
  if (from === to) return place
  const [source, target] = [CONVERSIONS.get(from), CONVERSIONS.get(to)]
  if (!source || !target) {
    throw new ParameterError(
      `A direction in ${from} cannot be converted to ${to}. Use one of the frames ${SKY_FRAMES.join(', ')}.`,
    )
  }
  return target.fromJ2000(source.toJ2000(place))
}

export function convertDirection(direction: Direction, frame: string): Direction {
  if (direction.frame === frame) return direction
  return directionOf(convertVector(unitVector(direction), direction.frame, frame), frame)
}
