// A uv table: a line of u, v, real part, imaginary part and weight for each sample of Stokes I. Every line has the same
// length, so each block's place in the file follows from a count.
import { SPEED_OF_LIGHT } from '../sky/spectral/axis.ts'
import type { Chunk } from '../vis/chunk.ts'

/** Significant digits. Those of u and v keep a phase to 1e-4 turns at 100,000 beams from the centre. */
const [UV_DIGITS, VALUE_DIGITS] = [9, 8]
/** The sign, the point, 'e+00' and what follows a number. */
const OTHER_BYTES = 7
export const LINE_BYTES = 2 * (UV_DIGITS + OTHER_BYTES) + 3 * (VALUE_DIGITS + OTHER_BYTES)

export const UV_TABLE_TITLES = '# u_(lambda) v_(lambda) real_(Jy) imaginary_(Jy) weight_(Jy-2)\n'

export interface TableBlock {
  /** The places of the parallel hands among the correlations. They are the same if there is one. */
  readonly hands: readonly [number, number]
  /** Of the block's channels, in Hz. */
  readonly frequencies: Float64Array
}

type SampleVisitor = (u: number, v: number, real: number, imaginary: number, weight: number) => void

/** The weighted mean of the hands that are usable, with the sum of their weights. Autocorrelations are left out. */
function eachSample(chunk: Chunk, { hands, frequencies }: TableBlock, visit: SampleVisitor): void {
  const { rows, channels, correlations, data, flags, weights, hasSpectrum } = chunk
  const { uvw, flagged, antenna1, antenna2 } = chunk.details
  const used = [...new Set(hands)]
  for (let row = 0; row < rows; row++) {
    const u = uvw[3 * row] / SPEED_OF_LIGHT
    const v = uvw[3 * row + 1] / SPEED_OF_LIGHT
    if (flagged[row] || antenna1[row] === antenna2[row] || !Number.isFinite(u + v)) continue
    for (let channel = 0; channel < channels; channel++) {
      let real = 0
      let imaginary = 0
      let total = 0
      for (let hand = 0; hand < used.length; hand++) {
        const sample = (row * channels + channel) * correlations + used[hand]
        const weight = weights[hasSpectrum ? sample : row * correlations + used[hand]]
        if (flags[sample] || !(weight > 0) || !Number.isFinite(weight + data[2 * sample] + data[2 * sample + 1]))
          continue
        real += weight * data[2 * sample]
        imaginary += weight * data[2 * sample + 1]
        total += weight
      }
      if (total > 0) visit(u * frequencies[channel], v * frequencies[channel], real / total, imaginary / total, total)
    }
  }
}

export function countLines(chunk: Chunk, block: TableBlock): number {
  let count = 0
  eachSample(chunk, block, () => count++)
  return count
}

const MAX_EXPONENT = 99
/** The powers of ten from 1e-99, far enough to scale any number that is written. */
const POWERS = Float64Array.from({ length: 2 * MAX_EXPONENT + 12 }, (_, at) => Number(`1e${at - MAX_EXPONENT}`))
const [SPACE, PLUS, MINUS, POINT, ZERO, LETTER_E, NEWLINE] = [...' +-.0e\n'].map((sign) => sign.charCodeAt(0))

/** Writes `-1.2345678e+02` and a space, in a tenth of the time of `toExponential`. It gives the place after them. */
function writeNumber(text: Uint8Array, at: number, value: number, digits: number): number {
  const size = Math.abs(value) < POWERS[0] ? 0 : Math.min(Math.abs(value), POWERS[2 * MAX_EXPONENT])
  let exponent = 0
  while (size >= POWERS[MAX_EXPONENT + exponent + 1]) exponent++
  while (size > 0 && size < POWERS[MAX_EXPONENT + exponent]) exponent--
  let whole = (size * POWERS[MAX_EXPONENT + digits - 1 - exponent] + 0.5) | 0
  if (whole >= POWERS[MAX_EXPONENT + digits]) {
    whole = (whole / 10) | 0
    exponent++
  }
  text[at] = value < 0 ? MINUS : SPACE
  for (let place = at + digits + 1; place > at + 2; place--) {
    const tens = (whole / 10) | 0
    text[place] = ZERO + whole - 10 * tens
    whole = tens
  }
  text[at + 1] = ZERO + whole
  text[at + 2] = POINT
  const end = at + digits + 2
  text[end] = LETTER_E
  text[end + 1] = exponent < 0 ? MINUS : PLUS
  text[end + 2] = ZERO + ((Math.abs(exponent) / 10) | 0)
  text[end + 3] = ZERO + (Math.abs(exponent) % 10)
  text[end + 4] = SPACE
  return end + 5
}

const BUFFER_LINES = 8192

/** Gives `write` the block's text in pieces, each of which is gone when it returns. */
export function writeLines(chunk: Chunk, block: TableBlock, write: (text: Uint8Array) => void): void {
  const text = new Uint8Array(BUFFER_LINES * LINE_BYTES)
  let at = 0
  eachSample(chunk, block, (u, v, real, imaginary, weight) => {
    at = writeNumber(text, writeNumber(text, at, u, UV_DIGITS), v, UV_DIGITS)
    at = writeNumber(text, writeNumber(text, at, real, VALUE_DIGITS), imaginary, VALUE_DIGITS)
    at = writeNumber(text, at, weight, VALUE_DIGITS)
    text[at - 1] = NEWLINE
    if (at < text.length) return
    write(text)
    at = 0
  })
  write(text.subarray(0, at))
}
