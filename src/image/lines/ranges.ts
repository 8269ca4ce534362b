import { ParameterError } from '../../errors.ts'
import type { ChannelRange } from '../../vis/chunk.ts'
import { complement, mergeRanges } from '../../vis/selection/ranges.ts'

/** Values at rising channels of a cube. Null is a blank. */
export interface Profile {
  readonly channel: readonly number[]
  readonly value: readonly (number | null)[]
  /** '' if it is not known. */
  readonly unit: string
}

export interface RangeSearch {
  /** A channel is free if its value lies strictly between these. */
  readonly low: number
  readonly high: number
  /** Both count channels of the cube. */
  readonly minwidth: number
  readonly extrachan: number
  readonly startchan: number
  readonly chanavg: number
  /** The data's channels; 0 if they end with the cube's. */
  readonly nchan: number
  readonly subcube: boolean
}

export interface FoundRanges {
  readonly free: ChannelRange[]
  readonly full: ChannelRange[]
  /** The free channels as the cube numbers them, and how many they are. */
  readonly quiet: ChannelRange[]
  readonly selected: number
}

/** As in the Analysis Utilities, a range ends at the first of the data's channels that its last channel averages. */
export function findRanges({ channel, value }: Profile, search: RangeSearch): FoundRanges {
  const { low, high, minwidth, extrachan, startchan, chanavg, nchan, subcube } = search
  const inData = (inCube: number): number => startchan + inCube * chanavg
  const count = channel[channel.length - 1] + 1
  if (nchan > 0 && inData(count - 1) >= nchan) {
    throw new ParameterError(
      `with startchan = ${startchan} and chanavg = ${chanavg}, the spectrum reaches channel ${inData(count - 1)} ` +
        `of the data, which have only ${nchan}. Check startchan, chanavg and nchan.`,
    )
  }
  const measured: ChannelRange[] = []
  const lines: ChannelRange[] = []
  for (const [index, level] of value.entries()) {
    if (level === null) continue
    const at = channel[index]
    measured.push([at, at])
    if (!(level > low && level < high)) lines.push([Math.max(0, at - extrachan), at + extrachan])
  }
  const quiet = complement([...lines, ...complement(measured, count)], count).filter(
    ([first, last]) => last - first + 1 > minwidth,
  )
  const free = mergeRanges(quiet.map(([first, last]) => [inData(first), inData(last)]))
  return {
    free,
    quiet,
    full: gapsBetween(free, subcube ? inData(channel[0]) : 0, nchan || inData(count)),
    selected: quiet.reduce((sum, [first, last]) => sum + last - first + 1, 0),
  }
}

/** The channels from `start` up to, but without, `end` that are in none of the ranges. */
export const gapsBetween = (ranges: readonly ChannelRange[], start: number, end: number): ChannelRange[] =>
  complement(start > 0 ? [[0, start - 1], ...ranges] : ranges, end)

export const formatRanges = (ranges: readonly ChannelRange[], separator: string): string =>
  ranges.map(([first, last]) => `${first}~${last}`).join(separator)

/** Text such as '0:5~10;20~30,1:5~10'. A window with no channels is left out. */
export function formatInWindows(
  windows: readonly (readonly [window: string, ranges: readonly ChannelRange[]])[],
  separator = ',',
): string {
  return windows
    .filter(([, ranges]) => ranges.length > 0)
    .map(([window, ranges]) => `${window}:${formatRanges(ranges, ';')}`)
    .join(separator)
}
