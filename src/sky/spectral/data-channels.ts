// The data's channels as tclean sees them when it lays out a cube.
import type { ChannelRange } from '../../vis/chunk.ts'
import type { Window } from '../../vis/meta.ts'

export interface DataWindow {
  readonly window: Window
  readonly channels: readonly ChannelRange[]
  /** Turns the window's frequencies into the image's frame, at the selection's first time stamp. */
  readonly firstFactor: number
  /** The smallest and the largest value of that factor, over the window's own time stamps. */
  readonly minFactor: number
  readonly maxFactor: number
}

export interface DataWindows {
  readonly windows: readonly DataWindow[]
}

/** In Hz, in the image's frame. */
export interface FrequencyRange {
  readonly low: number
  readonly high: number
}

export const hull = (intervals: readonly FrequencyRange[]): FrequencyRange =>
  intervals.reduce((a, b) => ({ low: Math.min(a.low, b.low), high: Math.max(a.high, b.high) }))

export const around = (centre: number, width: number): FrequencyRange => ({
  low: centre - Math.abs(width) / 2,
  high: centre + Math.abs(width) / 2,
})

function edgesOf(
  { frequencies, widths }: Window,
  [first, last]: ChannelRange,
  minFactor: number,
  maxFactor: number,
): FrequencyRange {
  const { low, high } = hull([first, last].map((channel) => around(frequencies[channel], widths[channel])))
  return { low: low * minFactor, high: high * maxFactor }
}

/** The frequencies that each selected range of channels covers at some time in the observations. */
export function coverage({ windows }: DataWindows): FrequencyRange[] {
  return windows.flatMap(({ window, channels, minFactor, maxFactor }) =>
    channels.map((range) => edgesOf(window, range, minFactor, maxFactor)),
  )
}

export interface DataChannel extends FrequencyRange {
  /** Stored separately, because `high - low` would lose digits. */
  readonly width: number
}

function channelsOf({ window, firstFactor }: DataWindow): DataChannel[] {
  return Array.from(window.frequencies, (frequency, channel) => {
    const width = Math.abs(window.widths[channel]) * firstFactor
    return { ...around(frequency * firstFactor, width), width }
  })
}

/** An overlap of less than this part of a channel does not count. */
export const NEGLIGIBLE_OVERLAP = 0.01

/**
 * The channels that `start` counts, selected or not. One window keeps its order. Several are joined in rising
 * frequency: each adds those that reach beyond the last, and one that straddles the join widens the last.
 */
export function dataChannels({ windows }: DataWindows): DataChannel[] {
  if (windows.length === 1) return channelsOf(windows[0])
  const lists = windows.map((window) => channelsOf(window).sort((a, b) => a.low - b.low))
  const [joined, ...others] = lists.sort((a, b) => a[0].low - b[0].low)
  for (const channel of others.flat()) {
    const last = joined[joined.length - 1]
    const slack = NEGLIGIBLE_OVERLAP * channel.width
    if (channel.low >= last.high - slack) joined.push(channel)
    else if (channel.high > last.high + slack) joined[joined.length - 1] = { ...last, high: channel.high }
  }
  return joined
}

/**
 * The channels that a cube spans when it has no `start`. CASA trims the ends to the selection only in part, and we
 * do as it does so that planes have the same numbers: nothing is trimmed in a lone window of negative widths, or if
 * the lowest channel is selected, and an end is trimmed only to a centre within half a channel inside it.
 */
export function defaultChannels({ windows }: DataWindows, channels: readonly DataChannel[]): readonly DataChannel[] {
  const selected = hull(
    windows.flatMap(({ window, channels, firstFactor }) =>
      channels.map((range) => edgesOf(window, range, firstFactor, firstFactor)),
    ),
  )
  const centres = channels.map(({ low, high }) => (low + high) / 2)
  const isNegative = windows.length === 1 && windows[0].window.widths[0] < 0
  if (isNegative || centres.every((centre) => centre >= selected.low)) return channels
  const justInside = (depth: (centre: number) => number): number =>
    centres.findIndex((centre, index) => depth(centre) > 0 && depth(centre) <= channels[index].width * 0.500001)
  const [lowest, highest] = [
    justInside((centre) => centre - selected.low),
    justInside((centre) => selected.high - centre),
  ]
  const low = lowest < 0 ? 0 : centres[lowest]
  const high = highest < 0 || highest === lowest ? Number.POSITIVE_INFINITY : centres[highest]
  return channels.filter((_, index) => centres[index] >= low && centres[index] <= high)
}
