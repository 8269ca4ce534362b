import { SPEED_OF_LIGHT } from '../../sky/spectral/axis.ts'
import type { Window } from '../meta.ts'
import { type LengthSpan, readLengths } from './lengths.ts'
import { Scanner } from './scanner.ts'
import { NUMBER } from './terms.ts'

/** ':10%' after a length or a range widens it by that much at each end. */
export function parseUvRanges(text: string): LengthSpan[] {
  const scanner = new Scanner(text, "'10~300m', '>1km' or '<50klambda'")
  return scanner.all(',', () => {
    const span = readLengths(scanner, true)
    if (!scanner.take(':')) return span
    const share = Number(scanner.expect(NUMBER, 'a percentage')) / 100
    scanner.expect('%', "a '%'")
    return { ...span, low: span.low * (1 - share), high: span.high * (1 + share) }
  })
}

/** REF_FREQUENCY. Once a window has other channels it is that of the lowest, as after CASA's split. */
export function referenceFrequency({ frequencies, reference }: Window): number {
  const [first, last] = [frequencies[0], frequencies[frequencies.length - 1]]
  return reference?.first === first && reference.last === last ? reference.frequency : Math.min(first, last)
}

/** A test of a row's distance in the uv plane, in metres. As in CASA, one wavelength serves for the whole window. */
export function uvTest(spans: readonly LengthSpan[], window: Window): (distance: number) => boolean {
  const wavelength = SPEED_OF_LIGHT / referenceFrequency(window)
  const metres = spans.map(({ low, high, isWavelengths }) =>
    isWavelengths ? [low * wavelength, high * wavelength] : [low, high],
  )
  return (distance) => metres.some(([low, high]) => distance >= low && distance <= high)
}
