// Which of a table's windows stands for each of the data's, judged by when and at what frequency each was observed.

import type { Window } from '../vis/meta.ts'
import { windowBandwidth } from '../vis/meta.ts'
import type { GainTable } from './table.ts'

/** The first and last of some times. */
export type TimeRange = readonly [start: number, end: number]

/** The span of each key's times. */
export function timeRangesBy(times: Iterable<readonly [key: number, time: number]>): Map<number, TimeRange> {
  const spans = new Map<number, TimeRange>()
  for (const [key, time] of times) {
    const [start, end] = spans.get(key) ?? [time, time]
    spans.set(key, [Math.min(start, time), Math.max(end, time)])
  }
  return spans
}

/** The seconds between two spans, or 0 if they overlap. */
export const gapBetween = (a: TimeRange, b: TimeRange): number => Math.max(0, a[0] - b[1], b[0] - a[1])

export const centreOf = ({ frequencies }: Window): number =>
  frequencies.reduce((sum, frequency) => sum + frequency, 0) / frequencies.length

/**
 * Whether a table was solved with `combine: 'spw'`. CASA's do not say so, but they have solutions in one window at a
 * time, and give it the mean frequency of those that were combined instead of its own.
 */
export function isCombined({ spwmap, solutions, windows }: GainTable, data: readonly Window[]): boolean {
  if (spwmap) return true
  const spans = [...timeRangesBy(solutions.map(({ window, time }) => [window, time]))]
  const isShared = solutions.some(({ time }, index) => time === solutions[index - 1]?.time)
  const isMoved = (id: number): boolean =>
    id >= data.length || Math.abs(centreOf(windows[id]) - centreOf(data[id])) > windowBandwidth(data[id]) / 4
  const overlaps = spans.some(([, span], index) =>
    spans.slice(0, index).some(([, other]) => gapBetween(span, other) === 0),
  )
  return !isShared && !overlaps && windows.length > spans.length && spans.some(([id]) => isMoved(id))
}

/** Whether a window of the data lies within the band that a table's window was solved from. */
export const sharesBand = (data: Window, solved: Window): boolean =>
  Math.abs(centreOf(data) - centreOf(solved)) <= Math.max(windowBandwidth(data), windowBandwidth(solved)) / 2

/** Seconds. Solutions further than this from some data are of another execution. */
export const SAME_EXECUTION = 6 * 3600
/** Windows that were solved together may differ in time by this many seconds, because their flags differ. */
const TOGETHER = 60

/** The table's windows that were solved while some data were taken, or else most nearly then. */
export function timelyWindows(solved: ReadonlyMap<number, TimeRange>, span: TimeRange | undefined): number[] {
  if (!span) return []
  const gaps = [...solved].map(([window, other]) => [window, gapBetween(span, other)])
  const nearest = Math.min(SAME_EXECUTION, ...gaps.map(([, gap]) => gap))
  return gaps.filter(([, gap]) => gap <= nearest + TOGETHER).map(([window]) => window)
}

/**
 * For each window of the data, the table's that suits it best: of its timely ones, the one that it was combined into,
 * or else the nearest in frequency. A window without rows, or of another time, keeps its id.
 */
export function bestWindows(table: GainTable, data: readonly Window[], timely: readonly number[][]): number[] {
  return data.map((window, id) => {
    const stated = table.spwmap?.length === data.length ? table.spwmap[id] : undefined
    if (timely[id].length === 0 || timely[id].includes(stated as number)) return stated ?? id
    const distances = timely[id].map((other) => Math.abs(centreOf(table.windows[other]) - centreOf(window)))
    return timely[id][distances.indexOf(Math.min(...distances))]
  })
}
