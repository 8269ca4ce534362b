// The channels of several windows as one rising list, as CASA's combinespws lays them out.

import type { WindowChannels } from '../../sky/spectral/adjoining.ts'
import { around, type FrequencyRange, NEGLIGIBLE_OVERLAP } from '../../sky/spectral/data-channels.ts'
import type { SincGains } from '../../sky/spectral/sinc.ts'

/** A part, up to 1, of one channel of one window. */
interface WindowShare {
  readonly window: number
  readonly channel: number
  readonly part: number
}

interface Joined extends FrequencyRange {
  readonly centre: number
  readonly width: number
  readonly shares: WindowShare[]
}

/** Which old channels make each joined one. */
export interface Shares {
  /** Each joined channel's first share, and one more for the end. */
  readonly starts: Int32Array
  readonly windows: Int32Array
  readonly channels: Int32Array
  readonly parts: Float64Array
}

const spanning = (low: number, high: number, shares: WindowShare[]): Joined => ({
  low,
  high,
  centre: (low + high) / 2,
  width: high - low,
  shares,
})

function risingChannels({ frequencies, widths }: WindowChannels, window: number): Joined[] {
  return Array.from(frequencies, (centre, channel) => {
    const width = Math.abs(widths[channel])
    return { ...around(centre, width), centre, width, shares: [{ window, channel, part: 1 }] }
  }).sort((a, b) => a.centre - b.centre)
}

/** Gives each joined channel its share of the added channels that overlap it. */
function shareOut(joined: readonly Joined[], added: readonly Joined[]): void {
  let first = 0
  for (const { low, high, shares } of joined) {
    while (first < added.length && added[first].high <= low) first++
    for (let at = first; at < added.length && added[at].low < high; at++) {
      const other = added[at]
      const isInside = other.low >= low && other.high <= high
      const part = isInside ? 1 : (Math.min(high, other.high) - Math.max(low, other.low)) / other.width
      if (part > 0) shares.push({ ...other.shares[0], part })
    }
  }
}

/** A channel that straddles the end widens the last one, unless it barely overlaps it. */
function extend(joined: Joined[], added: readonly Joined[]): void {
  for (const channel of added) {
    const last = joined[joined.length - 1]
    if (channel.high <= last.high) continue
    if (channel.low >= last.high) joined.push(channel)
    else if (last.high - channel.low <= NEGLIGIBLE_OVERLAP * channel.width) {
      joined.push(spanning(last.high, channel.high, channel.shares))
    } else
      joined[joined.length - 1] = spanning(last.low, channel.high, [...last.shares.slice(0, -1), ...channel.shares])
  }
}

/** The lowest window keeps its channels. Each of the others is shared out among them, and adds what reaches beyond. */
export function joinChannels(windows: readonly WindowChannels[]): WindowChannels & { readonly shares: Shares } {
  const [joined, ...others] = windows.map(risingChannels).sort((a, b) => a[0].centre - b[0].centre)
  for (const added of others) {
    const [first] = joined
    const jutsBelow = added[0].low < first.low
    if (jutsBelow) joined[0] = spanning(added[0].low, first.high, [...first.shares, ...added[0].shares])
    shareOut(jutsBelow ? joined.slice(1) : joined, added)
    extend(joined, added)
  }
  const shares = joined.flatMap((channel) => channel.shares)
  const starts = new Int32Array(joined.length + 1)
  for (const [at, channel] of joined.entries()) starts[at + 1] = starts[at] + channel.shares.length
  return {
    frequencies: Float64Array.from(joined, ({ centre }) => centre),
    widths: Float64Array.from(joined, ({ width }) => width),
    shares: {
      starts,
      windows: Int32Array.from(shares, ({ window }) => window),
      channels: Int32Array.from(shares, ({ channel }) => channel),
      parts: Float64Array.from(shares, ({ part }) => part),
    },
  }
}

/** The shares of windows that all have the same channels. */
export function sharesOfAlike(windows: number, channels: number): Shares {
  const length = windows * channels
  return {
    starts: Int32Array.from({ length: channels + 1 }, (_, channel) => channel * windows),
    windows: Int32Array.from({ length }, (_, share) => share % windows),
    channels: Int32Array.from({ length }, (_, share) => Math.floor(share / windows)),
    parts: new Float64Array(length).fill(1),
  }
}

/** How one window alone makes each joined channel, where it has a share in it. */
export function gainsOfWindow({ starts, windows, channels, parts }: Shares, window: number): (SincGains | undefined)[] {
  return Array.from(starts.subarray(1), (end, joined) => {
    const own: number[] = []
    for (let share = starts[joined]; share < end; share++) if (windows[share] === window) own.push(share)
    if (own.length === 0) return undefined
    const ends = [channels[own[0]], channels[own[own.length - 1]]]
    const [first, total] = [Math.min(...ends), own.reduce((sum, share) => sum + parts[share], 0)]
    const gains = new Float64Array(Math.max(...ends) - first + 1)
    for (const share of own) gains[channels[share] - first] += parts[share] / total
    return { first, gains }
  })
}

/** Centres that differ by less than this part of a channel coincide. */
const SAME_CENTRE = 1e-5

/** The windows in groups whose channels are of one width and line up, so that joining them interpolates nothing. */
export function alignedGroups(windows: readonly WindowChannels[]): number[][] {
  const groups: number[][] = []
  for (const [id, { frequencies, widths }] of windows.entries()) {
    const isInStep = (other: WindowChannels): boolean =>
      frequencies.every((frequency, channel) => {
        const steps = (frequency - other.frequencies[0]) / other.widths[0]
        const ratio = Math.abs(widths[channel] / other.widths[0])
        return Math.abs(steps - Math.round(steps)) < SAME_CENTRE && Math.abs(ratio - 1) < SAME_CENTRE
      })
    const group = groups.find(([first]) => isInStep(windows[first]))
    if (group) group.push(id)
    else groups.push([id])
  }
  return groups
}
