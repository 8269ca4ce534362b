// Which data share a solution: CASA's `solint` and `combine`.

export const COMBINABLE = ['field', 'obs', 'scan', 'spw'] as const
export type Combinable = (typeof COMBINABLE)[number]

/** Rows that share their ids. */
export interface Stamped {
  readonly window: number
  readonly field: number
  readonly scan: number
  readonly observation: number
  readonly array: number
  /** As runs: time, count, time, count, and so on. */
  readonly times: Float64Array
}

/** Consecutive rows of a block, with one time stamp. */
export type Piece = readonly [block: number, firstRow: number, rows: number, time: number]

/** The pieces of one solution, in order of time. */
export type Interval = readonly Piece[]

/** In seconds. An interval starts this long before its first time stamp, so that rounding cannot matter. */
const LEAD = 0.01

/**
 * Each interval starts at the first time stamp that the one before did not take. `solint` is in seconds, with 0 for
 * each time stamp. Intervals with the same ids are consecutive.
 */
export function intervalsOf(blocks: readonly Stamped[], solint: number, combine: readonly Combinable[]): Interval[] {
  const series = new Map<string, Piece[]>()
  blocks.forEach(({ window, field, scan, observation, array, times }, block) => {
    const ids = { spw: window, field, scan, obs: observation }
    const key = [array, ...COMBINABLE.map((id) => (combine.includes(id) ? '' : ids[id]))].join()
    const pieces = series.get(key) ?? []
    series.set(key, pieces)
    for (let run = 0, row = 0; run < times.length; row += times[run + 1], run += 2) {
      pieces.push([block, row, times[run + 1], times[run]])
    }
  })
  const length = Math.max(solint, 2 * LEAD)
  const intervals: Piece[][] = []
  for (const pieces of series.values()) {
    let start = -Infinity
    for (const piece of pieces.sort((a, b) => a[3] - b[3])) {
      if (piece[3] - start < length) intervals[intervals.length - 1].push(piece)
      else {
        start = piece[3] - LEAD
        intervals.push([piece])
      }
    }
  }
  return intervals
}

/** For each of `count` windows, the lowest of those that it is solved with, directly or through others. */
export function filingWindows(blocks: readonly Stamped[], intervals: readonly Interval[], count: number): number[] {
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
