// The frames that maps come in. Visibilities convert only between J2000 and ICRS, which frames.ts does.
import { ParameterError } from '../errors.ts'
import type { Vector } from './direction.ts'
import { convertVector, FK4_TO_FK5 } from './frames.ts'
import { add, apply, applyInverse, dot, type Matrix, norm, scale } from './vectors.ts'

/** From J2000, as CASA turns them. The matrix of Murray (1989, A&A 218, 325) differs by up to half an arcsecond. */
const TO_GALACTIC: Matrix = [
  [-0.0548777621, -0.8734369591, -0.4838350026],
  [0.4941083214, -0.444830861, 0.7469822433],
  [-0.8676666398, -0.1980741871, 0.4559837919],
]

/** The aberration from the ellipticity of the Earth's orbit, which B1950 positions include, as it was in 2000. */
const E_TERMS: Vector = [-1.62255e-6, -0.32302e-6, -0.14003e-6]

function aberrated(vector: Vector, sign: number): Vector {
  const moved = add(add(vector, E_TERMS, sign), vector, -sign * dot(vector, E_TERMS))
  return scale(moved, 1 / norm(moved))
}

type Conversion = (vector: Vector) => Vector

/** To J2000, and from it. B1950 drifts against it by half an arcsecond a century, and is taken as it stood in 2000. */
const CONVERSIONS: Readonly<Record<string, readonly [Conversion, Conversion]>> = {
  J2000: [(vector) => vector, (vector) => vector],
  ICRS: [(vector) => convertVector(vector, 'ICRS', 'J2000'), (vector) => convertVector(vector, 'J2000', 'ICRS')],
  GALACTIC: [(vector) => applyInverse(TO_GALACTIC, vector), (vector) => apply(TO_GALACTIC, vector)],
  B1950: [
    (vector) => apply(FK4_TO_FK5, aberrated(vector, -1)),
    (vector) => aberrated(applyInverse(FK4_TO_FK5, vector), 1),
  ],
}

/** The function that takes unit vectors from one frame to another. */
export function frameConversion(from: string, to: string): Conversion {
  if (from === to) return (vector) => vector
  if (!Object.hasOwn(CONVERSIONS, from) || !Object.hasOwn(CONVERSIONS, to)) {
    throw new ParameterError(
      `A direction in ${from} cannot be converted to ${to}: only ${Object.keys(CONVERSIONS).join(', ')} can. ` +
        'Give both in one frame.',
    )
  }
  const [[toJ2000], [, fromJ2000]] = [CONVERSIONS[from], CONVERSIONS[to]]
  return (vector) => fromJ2000(toJ2000(vector))
}
