// The interpolation 'sinc': each new channel is the mean of the band-limited spectrum across its width.

import type { WindowChannels } from '../../sky/spectral/adjoining.ts'
import { around, hull, NEGLIGIBLE_OVERLAP } from '../../sky/spectral/data-channels.ts'
import { edgeCorrections, SINC_RADIUS, type SincGains } from '../../sky/spectral/sinc.ts'
import { stretchesOf } from './stretches.ts'
import { lostAt, type NewChannel } from './taps.ts'

/** Edges are put on steps of this part of an old channel, so that their corrections can be kept in a table. */
const STEPS = 8192

/** The edge corrections, by how many channels they reach and then by step. Each is made when first needed. */
const corrections: Float64Array[][] = []

/** A new channel's edges among the old channels, of which channel k reaches from k to k + 1. */
export interface ChannelSpan {
  readonly low: number
  readonly high: number
  /** The old channels that it cannot do without: all that it covers, but for a sliver at either end. */
  readonly coreFirst: number
  readonly coreEnd: number
}

export interface IntegratedChannel extends NewChannel {
  /** Absent for a channel that the old ones do not cover. */
  readonly span?: ChannelSpan
}

export function spanBetween(from: number, to: number): ChannelSpan {
  const low = Math.round(from * STEPS) / STEPS
  const high = Math.max(Math.round(to * STEPS) / STEPS, low + 1 / STEPS)
  const sliver = NEGLIGIBLE_OVERLAP * Math.min(1, high - low)
  return { low, high, coreFirst: Math.floor(low + sliver), coreEnd: Math.ceil(high - sliver) }
}

/** The mean across a span. Only the old channels from `first` to before `end`, which hold the core, are used. */
export function spanGains(span: ChannelSpan, first: number, end: number): SincGains {
  const [low, high] = [Math.max(span.low, first), Math.min(span.high, end)]
  const reachAt = (edge: number): number =>
    Number.isInteger(edge) ? 0 : Math.min(SINC_RADIUS - 1, Math.floor(edge) - first, end - Math.ceil(edge))
  const [below, above] = [reachAt(low), reachAt(high)]
  const start = Math.min(Math.floor(low) - below, Math.floor(high) - above)
  const gains = new Float64Array(Math.max(Math.ceil(low) + below, Math.ceil(high) + above) - start)
  for (let channel = Math.floor(low); channel < high; channel++) {
    gains[channel - start] = (Math.min(high, channel + 1) - Math.max(low, channel)) / (high - low)
  }
  const correct = (edge: number, reach: number, scale: number): void => {
    if (reach === 0) return
    const channel = Math.floor(edge)
    const step = (edge - channel) * STEPS
    corrections[reach] ??= Array(STEPS)
    corrections[reach][step] ??= edgeCorrections(edge - channel, reach + 1)
    const table = corrections[reach][step]
    for (let at = 0; at < table.length; at++) gains[channel - reach - start + at] += scale * table[at]
  }
  correct(low, below, 1 / (low - high))
  correct(high, above, 1 / (high - low))
  return { first: start, gains }
}

/** Where frequencies fall among adjoining channels, which meet half-way between their centres. */
function positionsIn(
  { frequencies, widths }: WindowChannels,
  first: number,
  end: number,
): (frequency: number) => number {
  const sign = frequencies[frequencies.length - 1] < frequencies[0] ? -1 : 1
  if (end - first === 1) {
    return (frequency) => first + 0.5 + (sign * (frequency - frequencies[first])) / Math.abs(widths[first])
  }
  const boundaries = Float64Array.from({ length: end - first + 1 }, (_, at) => {
    const above = Math.max(first + 1, Math.min(end - 1, first + at))
    return frequencies[above] + (first + at - above - 0.5) * (frequencies[above] - frequencies[above - 1])
  })
  return (frequency) => {
    let low = 0
    for (let high = end - first; high - low > 1; ) {
      const middle = (low + high) >> 1
      if (sign * (frequency - boundaries[middle]) >= 0) low = middle
      else high = middle
    }
    return first + low + (frequency - boundaries[low]) / (boundaries[low + 1] - boundaries[low])
  }
}

/**
 * Gives the new channels for a factor that turns the old frequencies into their frame. One that the old channels cover
 * only in part is lost, since its value would belong to another frequency.
 */
export function integratedChannels(old: WindowChannels, grid: WindowChannels): (factor: number) => IntegratedChannel[] {
  const stretches = stretchesOf(old, { mustTouch: true }).map(([first, length]) => {
    const end = first + length
    return { first, end, positionOf: positionsIn(old, first, end) }
  })
  const lost = lostAt(0)
  return (factor) =>
    Array.from(grid.frequencies, (centre, channel) => {
      const half = grid.widths[channel] / 2
      for (const { first, end, positionOf } of stretches) {
        const [one, other] = [positionOf((centre - half) / factor), positionOf((centre + half) / factor)]
        if (Math.max(one, other) < first - 1 || Math.min(one, other) > end + 1) continue
        const span = spanBetween(Math.min(one, other), Math.max(one, other))
        if (span.coreFirst >= first && span.coreEnd <= end) return { ...spanGains(span, first, end), span }
      }
      return lost
    })
}

/** Gives, for a factor, whether the old channels lie within the grid and yet fill none of its channels. */
export function lossFinder(old: WindowChannels, grid: WindowChannels): (factor: number) => boolean {
  const widest = grid.widths.reduce((most, width) => Math.max(most, Math.abs(width)), 0)
  const holdsOne = stretchesOf(old, { mustTouch: true }).some(
    ([first, length]) => length * Math.abs(old.widths[first]) > 2 * widest,
  )
  if (holdsOne) return () => false
  const { low, high } = hull(Array.from(grid.frequencies, (centre, channel) => around(centre, grid.widths[channel])))
  const middle = old.frequencies[old.frequencies.length >> 1]
  const channelsAt = integratedChannels(old, grid)
  return (factor) => middle * factor > low && middle * factor < high && channelsAt(factor).every(({ isLost }) => isLost)
}
