// Which data share a solution: CASA's `solint` and `combine`.

import type { BlockRows } from '../vis/block-rows.ts'
export const COMBINABLE = ['field', 'obs', 'scan', 'spw'] as const
export type Combinable = (typeof COMBINABLE)[number]

/** Consecutive rows of a block, with one time stamp. */
export type IntervalPiece = readonly [block: number, firstRow: number, rows: number, time: number]

/** The pieces of one solution, in order of time. */
export type SolutionInterval = readonly IntervalPiece[]

/** In seconds. The intervals start this long before the first time stamp, so that rounding cannot matter. */
const LEAD = 0.01

/** For each time stamp, how often the field has changed by then. */
function fieldChanges(blocks: readonly BlockRows[], pieces: readonly IntervalPiece[]): Map<number, number> {
  const changes = new Map<number, number>()
  let count = 0
  pieces.forEach(([block, , , time], at) => {
    if (at > 0 && blocks[block].field !== blocks[pieces[at - 1][0]].field) count++
    changes.set(time, count)
  })
  return changes
}

/**
 * `solint` is in seconds, with 0 for each time stamp. Intervals with the same ids are consecutive. As in CASA 6.7.6,
 * they are counted off from the first time stamp, through any gap in the data. Where scans are combined, the count
 * starts again after another field, and with an interval that opens after a gap in the scans' numbers.
 */
export function intervalsOf(
  blocks: readonly BlockRows[],
  solint: number,
  combine: readonly Combinable[],
): SolutionInterval[] {
  const series = new Map<string, IntervalPiece[]>()
  blocks.forEach(({ window, field, scan, observation, array, times }, block) => {
    const ids = { spw: window, field, scan, obs: observation }
    const key = [array, ...COMBINABLE.map((id) => (combine.includes(id) ? '' : ids[id]))].join()
    const pieces = series.get(key) ?? []
    series.set(key, pieces)
    for (let run = 0, row = 0; run < times.length; row += times[run + 1], run += 2) {
      pieces.push([block, row, times[run + 1], times[run]])
    }
  })
  const inTime = (a: IntervalPiece, b: IntervalPiece): number => a[3] - b[3]
  const followsFields = combine.includes('scan') && !combine.includes('field')
  const changes = fieldChanges(blocks, followsFields ? [...series.values()].flat().sort(inTime) : [])
  const intervals: IntervalPiece[][] = []
  for (const pieces of series.values()) {
    let [origin, opened] = [0, 0]
    const binOf = (time: number): number => Math.floor((time - origin) / solint)
    pieces.sort(inTime).forEach((piece, at) => {
      const [time, last] = [piece[3], pieces[at - 1]]
      const step = last ? blocks[piece[0]].scan - blocks[last[0]].scan : 0
      const isAfresh = !last || (step !== 0 && changes.get(time) !== changes.get(last[3]))
      if (!isAfresh && (solint > 2 * LEAD ? binOf(time) === binOf(opened) : time - opened < LEAD)) {
        intervals[intervals.length - 1].push(piece)
        return
      }
      if (isAfresh || step > 1) origin = time - LEAD
      opened = time
      intervals.push([piece])
    })
  }
  return intervals
}

/** For each of `count` windows, the lowest of those that it is solved with, directly or through others. */
export function filingWindows(
  blocks: readonly BlockRows[],
  intervals: readonly SolutionInterval[],
  count: number,
): number[] {
  const filed = Array.from({ length: count }, (_, window) => window)
  for (const interval of intervals) {
    const homes = new Set(interval.map(([block]) => filed[blocks[block].window]))
    if (homes.size === 1) continue
    const lowest = Math.min(...homes)
    filed.forEach((home, window) => {
      if (homes.has(home)) filed[window] = lowest
    })
  }
  return filed
}
