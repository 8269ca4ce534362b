// Which rows are averaged together. As in CASA, each baseline has bins of its own: one opens at the baseline's first
// row that is in none yet, and takes the rows that follow within the bin's length.
import type { RowDetails } from '../vis/file.ts'

/** CASA's allowance for jitter: a row exactly one length after the first opens the next bin. */
const REACH = 0.999
const MOST_ANTENNAS = 1 << 20

export type RowStamps = Pick<RowDetails, 'time' | 'antenna1' | 'antenna2'>

/** An output row. */
export interface TimeBin {
  readonly baseline: number
  /** The input that holds its first row. */
  readonly opener: number
  readonly first: number
  last: number
}

export const middleOf = (first: number, last: number): number => first + (last - first) / 2

export interface TimeBins {
  readonly bins: readonly TimeBin[]
  /** For each input, the bin of each row. */
  readonly targets: readonly Int32Array[]
}

/** Calls `visit` for stretches of rows that share a time, in order of time. */
function inTimeOrder(inputs: readonly RowStamps[], visit: (input: number, first: number, end: number) => void): void {
  const stretches: [time: number, input: number, first: number, end: number][] = []
  inputs.forEach(({ time }, input) => {
    for (let first = 0, end = 1; first < time.length; first = end++) {
      while (time[end] === time[first]) end++
      stretches.push([time[first], input, first, end])
    }
  })
  for (const [, input, first, end] of stretches.sort((a, b) => a[0] - b[0])) visit(input, first, end)
}

/** Bins the rows of inputs that may be averaged with each other. */
export function timeBins(inputs: readonly RowStamps[], seconds: number): TimeBins {
  const bins: TimeBin[] = []
  const targets = inputs.map(({ time }) => new Int32Array(time.length))
  const open = new Map<number, number>()
  inTimeOrder(inputs, (input, first, end) => {
    const { antenna1, antenna2 } = inputs[input]
    const time = inputs[input].time[first]
    for (let row = first; row < end; row++) {
      const baseline = antenna1[row] * MOST_ANTENNAS + antenna2[row]
      let bin = open.get(baseline)
      if (bin === undefined || time - bins[bin].first > REACH * seconds) {
        bin = bins.push({ baseline, opener: input, first: time, last: time }) - 1
        open.set(baseline, bin)
      }
      bins[bin].last = time
      targets[input][row] = bin
    }
  })
  return { bins, targets }
}

/**
 * Divides bins, which are in the order that they opened, into parts of at most `most`. A part ends where the opening
 * time changes if it can, so that few inputs are read for two parts.
 */
export function divideBins(bins: readonly TimeBin[], chosen: readonly number[], most: number): number[][] {
  const parts: number[][] = []
  for (let start = 0; start < chosen.length; ) {
    const limit = Math.min(chosen.length, start + most)
    let end = limit
    while (end > start && end < chosen.length && bins[chosen[end]].first === bins[chosen[end - 1]].first) end--
    if (end === start) end = limit
    parts.push(chosen.slice(start, end))
    start = end
  }
  return parts
}
