// The parameters that say how to average, as CASA's users write them.

import { inspect } from 'node:util'
import { parseQuantity, plainText } from '../../units/quantity.ts'
import type { TimeBoundary } from './time-blocks.ts'

const wordsOf = (given: string | number | readonly (string | number)[]): string[] =>
  plainText([given].flat().join())
    .toLowerCase()
    .split(/[\s,]+/)
    .filter(Boolean)

export function parseWidths(given: string | number | readonly (string | number)[]): readonly number[] {
  const widths = wordsOf(given).map(Number)
  if (!widths.every((width) => Number.isInteger(width) && width >= 1)) {
    throw new Error('Each width must be a whole number of channels, at least 1.')
  }
  return widths.length > 0 ? widths : [1]
}

/** In seconds. */
export function parseTimeBin(given: string | number): number {
  const text = String(given).trim()
  if (Number(text) === 0) return 0
  const { value } = parseQuantity(text, ['time'], 's')
  // CASA's other way to say that there is no averaging.
  if (value === -1) return 0
  if (value < 0) throw new Error("It must be zero or more, like '30s'.")
  return value
}

const BOUNDARIES: readonly TimeBoundary[] = ['scan', 'state', 'field']

export function parseBoundaries(given: string | readonly string[]): readonly TimeBoundary[] {
  const words = wordsOf(given)
  const unknown = words.find((word) => !BOUNDARIES.includes(word as TimeBoundary))
  if (unknown) throw new Error(`A time bin cannot cross ${inspect(unknown)}. Choose from 'scan', 'state' and 'field'.`)
  return BOUNDARIES.filter((boundary) => words.includes(boundary))
}
