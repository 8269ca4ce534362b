// Band-limited resampling of a spectrum, by which a new channel is the mean of the spectrum across its width.
//
// The running sum of the channels is known at their boundaries. It is interpolated to the new channel's two edges with
// a Lanczos kernel, and the difference is the integral between them. Neighbouring new channels share an edge, so each
// old channel counts exactly once at any width. For a width of one channel this is plain Lanczos interpolation, and for
// whole channels it is their plain mean.
//
// Positions here count channels: channel k reaches from k to k + 1.
import { sin } from '../../kernels/math.ts'

/** The least radius at which white noise stays within 5 % of the channels' own at every offset. Radius 3 loses 12 %. */
export const SINC_RADIUS = 8

export const sinc = (x: number): number => (x === 0 ? 1 : sin(Math.PI * x) / (Math.PI * x))

/**
 * The gains of the 2 * radius boundaries nearest to a point that lies `fraction` past the middle pair's first. A
 * straight line under the window is added to Lanczos's gains, so that they neither scale a spectrum nor move it.
 */
function boundaryGains(fraction: number, radius: number): number[] {
  const window: number[] = []
  const gains: number[] = []
  let [w0, w1, w2, total, moment] = [0, 0, 0, 0, 0]
  for (let at = 0; at < 2 * radius; at++) {
    const distance = at + 1 - radius - fraction
    window[at] = sinc(distance / radius)
    gains[at] = sinc(distance) * window[at]
    w0 += window[at]
    w1 += window[at] * distance
    w2 += window[at] * distance * distance
    total += gains[at]
    moment += gains[at] * distance
  }
  const determinant = w0 * w2 - w1 * w1
  const offset = ((1 - total) * w2 + moment * w1) / determinant
  const slope = (-moment * w0 - (1 - total) * w1) / determinant
  for (let at = 0; at < 2 * radius; at++) gains[at] += window[at] * (offset + slope * (at + 1 - radius - fraction))
  return gains
}

/**
 * For an edge `fraction` of the way through a channel: what the running sum up to it takes from that channel and from
 * `radius - 1` on each side, beyond their plain overlap. They add up to zero, and for a radius of 1 they are zero.
 */
export function edgeCorrections(fraction: number, radius: number): Float64Array {
  const corrections = new Float64Array(2 * radius - 1)
  if (radius === 1 || fraction === 0 || fraction === 1) return corrections
  const gains = boundaryGains(fraction, radius)
  for (let at = corrections.length - 1, above = 0; at >= 0; at--) {
    above += gains[at + 1]
    corrections[at] = above - Math.max(0, Math.min(1, radius - 1 + fraction - at))
  }
  return corrections
}

/** The gains of consecutive channels, from `first`. They add up to 1. */
export interface SincGains {
  readonly first: number
  readonly gains: Float64Array
}
