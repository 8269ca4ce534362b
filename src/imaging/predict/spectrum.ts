// Which of a model's planes make the value at a data channel.
import type { Channel } from '../../sky/spectral/axis.ts'
import { spanBetween, spanGains } from '../../vis/transform/integrate.ts'

export type PlaneInterpolation = 'sinc' | 'linear' | 'nearest'

/** Frequencies are in Hz, in the frame that the data are brought to. */
export type ModelSpectrum =
  /** Plane k is times ((frequency - reference) / reference) to the power k. One term serves every frequency. */
  | { readonly kind: 'taylor'; readonly terms: number; readonly reference: number }
  | { readonly kind: PlaneInterpolation; readonly channels: readonly Channel[] }

/** Less than this part of a channel is rounding. */
const SLIVER = 1e-4
/** Each plane that a channel draws on is sampled anew, so 'sinc' takes only this many on each side of those it overlaps. */
const SINC_REACH = 3

type Visitor = (plane: number, gain: number) => void

/** A cube's planes by rank, which counts them in rising frequency. They meet half-way between their centres. */
class RankedPlanes {
  readonly count: number
  readonly #channels: readonly Channel[]

  constructor(channels: readonly Channel[]) {
    this.count = channels.length
    this.#channels = channels
  }

  plane(rank: number): number {
    const last = this.count - 1
    return this.#channels[last].frequency < this.#channels[0].frequency ? last - rank : rank
  }

  /** The lower edge of a plane, or the top of the cube for `count`. */
  edge(rank: number): number {
    const [below, above] = [this.#channels[this.plane(rank - 1)], this.#channels[this.plane(rank)]]
    if (below && above) return (below.frequency + above.frequency) / 2
    return above ? above.frequency - Math.abs(above.width) / 2 : below.frequency + Math.abs(below.width) / 2
  }

  /** Of the plane that holds a frequency, or else the nearest. */
  rankOf(frequency: number): number {
    let low = 0
    for (let high = this.count - 1; low < high; ) {
      const middle = (low + high + 1) >> 1
      if (this.edge(middle) <= frequency) low = middle
      else high = middle - 1
    }
    return low
  }

  /** A plane reaches from its rank to the next. */
  positionOf(frequency: number): number {
    const rank = this.rankOf(frequency)
    return rank + (frequency - this.edge(rank)) / (this.edge(rank + 1) - this.edge(rank))
  }
}

/** As in CASA, a plane that is over two channels wide is cut into parts of about a channel, which all have its value. */
function visitLinear(planes: RankedPlanes, frequency: number, width: number, visit: Visitor): void {
  const own = planes.rankOf(frequency)
  const channels = (planes.edge(own + 1) - planes.edge(own)) / width
  const parts = channels > 2 && width > 0 ? Math.floor(channels) : 1
  const offset = planes.positionOf(frequency) - own - 0.5
  const other = offset < 0 ? own - 1 : own + 1
  const part = other < 0 || other >= planes.count ? 0 : 0.5 - (0.5 - Math.abs(offset)) * parts
  visit(planes.plane(own), part > SLIVER ? 1 - part : 1)
  if (part > SLIVER) visit(planes.plane(other), part)
}

/** The gains add up to `share`, here and below. */
function visitOverlaps(planes: RankedPlanes, low: number, high: number, share: number, visit: Visitor): void {
  for (let rank = planes.rankOf(low); rank < planes.count && planes.edge(rank) < high; rank++) {
    const [bottom, top] = [planes.edge(rank), planes.edge(rank + 1)]
    const overlap = Math.min(high, top) - Math.max(low, bottom)
    if (overlap > SLIVER * Math.min(high - low, top - bottom))
      visit(planes.plane(rank), (share * overlap) / (high - low))
  }
}

function visitSinc(planes: RankedPlanes, low: number, high: number, share: number, visit: Visitor): void {
  const span = spanBetween(planes.positionOf(low), planes.positionOf(high))
  if (span.low >= planes.count) return
  const [start, end] = [Math.max(0, span.coreFirst - SINC_REACH), Math.min(planes.count, span.coreEnd + SINC_REACH)]
  const { first, gains } = spanGains(span, start, end)
  for (const [at, gain] of gains.entries()) visit(planes.plane(first + at), share * gain)
}

/**
 * Visits the planes for one data channel, each with its gain. Under 'sinc' the channel is the mean of the cube's
 * band-limited spectrum across it. 'linear' and 'nearest' look its centre up, unless it is wider than the planes, which
 * then count by their overlap. Beyond the cube there are none.
 */
export function forEachShare(spectrum: ModelSpectrum, frequency: number, width: number, visit: Visitor): void {
  if (spectrum.kind === 'taylor') {
    const offset = (frequency - spectrum.reference) / spectrum.reference
    for (let term = 0, gain = 1; term < spectrum.terms; term++, gain *= offset) visit(term, gain)
    return
  }
  const planes = new RankedPlanes(spectrum.channels)
  const [bottom, top, own] = [planes.edge(0), planes.edge(planes.count), planes.rankOf(frequency)]
  const [low, high] = [Math.max(bottom, frequency - width / 2), Math.min(top, frequency + width / 2)]
  // A channel about as narrow as the planes is in the cube or out of it. A wide one dilutes what it covers.
  const isNarrow = width < 1.5 * (planes.edge(own + 1) - planes.edge(own))
  if (isNarrow ? !(frequency >= bottom && frequency < top) : !(high > low)) return
  const share = isNarrow ? 1 : (high - low) / width
  if (spectrum.kind === 'sinc' && width > 0) visitSinc(planes, low, high, share, visit)
  else if (!isNarrow) visitOverlaps(planes, low, high, share, visit)
  else if (spectrum.kind === 'nearest') visit(planes.plane(own), 1)
  else visitLinear(planes, frequency, width, visit)
}
