// The words and numbers that both formats share.
import { ParameterError } from '../../errors.ts'
import { parseDirection } from '../../sky/parse-direction.ts'
import { parseQuantity, plainText, type Quantity, type QuantityKind } from '../../units/quantity.ts'
import type { Length, RegionPoint } from './region.ts'

export const NUMBER = String.raw`[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?`

/** Far beyond any image, and small enough that squares keep their precision. */
const MAX_PIXELS = 1e9

export function refuse(message: string): never {
  throw new ParameterError(message)
}

export const quoted = (text: string): string => `'${text.length > 60 ? `${text.slice(0, 60)}...` : text}'`

export const LINE_BREAK = /\r*\n|[\r\u0085\u2028\u2029]/g

/** Each line with its number, and with typographic characters turned into ASCII. */
export function linesOf(text: string): [line: number, text: string][] {
  const plain = (line: string): string =>
    plainText(line.replaceAll('\x1a', '').replace(/[‘’]/g, "'").replace(/[“”]/g, '"'))
  return text.split(LINE_BREAK).map((line, index) => [index + 1, plain(line)])
}

function about<Result>(word: string, parse: () => Result): Result {
  try {
    return parse()
  } catch (error) {
    return refuse(`${quoted(word)} cannot be used. ${(error as Error).message}`)
  }
}

export const quantityOf = (word: string, ...kinds: QuantityKind[]): Quantity =>
  about(word, () => parseQuantity(word, kinds))

export function pixelCount(word: string): number {
  const count = Number.parseFloat(word)
  return Math.abs(count) <= MAX_PIXELS ? count : refuse(`${quoted(word)} is beyond any image.`)
}

export function positiveLength(word: string, length: Length): Length {
  return length.value >= 0 ? length : refuse(`The size ${quoted(word)} is negative.`)
}

/** The angles are spelt as in `phasecenter`. */
export function skyPoint(longitude: string, latitude: string, frame?: string): RegionPoint {
  try {
    const { ra, dec } = parseDirection(`J2000 ${longitude.replaceAll(' ', '')} ${latitude.replaceAll(' ', '')}`)
    return frame ? { ra, dec, frame } : { ra, dec }
  } catch (error) {
    const advice = ' Write a position like [11h01m51.8s, -34d42m17s], [165.466deg, -34.705deg] or [120pix, 98pix].'
    return refuse((error as Error).message.replace(/ Give a direction.*/, advice))
  }
}

const FRAMES: Readonly<Record<string, string>> = {
  J2000: 'J2000',
  FK5: 'J2000',
  ICRS: 'ICRS',
  B1950: 'B1950',
  FK4: 'B1950',
  GALACTIC: 'GALACTIC',
}

export function skyFrame(word: string): string {
  return (
    FRAMES[word.toUpperCase()] ??
    refuse(`recube lacks the coordinates ${quoted(word)}. Save the regions in J2000, ICRS, B1950, GALACTIC or pixels.`)
  )
}
