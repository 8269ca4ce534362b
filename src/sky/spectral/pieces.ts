// Which stretches of a window's channels make up a new channel under 'sinc' interpolation.

import { lastAtMost } from '../../lists.ts'
import type { WindowChannels } from './adjoining.ts'
import { adjoiningRuns, isAdjoining } from './adjoining.ts'

/** A stretch of the spectrum, half a channel to one and a half wide. Channel k reaches from position k to k + 1. */
export interface ChannelPiece {
  readonly low: number
  readonly high: number
  /** The adjoining, evenly spaced channels that it lies among, from `first` to before `end`. */
  readonly first: number
  readonly end: number
  /** How many channels' weight it carries: its width, or less if the new channel is narrower than the old. */
  readonly share: number
  /** In Hz, in the new channel's frame. */
  readonly frequency: number
}

/** Positions that differ by less than this part of a channel are the same, whatever rounding says. */
export const COINCIDENCE = 1e-6
/** Less of a channel than this says more about its own frequency than about the new channel's, and is left out. */
const MIN_OVERLAP = 0.5 - COINCIDENCE
/** Channels whose spacing changes by more than this part are not interpolated across. */
const MAX_UNEVENNESS = 0.05

/** For each channel, in rising frequency: its edges in Hz, and the run of adjoining channels that it is in. */
interface Boundaries {
  readonly lows: Float64Array
  readonly highs: Float64Array
  readonly firsts: Int32Array
  readonly ends: Int32Array
  readonly falls: boolean
}

const known = new WeakMap<Float64Array, Boundaries>()

function findBoundaries({ frequencies, widths }: WindowChannels): Boundaries {
  const count = frequencies.length
  const falls = frequencies[count - 1] < frequencies[0]
  const [centres, sizes] = [frequencies, widths.map(Math.abs)].map((list) => (falls ? list.toReversed() : list))
  const stepTo = (rank: number): number => centres[rank] - centres[rank - 1]
  const [lows, highs] = [new Float64Array(count), new Float64Array(count)]
  const [firsts, ends] = [new Int32Array(count), new Int32Array(count)]
  const continues = (rank: number, first: number): boolean =>
    rank === first + 1
      ? isAdjoining(stepTo(rank), Math.min(sizes[first], sizes[rank]) || Infinity)
      : Math.abs(stepTo(rank) / stepTo(rank - 1) - 1) <= MAX_UNEVENNESS
  for (const [first, length] of adjoiningRuns(count, continues)) {
    const end = first + length
    for (let rank = first; rank < end; rank++) {
      const isAlone = end - first === 1
      lows[rank] = rank > first ? highs[rank - 1] : centres[rank] - (isAlone ? sizes[rank] : stepTo(rank + 1)) / 2
      highs[rank] = centres[rank] + (isAlone ? sizes[rank] : stepTo(Math.min(rank + 1, end - 1))) / 2
    }
    firsts.fill(first, first, end)
    ends.fill(end, first, end)
  }
  return { lows, highs, firsts, ends, falls }
}

function boundariesOf(channels: WindowChannels): Boundaries {
  let found = known.get(channels.frequencies)
  if (!found) {
    found = findBoundaries(channels)
    known.set(channels.frequencies, found)
  }
  return found
}

/** The first channel, in rising frequency, that ends above `frequency`. */
const rankAt = ({ highs }: Boundaries, frequency: number): number => lastAtMost(highs, frequency) + 1

function snapped(position: number): number {
  const whole = Math.round(position)
  return Math.abs(position - whole) < COINCIDENCE ? whole : position
}

/**
 * Visits the pieces of a new channel, in rising frequency. `factor` turns the old channels' frequencies into the new
 * one's frame. A wide channel is cut at the old channels' boundaries, so that each piece keeps its own frequency, and
 * only the outer two are interpolated. A narrow one is the spectrum at its centre, at the old channels' resolution.
 */
export function forEachPiece(
  channels: WindowChannels,
  factor: number,
  { frequency, width }: { readonly frequency: number; readonly width: number },
  visit: (piece: ChannelPiece) => void,
): void {
  const boundaries = boundariesOf(channels)
  const { lows, highs, firsts, ends, falls } = boundaries
  const count = lows.length
  const [centre, half] = [frequency / factor, Math.abs(width) / factor / 2]
  const positionOf = (hertz: number, first: number, end: number): number => {
    const rank = Math.max(first, Math.min(end - 1, rankAt(boundaries, hertz)))
    return snapped(rank + (hertz - lows[rank]) / (highs[rank] - lows[rank]))
  }
  const offer = (low: number, high: number, first: number, end: number, share: number, at: number): void =>
    visit(
      falls
        ? { low: count - high, high: count - low, first: count - end, end: count - first, share, frequency: at }
        : { low, high, first, end, share, frequency: at },
    )
  /** An edge in a run's last channel is not interpolated, so what it takes of that channel is at the channel's centre. */
  const frequencyOf = (low: number, high: number, first: number, end: number): number => {
    const lag = (position: number): number =>
      position < first + 1 || position > end - 1 ? ((position % 1) * (1 - (position % 1))) / 2 : 0
    const middle = (low + high) / 2 + (lag(high) - lag(low)) / (high - low)
    const rank = Math.floor(middle)
    return factor * (lows[rank] + (middle - rank) * (highs[rank] - lows[rank]))
  }
  const offerRun = (from: number, to: number, rank: number, isNarrow: boolean): void => {
    const [first, end] = [firsts[rank], ends[rank]]
    const [low, high] = [Math.max(from, first), Math.min(to, end)]
    if (!(high - low >= MIN_OVERLAP)) return
    // The share is rounded so that it does not change with the Earth's motion. Rows of many times can then share one
    // list.
    const share = Math.fround(Math.abs(width) / (highs[rank] - lows[rank]))
    if (to - from < 1.5 && low >= first + 1 && high <= end - 1) {
      offer(low, high, first, end, share, frequency)
      return
    }
    for (let start = low, stop = low; start < high; start = stop) {
      stop = Math.ceil(start + 0.5)
      if (high - stop < 0.5 || to - from < 1.5) stop = high
      offer(start, stop, first, end, (stop - start) * (isNarrow ? share : 1), frequencyOf(start, stop, first, end))
    }
  }

  const middle = rankAt(boundaries, centre)
  if (middle < count && lows[middle] <= centre && 2 * half < highs[middle] - lows[middle]) {
    const position = positionOf(centre, firsts[middle], ends[middle])
    offerRun(snapped(position - 0.5), snapped(position + 0.5), middle, true)
    return
  }
  for (let rank = rankAt(boundaries, centre - half); rank < count && lows[rank] < centre + half; rank = ends[rank]) {
    const [first, end] = [firsts[rank], ends[rank]]
    offerRun(positionOf(centre - half, first, end), positionOf(centre + half, first, end), rank, false)
  }
}
