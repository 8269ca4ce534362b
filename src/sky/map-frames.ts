import { ParameterError } from '../errors.ts'
import type { Vector } from './direction.ts'
import { convertVector, FK4_TO_FK5 } from './frames.ts'
import { add, apply, applyInverse, dot, type Matrix3, norm, scale } from './vectors.ts'

/** From FK5: the IAU's definition of 1958, carried over from B1950. CASA's is up to half an arcsecond from it. */
const TO_GALACTIC: Matrix3 = [
  [-0.0548755393957145, -0.8734371047274332, -0.4838349917703224],
  [0.4941094536233634, -0.4448295942988166, 0.74698224870205],
  [-0.8676661356858694, -0.1980763896109499, 0.4559837945175691],
]

/** The orientation of the FK5 catalogue, as USNO Circular 179 gives it: 32 mas in all. */
const ICRS_TO_FK5: Matrix3 = [
  [0.9999999999999921, -1.110223329e-7, -4.411804492e-8],
  [1.110223372e-7, 0.9999999999999889, 9.647792246e-8],
  [4.411803427e-8, -9.647792752e-8, 0.9999999999999943],
]

/** The aberration from the ellipticity of the Earth's orbit, which B1950 positions include. */
const E_TERMS: Vector = [-1.62557e-6, -0.31919e-6, -0.13843e-6]

function aberrated(vector: Vector, sign: number): Vector {
  const moved = add(add(vector, E_TERMS, sign), vector, -sign * dot(vector, E_TERMS))
  return scale(moved, 1 / norm(moved))
}

type VectorConversion = (vector: Vector) => Vector

/** To FK5, and from it. B1950 drifts against it by half an arcsecond a century, and is taken as it stood in 1950. */
const CONVERSIONS: Readonly<Record<string, readonly [VectorConversion, VectorConversion]>> = {
  J2000: [(vector) => vector, (vector) => vector],
  ICRS: [(vector) => apply(ICRS_TO_FK5, vector), (vector) => applyInverse(ICRS_TO_FK5, vector)],
  GALACTIC: [(vector) => applyInverse(TO_GALACTIC, vector), (vector) => apply(TO_GALACTIC, vector)],
  B1950: [
    (vector) => apply(FK4_TO_FK5, aberrated(vector, -1)),
    (vector) => aberrated(applyInverse(FK4_TO_FK5, vector), 1),
  ],
}

/** The function that takes unit vectors from one frame to another. */
export function frameConversion(from: string, to: string): VectorConversion {
  if (from === to) return (vector) => vector
  if (!Object.hasOwn(CONVERSIONS, from) || !Object.hasOwn(CONVERSIONS, to)) {
    throw new ParameterError(
      `A direction in ${from} cannot be converted to ${to}: only ${Object.keys(CONVERSIONS).join(', ')} can. ` +
        'Give both in one frame.',
    )
  }
  // These two convert as visibilities do, so that an image stays where its data put it.
  if ([from, to].every((frame) => frame === 'ICRS' || frame === 'J2000')) {
    return (vector) => convertVector(vector, from, to)
  }
  const [[toFk5], [, fromFk5]] = [CONVERSIONS[from], CONVERSIONS[to]]
  return (vector) => fromFk5(toFk5(vector))
}
