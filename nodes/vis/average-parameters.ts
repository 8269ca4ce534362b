// The schemas of the parameters that say how to average.
import * as Schema from 'effect/Schema'
import { showValue } from '../../graph/core/errors.ts'
import { parsed } from '../../graph/parameters/parameters.ts'
import { ParameterError } from '../../src/errors.ts'
import { parseQuantity, plainText } from '../../src/units/quantity.ts'
import type { SetInTask } from '../kit/blocks/selection.ts'
import { canonicalQuantity } from '../kit/schemas.ts'
import type { Boundary } from './average.ts'

const Term = Schema.Union([Schema.String, Schema.Number])

const wordsOf = (given: string | number | readonly (string | number)[]): string[] =>
  plainText([given].flat().join())
    .toLowerCase()
    .split(/[\s,]+/)
    .filter(Boolean)

/** Numbers of channels: one for all windows, or one for each. */
export const Widths = parsed(
  'a number of channels, or a list with one for each window',
  Schema.Union([Term, Schema.Array(Term)]),
  (given): readonly number[] => {
    const widths = wordsOf(given).map(Number)
    if (!widths.every((width) => Number.isInteger(width) && width >= 1)) {
      throw new Error('Each width must be a whole number of channels, at least 1.')
    }
    return widths.length > 0 ? widths : [1]
  },
  (widths) => (widths.length === 1 ? widths[0] : widths),
)

/** A width for each of a set's `count` selected windows. `name` is the parameter's. */
export function widthsFor({ task, set }: SetInTask, name: string, widths: readonly number[], count: number): number[] {
  if (widths.length === 1) return Array(count).fill(widths[0])
  if (widths.length === count) return [...widths]
  throw new ParameterError(
    `${task}: ${name} = ${showValue(widths)} has ${widths.length} items, but the selection has ${count} ` +
      `window${count === 1 ? '' : 's'} of ${set.$name}. Give one number, or one for each selected window.`,
  )
}

/** In seconds. */
export const TimeBin = parsed(
  "a time, such as '30s'",
  Term,
  (given): number => {
    const text = String(given).trim()
    if (Number(text) === 0) return 0
    const { value } = parseQuantity(text, ['time'], 's')
    // CASA's other way to say that there is no averaging.
    if (value === -1) return 0
    if (value < 0) throw new Error("It must be zero or more, like '30s'.")
    return value
  },
  (seconds) => canonicalQuantity(seconds, 'time'),
)

const BOUNDARIES: readonly Boundary[] = ['scan', 'state', 'field']

export const Boundaries = parsed(
  "'scan', 'state' or 'field', or several joined by commas",
  Schema.Union([Schema.String, Schema.Array(Schema.String)]),
  (given): readonly Boundary[] => {
    const words = wordsOf(given)
    const unknown = words.find((word) => !BOUNDARIES.includes(word as Boundary))
    if (unknown)
      throw new Error(`A time bin cannot cross ${showValue(unknown)}. Choose from 'scan', 'state' and 'field'.`)
    return BOUNDARIES.filter((boundary) => words.includes(boundary))
  },
  (boundaries) => boundaries.join(),
)
