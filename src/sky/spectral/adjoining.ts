// Where a window's channels have gaps, such as a selection or a combination leaves. Nothing is interpolated across one.
import type { Window } from '../../vis/meta.ts'

export type WindowChannels = Pick<Window, 'frequencies' | 'widths'>

/** Channels that adjoin. */
export type ChannelRun = readonly [first: number, length: number]

/** Whether channels whose centres are `step` apart have no gap between them, where `spacing` is usual. */
export const isAdjoining = (step: number, spacing: number): boolean => Math.abs(step) <= 1.5 * spacing

/** Cuts `count` channels into runs. `continues` says whether a channel belongs to the run that began at `first`. */
export function adjoiningRuns(count: number, continues: (channel: number, first: number) => boolean): ChannelRun[] {
  const runs: ChannelRun[] = []
  for (let first = 0, end = 1; first < count; first = end++) {
    while (end < count && continues(end, first)) end++
    runs.push([first, end - first])
  }
  return runs
}
