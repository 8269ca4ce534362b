import { ParameterError } from '../errors.ts'
import { frameConversion } from '../sky/map-frames.ts'
import { frameFactor } from '../sky/spectral/doppler.ts'
import { directionOf, unitVector } from '../sky/vectors.ts'
import type { ImageHeader } from './header.ts'
import type { Interpolation } from './regrid-sky.ts'

/** A plane, moved the fraction `share` of the way to the next. */
export interface ChannelPlace {
  readonly index: number
  readonly share: number
}

/** A frequency this near a channel's, in channels, is the same: a FITS header rounds its numbers. */
export const SAME_CHANNEL = 1e-3
const CONVERTIBLE = ['TOPO', 'GEO', 'BARY', 'LSRK', 'LSRD']

/** What a frequency in the frame of `to` is multiplied by to be in that of `from`. */
export function factorBetween(from: ImageHeader, to: ImageHeader): number {
  const frames = [to.spectral.frame, from.spectral.frame] as const
  if (frames[0] === frames[1] || frames.includes('Undefined')) return 1
  // A frame that moves with the Earth belongs to the date of its own image.
  const earthbound = [from, to].find(({ spectral }) => spectral.frame === 'TOPO' || spectral.frame === 'GEO')
  const { time, site } = (earthbound ?? from).observation
  const problem = !frames.every((frame) => CONVERTIBLE.includes(frame))
    ? `only ${CONVERTIBLE.join(', ')} can`
    : earthbound && time === 0 && 'the image does not give the date of its observation'
  if (problem) {
    throw new ParameterError(
      `Frequencies in ${frames[1]} cannot be converted to ${frames[0]}: ${problem}. Make both images in one frame.`,
    )
  }
  const direction = directionOf(frameConversion(to.centre.frame, 'J2000')(unitVector(to.centre)), 'J2000')
  return frameFactor(...frames, time, site, direction)
}

/** For each channel of `to`, how many channels along the cube `from` it lies, which may be beyond either end. */
export function channelPositions(from: ImageHeader, to: ImageHeader): number[] {
  const frequencies = from.spectral.channels.map(({ frequency }) => frequency)
  const last = frequencies.length - 1
  if (to.absent?.includes('spectral')) {
    throw new ParameterError(
      `A cube of ${last + 1} planes cannot be put on a grid that has no spectral axis. Choose one of its planes.`,
    )
  }
  const factor = factorBetween(from, to)
  const sense = Math.sign(frequencies[last] - frequencies[0])
  return to.spectral.channels.map((channel) => {
    const frequency = channel.frequency * factor
    let below = 0
    for (let above = last; above - below > 1; ) {
      const middle = (below + above) >> 1
      if (sense * (frequency - frequencies[middle]) >= 0) below = middle
      else above = middle
    }
    return below + (frequency - frequencies[below]) / (frequencies[below + 1] - frequencies[below])
  })
}

/** `position` lies from 0 to `last`. */
function placeAt(position: number, last: number, method: Interpolation): ChannelPlace {
  const nearest = Math.min(Math.floor(position + 0.5 + SAME_CHANNEL), last)
  if (method === 'nearest' || Math.abs(position - nearest) < SAME_CHANNEL) return { index: nearest, share: 0 }
  return { index: Math.floor(position), share: position % 1 }
}

/**
 * For each channel of `to`, its place among those of `from`, or null if it lies beyond their edges. A single plane
 * serves every channel.
 */
export function channelPlaces(from: ImageHeader, to: ImageHeader, method: Interpolation): (ChannelPlace | null)[] {
  const last = from.spectral.channels.length - 1
  if (last === 0) return to.spectral.channels.map(() => ({ index: 0, share: 0 }))
  return channelPositions(from, to).map((position) =>
    position >= -0.5 && position <= last + 0.5 ? placeAt(Math.min(Math.max(position, 0), last), last, method) : null,
  )
}

/** A plane's weight in a spline falls by 2 + sqrt(3) with each channel, and beyond this many is lost in rounding. */
const SPLINE_REACH = 12

