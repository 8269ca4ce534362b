import type { Window } from '../meta.ts'

export type Channels = Pick<Window, 'frequencies' | 'widths'>

/** Channels that adjoin. */
export type Stretch = readonly [first: number, length: number]

/** Neighbours that lie more than this many channels apart have a gap between them. */
const GAP = 1.5

/**
 * A window's channels, cut at the gaps that a selection or a combination left. Unless `mustTouch`, channels that are
 * evenly spaced with room between them, as after a selection with a stride, count as one stretch.
 */
export function stretchesOf({ frequencies, widths }: Channels, { mustTouch = false } = {}): Stretch[] {
  const steps = frequencies.subarray(1).map((frequency, before) => Math.abs(frequency - frequencies[before]))
  const closest = steps.reduce((a, b) => Math.min(a, b), Infinity)
  const stretches: [number, number][] = [[0, 1]]
  steps.forEach((step, before) => {
    const width = (Math.abs(widths[before]) + Math.abs(widths[before + 1])) / 2
    const adjacent = mustTouch && width > 0 ? width : Math.max(closest, width)
    if (step > GAP * adjacent) stretches.push([before + 1, 1])
    else stretches[stretches.length - 1][1]++
  })
  return stretches
}
