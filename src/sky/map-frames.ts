// The frames that maps come in. Visibilities convert only between J2000 and ICRS, which frames.ts does.
import { ParameterError } from '../errors.ts'
import type { Vector } from './direction.ts'
import { convertVector, FK4_TO_FK5 } from './frames.ts'
import { add, apply, applyInverse, dot, type Matrix, norm, scale } from './vectors.ts'

/** From J2000 (Murray 1989, A&A 218, 325). */
const TO_GALACTIC: Matrix = [
  [-0.0548755393957425, -0.873437104727596, -0.483834991770025],
  [0.494109453627744, -0.444829594297575, 0.746982248699892],
  [-0.867666135683374, -0.19807638961302, 0.45598379452142],
]

/** The aberration from the ellipticity of the Earth's orbit, which B1950 positions include. */
const E_TERMS: Vector = [-1.62557e-6, -0.31919e-6, -0.13843e-6]

function aberrated(vector: Vector, sign: number): Vector {
  const moved = add(add(vector, E_TERMS, sign), vector, -sign * dot(vector, E_TERMS))
  return scale(moved, 1 / norm(moved))
}

type Conversion = (vector: Vector) => Vector

/** To J2000, and from it. */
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
