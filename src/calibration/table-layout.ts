// What a table will hold besides its solutions, from the subtables and ids of the data alone.
import type { BlockRows, SelectedBlocks } from '../vis/block-rows.ts'
import type { Window } from '../vis/meta.ts'
import { narrowWindow } from '../vis/take-channels.ts'
import type { SolutionIds } from './finish.ts'
import { type Combinable, filingWindows, type IntervalPiece, intervalsOf, type SolutionInterval } from './intervals.ts'
import type { GainTable, GainType } from './table.ts'

export type EmptyTable = Omit<GainTable, 'solutions'>

export interface TableLayout {
  readonly intervals: readonly SolutionInterval[]
  /** What each interval's solution is filed under. */
  readonly labels: readonly SolutionIds[]
  /** For each window of the data, the table's. */
  readonly filed: readonly number[]
  readonly table: EmptyTable
}

/** One channel that stands for all those of `parts`, at their mean frequency by bandwidth. */
function asOneChannel(own: Window, parts: readonly Window[]): Window {
  let [moment, width] = [0, 0]
  for (const { frequencies, widths } of parts) {
    frequencies.forEach((frequency, channel) => {
      moment += frequency * Math.abs(widths[channel])
      width += Math.abs(widths[channel])
    })
  }
  const frequencies = Float64Array.of(width > 0 ? moment / width : parts[0].frequencies[0])
  return { name: own.name, frame: own.frame, frequencies, widths: Float64Array.of(width / parts.length) }
}

/** A window that was not selected takes the solutions of the first in its observation that was. */
function windowMap(filed: readonly number[], solved: readonly BlockRows[], all: readonly BlockRows[]): number[] {
  return filed.map((home, window) => {
    if (solved.some((block) => block.window === window)) return home
    const observation = all.find((block) => block.window === window)?.observation
    return filed[(solved.find((block) => block.observation === observation) ?? { window }).window]
  })
}

/** `allBlocks` are those of the whole set. `solint` is in seconds. */
export function layOutTable(
  selected: SelectedBlocks,
  allBlocks: readonly BlockRows[],
  { solint, combine, gaintype }: { solint: number; combine: readonly Combinable[]; gaintype: GainType },
): TableLayout {
  const { meta, blocks } = selected
  const intervals = intervalsOf(blocks, solint, combine)
  const filed = filingWindows(blocks, intervals, meta.windows.length)
  const windows = meta.windows.map((own, id) => {
    const parts = selected.windows
      .filter(({ window }) => filed[window] === id)
      .map(({ window, channels }) => narrowWindow(meta.windows[window], channels))
    return asOneChannel(own, parts.length > 0 ? parts : [own])
  })
  const labels = intervals.map(([[block]]): SolutionIds => {
    const { window, field, scan, observation } = blocks[block]
    return { window: filed[window], field, scan, observation }
  })
  const { antennas, fields, observations } = meta
  const map = combine.includes('spw') && { spwmap: windowMap(filed, blocks, allBlocks) }
  return { intervals, labels, filed, table: { type: gaintype, antennas, fields, observations, windows, ...map } }
}

/** Intervals that are solved together, with the blocks that they draw on. */
export interface SolutionBatch {
  /** Their pieces refer to blocks by their places in `blocks`, so that a batch does not depend on the others. */
  readonly intervals: readonly SolutionInterval[]
  /** Blocks of one window and field share a `group`. */
  readonly blocks: readonly { readonly index: number; readonly group: number }[]
}

export const rowsInInterval = (interval: SolutionInterval): number =>
  interval.reduce((rows, piece) => rows + piece[2], 0)

export function batchOf(intervals: readonly SolutionInterval[], blocks: readonly BlockRows[]): SolutionBatch {
  const used = [...new Set(intervals.flatMap((interval) => interval.map(([block]) => block)))]
  const places = new Map(used.map((block, place) => [block, place]))
  const groups = used.map((block) => `${blocks[block].window} ${blocks[block].field}`)
  const renumber = ([block, ...rest]: IntervalPiece): IntervalPiece => [places.get(block) as number, ...rest]
  return {
    blocks: used.map((index, place) => ({ index, group: groups.indexOf(groups[place]) })),
    intervals: intervals.map((interval) => interval.map(renumber)),
  }
}