/**
 * The natural cubic spline through a spectrum is linear interpolation plus c.M, where the second derivatives M solve
 * A M = 6 D y, with A = tridiag(1, 4, 1) and D the second difference. A is symmetric, so solving A z = 6 c once gives
 * the weight of every plane, as the second difference of z.
 */
function splineShares({ index, share }: ChannelPlace, last: number): ChannelShare[] {
  const first = Math.max(index - SPLINE_REACH, 0)
  const count = Math.min(index + 1 + SPLINE_REACH, last) - first + 1
  const [linear, z, pivots] = [0, 0, 0].map(() => new Float64Array(count))
  linear.set([1 - share, share], index - first)
  for (let at = 1; at < count - 1; at++) {
    pivots[at] = 1 / (4 - pivots[at - 1])
    z[at] = (linear[at] * (linear[at] * linear[at] - 1) - z[at - 1]) * pivots[at]
  }
  for (let at = count - 2; at > 0; at--) z[at] -= pivots[at] * z[at + 1]
  return Array.from(linear, (weight, at) => ({
    index: first + at,
    share: weight + (z[at - 1] ?? 0) - 2 * z[at] + (z[at + 1] ?? 0),
  }))
}

/** The planes whose sum by their shares is a spectrum's value at a position. None beyond the centres of its ends. */
export function interpolationShares(position: number, last: number, method: Interpolation): ChannelShare[] {
  if (!(position > -SAME_CHANNEL && position < last + SAME_CHANNEL)) return []
  const { index, share } = placeAt(Math.min(Math.max(position, 0), last), last, method)
  if (share === 0) return [{ index, share: 1 }]
  if (method === 'cubic') return splineShares({ index, share }, last)
  return [
    { index, share: 1 - share },
    { index: index + 1, share },
  ]
}

/** A plane, and how much of a new channel it covers. */
export interface ChannelShare {
  readonly index: number
  readonly share: number
}

/**
 * For each channel of `to`, the planes of `from` whose sum by their shares keeps the spectrum's integral. Between
 * channels of one width that is linear interpolation. A single plane serves every channel.
 */
export function channelShares(from: ImageHeader, to: ImageHeader): ChannelShare[][] {
  const { channels } = from.spectral
  if (channels.length === 1) return to.spectral.channels.map(() => [{ index: 0, share: 1 }])
  const factor = factorBetween(from, to)
  return to.spectral.channels.map((target) => {
    const [middle, half] = [target.frequency * factor, Math.abs(target.width * factor) / 2]
    const shares: ChannelShare[] = []
    for (const [index, { frequency, width }] of channels.entries()) {
      const [offset, reach] = [frequency - middle, Math.abs(width) / 2]
      const overlap = Math.min(offset + reach, half) - Math.max(offset - reach, -half)
      if (overlap > 2 * SAME_CHANNEL * Math.min(half, reach)) shares.push({ index, share: overlap / (2 * half) })
    }
    return shares.length === 1 && shares[0].share > 1 - 2 * SAME_CHANNEL ? [{ ...shares[0], share: 1 }] : shares
  })
}

/** Beyond the rounding of a header. */
export const WIDER = 1.001

/**
 * For each channel of `to` that is wider than those of `from` in it, the planes whose sum by their shares is its mean.
 * They are none unless they fill it. Any other channel has null.
 */
export function averagingShares(from: ImageHeader, to: ImageHeader): (ChannelShare[] | null)[] {
  const factor = factorBetween(from, to)
  return channelShares(from, to).map((shares, at) => {
    const width = Math.abs(to.spectral.channels[at].width * factor)
    if (shares.every(({ index }) => width <= WIDER * Math.abs(from.spectral.channels[index].width))) return null
    const filled = shares.reduce((sum, { share }) => sum + share, 0)
    return filled > 1 - 4 * SAME_CHANNEL ? shares.map(({ index, share }) => ({ index, share: share / filled })) : []
  })
}
