import { parseQuantity } from '../../units/quantity.ts'

/** The first and last time stamps of each solution interval, in rising order. */
export type Intervals = readonly (readonly [first: number, last: number])[]

/** In seconds. Stamps closer than this are one integration, and rounding this small moves none to another interval. */
const JITTER = 1e-3

/** Divides time stamps into intervals of `solint` seconds from the first. With 0, each integration is one. */
export function solutionIntervals(stamps: Iterable<number>, solint: number): Intervals {
  const times = Float64Array.from(new Set(stamps)).sort()
  const binOf = (time: number): number => Math.floor((time - times[0] + JITTER) / solint)
  const intervals: [number, number][] = []
  for (const time of times) {
    const open = intervals.at(-1)
    if (open && (solint > 0 ? binOf(time) === binOf(open[0]) : time - open[0] < JITTER)) open[1] = time
    else intervals.push([time, time])
  }
  return intervals
}

/** Which interval holds a time, or -1. */
export function intervalAt(intervals: Intervals, time: number): number {
  let low = 0
  for (let high = intervals.length; low < high; ) {
    const middle = (low + high) >> 1
    if (intervals[middle][1] < time) low = middle + 1
    else high = middle
  }
  return intervals[low]?.[0] <= time ? low : -1
}

/** As in CASA, a number alone is in seconds, 0 is 'int' and a negative one is 'inf'. */
export function parseSolint(value: string | number): 'int' | 'inf' | number {
  const word = String(value).trim().toLowerCase()
  if (word === 'int' || word === '') return 'int'
  if (word === 'inf' || word === 'infinity') return 'inf'
  const seconds = parseQuantity(value, ['time'], 's').value
  return seconds > 0 ? seconds : seconds < 0 ? 'inf' : 'int'
}

/** uvcontsub's `combine`: '', 'spw', 'scan' or 'spw,scan'. */
export function parseFitBoundaries(value: string | readonly string[]): string {
  const words = String(value)
    .toLowerCase()
    .split(/[\s,;]+/)
  if (words.some((word) => !['', 'none', 'spw', 'scan'].includes(word))) {
    throw new Error("It must be '', 'spw', 'scan' or 'spw,scan'.")
  }
  return ['spw', 'scan'].filter((word) => words.includes(word)).join()
}
