// The primary beam narrows with frequency, so away from its centre it steepens a source's spectrum: by 1.4 in spectral
// index at half power. Dividing the image's Taylor series by the beam's own takes that out.

import { DataError } from '../../errors.ts'
import { BLANK_BITS, type Geometry } from '../../image/header.ts'
import type { ImageBeams } from '../setup/types.ts'

/**
 * The beam's series comes from its values at five frequencies, this part of the reference frequency apart. Closer ones
 * would magnify the steps of the pattern's table.
 */
const STEP = 0.08
export const BEAM_FREQUENCIES: readonly number[] = [-2, -1, 0, 1, 2].map((steps) => 1 + STEP * steps)

/** For the first three powers, the central differences that give the series' coefficients. */
const DIFFERENCES = [
  [1, -8, 0, 8, -1].map((gain) => gain / (12 * STEP)),
  [-1, 16, -30, 16, -1].map((gain) => gain / (24 * STEP * STEP)),
  [-1, 2, 0, -2, 1].map((gain) => gain / (12 * STEP * STEP * STEP)),
]

/**
 * The last of an image's Taylor terms, as it would be if the primary beam were at all frequencies what it is at the
 * reference. `beams` has a plane for each of BEAM_FREQUENCIES.
 */
export function withoutBeamSpectrum(terms: readonly Float32Array[], beams: readonly Float32Array[]): Float32Array {
  const last = new Float32Array(terms[0].length)
  const bits = new Int32Array(last.buffer)
  const [series, sky] = [new Float64Array(terms.length), new Float64Array(terms.length)]
  for (let pixel = 0; pixel < last.length; pixel++) {
    sky[0] = terms[0][pixel]
    for (let term = 1; term < terms.length; term++) {
      series[term] = 0
      for (let at = 0; at < beams.length; at++) series[term] += DIFFERENCES[term - 1][at] * beams[at][pixel]
      series[term] /= beams[2][pixel]
      sky[term] = terms[term][pixel]
      for (let power = 1; power <= term; power++) sky[term] -= series[power] * sky[term - power]
    }
    last[pixel] = sky[terms.length - 1]
    if (!Number.isFinite(last[pixel])) bits[pixel] = BLANK_BITS
  }
  return last
}

/**
 * The pixels on which the reference frequency's beam looks as it does at each of BEAM_FREQUENCIES. A higher frequency
 * shrinks the pattern, as larger pixels do, and larger pixels never switch it to another band's fit.
 */
export const beamGeometries = (geometry: Geometry): Geometry[] =>
  BEAM_FREQUENCIES.map((factor) => ({ ...geometry, cellX: factor * geometry.cellX, cellY: factor * geometry.cellY }))

export function requireOneBeam({ beams, dishes }: ImageBeams): NonNullable<ImageBeams['dishes']> {
  if (beams === 'single' && dishes) return dishes
  const cause = beams === 'single' ? 'the file does not give the size of its dishes' : 'the data have several'
  throw new DataError(
    `tclean: a spectral index or a corrected Taylor term needs the spectrum of one primary beam, but ${cause}. ` +
      'Select one field and size of dish, or work from the uncorrected .image.tt0 and .image.tt1.',
  )
}
