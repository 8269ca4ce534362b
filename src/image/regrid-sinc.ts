// The band-limited resampling of spectral/sinc.ts, for the planes of a cube.
//
// A new channel is the plain mean of the old ones that it overlaps, plus a correction at each of its two edges. Blanks
// differ from pixel to pixel, so an edge has several corrections, from ever fewer planes, and each pixel takes the first
// that meets no blank. Neighbouring channels share an edge and its correction, which keeps the flux.
import { type ChannelPiece, forEachPiece } from '../sky/spectral/pieces.ts'
import { edgeCorrections, SINC_RADIUS, type SincGains } from '../sky/spectral/sinc.ts'
import type { ImageHeader } from './header.ts'
import { factorBetween, SAME_CHANNEL } from './regrid-spectral.ts'

/** A new channel's edges, where the old channel k reaches from k to k + 1, and the evenly spaced run that they are in. */
export type SincSpan = Pick<ChannelPiece, 'low' | 'high' | 'first' | 'end'>

/** For each channel of `to`, its span in `from`, or null if it has none within one run. */
export function channelSpans(from: ImageHeader, to: ImageHeader): (SincSpan | null)[] {
  const { channels } = from.spectral
  const old = {
    frequencies: Float64Array.from(channels, ({ frequency }) => frequency),
    widths: Float64Array.from(channels, ({ width }) => width),
  }
  const factor = 1 / factorBetween(from, to)
  return to.spectral.channels.map((channel) => {
    const pieces: ChannelPiece[] = []
    forEachPiece(old, factor, channel, (piece) => pieces.push(piece))
    if (pieces.length === 0) return null
    const [one, other] = [pieces[0], pieces[pieces.length - 1]]
    if (one.first !== other.first) return null
    return { low: Math.min(one.low, other.low), high: Math.max(one.high, other.high), first: one.first, end: one.end }
  })
}

const RADII = [SINC_RADIUS, 4, 2]

/** Whether the second plane may be mixed into the first. */
type CanMix = (index: number, other: number) => boolean

/** Best first. An edge on a boundary needs none. */
function correctionsAt(position: number, { first, end }: SincSpan, canMix: CanMix): SincGains[] {
  if (Math.abs(position - Math.round(position)) < SAME_CHANNEL) return []
  const channel = Math.floor(position)
  const fraction = position - channel
  const reachTowards = (step: number): number => {
    let reach = 0
    for (
      let at = channel + step;
      reach < SINC_RADIUS - 1 && at >= first && at < end && canMix(channel, at);
      at += step
    ) {
      reach++
    }
    return reach
  }
  const [below, above] = [reachTowards(-1), reachTowards(1)]
  const radii = new Set(RADII.map((radius) => Math.min(radius, below + 1, above + 1)).filter((radius) => radius > 1))
  // With a neighbour on one side only, the spectrum is taken to keep its slope across the channel.
  const slope = Float64Array.of(1, -1).map((sign) => (sign * fraction * (1 - fraction)) / 2)
  return [
    ...[...radii].map((radius) => ({ first: channel + 1 - radius, gains: edgeCorrections(fraction, radius) })),
    ...(above > 0 ? [{ first: channel, gains: slope }] : []),
    ...(below > 0 ? [{ first: channel - 1, gains: slope }] : []),
  ]
}

/** A plane, and its weights in the corrections of a channel's two edges. */
export interface EdgeShare {
  readonly index: number
  readonly weights: readonly number[]
}

/** What is added to a channel's plain mean: the best corrections of its edges, then the next best, and so on. */
export function edgeShares(span: SincSpan, canMix: CanMix): EdgeShare[][] {
  const { low, high } = span
  const edges = [low, high].map((position) => correctionsAt(position, span, canMix))
  const scales = [-1 / (high - low), 1 / (high - low)]
  return Array.from({ length: Math.max(...edges.map(({ length }) => length)) }, (_, rank) => {
    const shares = new Map<number, number[]>()
    for (const [edge, corrections] of edges.entries()) {
      const { first, gains } = corrections[rank] ?? { first: 0, gains: [] }
      for (const [at, gain] of gains.entries()) {
        const weights = shares.get(first + at) ?? [0, 0]
        weights[edge] = gain * scales[edge]
        shares.set(first + at, weights)
      }
    }
    return Array.from(shares, ([index, weights]) => ({ index, weights }))
  })
}
