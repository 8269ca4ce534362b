// One pass of a search for ranks. Parts of the values can be surveyed apart, and their tallies joined.
import { doubles, floats, zeroed } from '../kernels/heap.ts'
import { kernel } from '../kernels/instance.ts'

const keepWithin = kernel('keepWithin')
const countBelow = kernel('countBelow')
const countByKey = kernel('countByKey')

/** Values that stay in the processor's cache while every bracket looks at them. */
export const SLICE = 8192
export const BINS = 65536

/** Shows every value, some at a time, in the kernels' memory. */
export type VisitValues = (visit: (values: Float32Array) => void) => void

export type Survey =
  /** Counts the values below each bracket and those within it, and keeps up to `room` of those. */
  | { readonly brackets: readonly (readonly [low: number, high: number])[]; readonly room: number }
  /** Counts the values in bins, as `countByKey` does for each of these upper halves. */
  | { readonly uppers: readonly number[] }

/** An item for each bracket or upper half. */
export type Tally = readonly { readonly counts: Float64Array; readonly kept: Float32Array }[]

/** Its arrays are in the caller's scope. */
export function takeSurvey(survey: Survey, pass: VisitValues): Tally {
  if ('uppers' in survey) {
    const tally = survey.uppers.map(() => ({ counts: zeroed(doubles(BINS)), kept: floats(0) }))
    pass((values) => {
      for (const [at, upper] of survey.uppers.entries()) countByKey(values, values.length, upper, tally[at].counts)
    })
    return tally
  }
  const brackets = survey.brackets.map(([low, high]) => {
    const room = low === high ? 0 : survey.room
    return { low, high, room, below: 0, within: 0, kept: floats(room + SLICE) }
  })
  pass((values) => {
    for (let start = 0; start < values.length; start += SLICE) {
      const [from, size] = [values.byteOffset + 4 * start, Math.min(SLICE, values.length - start)]
      for (const bracket of brackets) {
        const { low, high, room, within, kept } = bracket
        bracket.below += countBelow(from, size, low)
        bracket.within += keepWithin(kept.byteOffset + 4 * Math.min(within, room), from, size, low, high)
      }
    }
  })
  return brackets.map(({ room, below, within, kept }) => ({
    counts: Float64Array.of(below, within),
    kept: kept.subarray(0, within > room ? 0 : within),
  }))
}

/** The tally of all the parts, outside the kernels' memory. */
export const joinTallies = (parts: readonly Tally[]): Tally =>
  parts[0].map(({ counts: { length } }, item) => {
    const counts = new Float64Array(length)
    const kept = new Float32Array(parts.reduce((sum, part) => sum + part[item].kept.length, 0))
    let end = 0
    for (const { [item]: part } of parts) {
      for (let at = 0; at < length; at++) counts[at] += part.counts[at]
      kept.set(part.kept, end)
      end += part.kept.length
    }
    return { counts, kept }
  })

/** A calculation that stops at each `Step` that other threads must take for it. */
export type Steps<Step, Value> = Generator<Step, Value>

/** A value that takes no step. */
export function* atOnce<Value>(value: Value): Steps<never, Value> {
  yield* []
  return value
}

export const resultOf = <Value>(steps: Steps<never, Value>): Value => steps.next().value
