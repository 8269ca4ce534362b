// Which data channels feed a plane. src/sky/spectral/pieces.ts has the rule for 'sinc', and the others are CASA's.
//
// 'nearest' gives each data channel whole to the plane that it falls in. 'linear' interpolates to the plane's centre,
// or, where the plane is n or more channels wide, to n points spread evenly across it. It never extrapolates, and
// never bridges a gap between channels. 'cubic' takes the points of 'linear', and its values from four channels.
import { isAdjoining } from '../../sky/spectral/adjoining.ts'
import { COINCIDENCE, forEachPiece } from '../../sky/spectral/pieces.ts'
import type { Window } from '../../vis/meta.ts'

/** What a plane takes from the data. Frequencies are in Hz, in the image's frame. */
export type PlaneRule = TapRule | { readonly take: 'sinc'; readonly frequency: number; readonly width: number }

export const ALL_CHANNELS: PlaneRule = { take: 'all' }

/** A rule whose samples each lie on one channel or between two. */
export type TapRule =
  | { readonly take: 'all' }
  | { readonly take: 'nearest' | 'linear'; readonly frequency: number; readonly width: number; readonly isCubic?: true }

/** The selected channels of one window. */
export type ChannelGrid = Pick<Window, 'frequencies' | 'widths'>

/** Receives a sample that lies `fraction` of the way from channel `near` to channel `far`. It is at most one half. */
export type TapVisitor = (near: number, far: number, fraction: number, frequency: number) => void

const spacingOf = ({ frequencies, widths }: ChannelGrid): number =>
  Math.min(Math.abs(frequencies[1] - frequencies[0]), Math.abs(widths[0]) * 1.5 || Infinity)

/** As in CASA, the Earth's motion can tip a plane of exactly n channels to n - 1 points. Rounding alone must not. */
const pointsIn = (frequency: number, width: number, spacing: number): number =>
  Math.max(1, Math.floor(width / (spacing - Number.EPSILON * frequency)))

/** How many channels lie between the points of 'linear'. The more this exceeds 1, the more data it passes over. */
export function channelsPerPoint(band: ChannelGrid, factor: number, rule: PlaneRule): number {
  if (rule.take !== 'linear' || band.frequencies.length === 1) return 1
  const [width, spacing] = [Math.abs(rule.width), spacingOf(band) * factor]
  return width / spacing / pointsIn(rule.frequency, width, spacing)
}

/** The channel that has this many below it in frequency. */
const channelOf = (frequencies: Float64Array, rank: number): number =>
  frequencies[frequencies.length - 1] < frequencies[0] ? frequencies.length - 1 - rank : rank

/** How many channels lie below a frequency in the image's frame. */
function countBelow(frequencies: Float64Array, factor: number, frequency: number): number {
  const last = frequencies.length - 1
  const falls = frequencies[last] < frequencies[0]
  let low = 0
  for (let high = last + 1; low < high; ) {
    const middle = (low + high) >> 1
    if (frequencies[falls ? last - middle : middle] * factor < frequency) low = middle + 1
    else high = middle
  }
  return low
}

/** Visits a plane's samples in rising frequency. `factor` turns the band's frequencies into the image's frame. */
export function forEachTap(band: ChannelGrid, factor: number, rule: TapRule, visit: TapVisitor): void {
  const { frequencies, widths } = band
  const count = frequencies.length
  const width = rule.take === 'all' ? 0 : Math.abs(rule.width)
  if (rule.take === 'all' || rule.take === 'nearest' || count === 1) {
    // A channel on the edge between two planes goes to the later one.
    const low = rule.take === 'all' ? -Infinity : rule.frequency - width / 2 - COINCIDENCE * rule.width
    const high = rule.take === 'all' ? Infinity : low + width
    for (let rank = countBelow(frequencies, factor, low); rank < count; rank++) {
      const channel = channelOf(frequencies, rank)
      if (frequencies[channel] * factor >= high) return
      visit(channel, channel, 0, frequencies[channel] * factor)
    }
    return
  }
  const spacing = spacingOf(band) * factor
  const points = pointsIn(rule.frequency, width, spacing)
  for (let point = 0; point < points; point++) {
    const frequency = rule.frequency + width * ((point + 0.5) / points - 0.5)
    const rank = countBelow(frequencies, factor, frequency - COINCIDENCE * spacing)
    if (rank === count) return
    const above = channelOf(frequencies, rank)
    if (frequencies[above] * factor <= frequency + COINCIDENCE * spacing) visit(above, above, 0, frequency)
    else if (rank > 0) {
      const below = channelOf(frequencies, rank - 1)
      const gap = frequencies[above] * factor - frequencies[below] * factor
      if (gap > 1.5 * Math.max(spacing, Math.abs(widths[above]))) continue
      const fraction = (frequency - frequencies[below] * factor) / gap
      if (fraction < 0.5) visit(below, above, fraction, frequency)
      else visit(above, below, 1 - fraction, frequency)
    }
  }
}

/**
 * The first of the four channels whose cubic gives the value between channel `low` and the next: one more on each side,
 * or two on one side at an end or a gap. Undefined if there are not four in a row.
 */
export function cubicStart({ frequencies, widths }: ChannelGrid, low: number): number | undefined {
  const spacing = Math.max(Math.abs(frequencies[low + 1] - frequencies[low]), Math.abs(widths[low]))
  const adjoinsNext = (channel: number): boolean =>
    channel >= 0 && isAdjoining(frequencies[channel + 1] - frequencies[channel], spacing)
  return [low - 1, low, low - 2].find((first) => adjoinsNext(first) && adjoinsNext(first + 1) && adjoinsNext(first + 2))
}

/** A block's channels, and the Doppler factors that bring them into the image's frame. */
export interface Tuning {
  readonly band: ChannelGrid
  /** For each run of rows with one Doppler factor: the factor, then the number of rows. */
  readonly runs: Float64Array
}

/** How many samples a block gives a plane. */
export function sampleCount({ band, runs }: Tuning, rule: PlaneRule): number {
  let samples = 0
  for (let run = 0; run < runs.length; run += 2) {
    const count = (): void => {
      samples += runs[run + 1]
    }
    if (rule.take === 'sinc') forEachPiece(band, runs[run], rule, count)
    else forEachTap(band, runs[run], rule, count)
  }
  return samples
}
