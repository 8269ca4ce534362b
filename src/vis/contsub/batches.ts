// Fits that take in several blocks, for a solint longer than an integration or for combined windows: which blocks are
// solved together.

import { grouped } from '../../lists.ts'
import { stampsOf } from '../block-rows.ts'
import type { VisMeta } from '../meta.ts'
import type { BlockFit } from './choice.ts'
import type { Intervals } from './intervals.ts'
import { intervalAt, solutionIntervals } from './intervals.ts'

/** Intervals are solved in batches of about this many blocks of each window. A block on a boundary is read twice. */
export const BLOCKS_IN_BATCH = 8

/** The parts, in groups whose rows may share a fit. `combine` names the boundaries that a fit may cross. */
export function poolingGroups<Part extends BlockFit>(parts: readonly Part[], meta: VisMeta, combine: string): Part[][] {
  const [crossesScans, crossesWindows] = [combine.includes('scan'), combine.includes('spw')]
  return grouped(parts, ({ block: { field, observation, array, polarization, scan, window } }) =>
    [
      field,
      observation,
      array,
      meta.polarizations[polarization],
      crossesScans || scan,
      crossesWindows || window,
    ].join(),
  )
}

export interface IntervalBatch<Part> {
  readonly intervals: Intervals
  /** Those that have rows in its intervals. */
  readonly parts: readonly Part[]
}

/** Divides a group into solution intervals of `seconds`, and those into batches. */
export function batchesOf<Part extends BlockFit>(group: readonly Part[], seconds: number): IntervalBatch<Part>[] {
  const intervals = solutionIntervals(
    group.flatMap(({ block }) => stampsOf(block)),
    seconds,
  )
  const touching = intervals.map(() => new Set<Part>())
  const rows = intervals.map(() => 0)
  for (const part of group) {
    for (const [run, time] of stampsOf(part.block).entries()) {
      const interval = intervalAt(intervals, time)
      touching[interval].add(part)
      rows[interval] += part.block.times[2 * run + 1]
    }
  }
  const windows = new Set(group.map(({ block }) => block.window)).size
  const enough = BLOCKS_IN_BATCH * windows * group.reduce((max, { block }) => Math.max(max, block.rows), 0)
  const batches: IntervalBatch<Part>[] = []
  for (let first = 0, end = 0; first < intervals.length; first = end) {
    for (let taken = 0; end < intervals.length && taken < enough; end++) taken += rows[end]
    const parts = new Set(touching.slice(first, end).flatMap((some) => [...some]))
    batches.push({ intervals: intervals.slice(first, end), parts: [...parts] })
  }
  return batches
}
