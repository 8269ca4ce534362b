// Band-limited resampling of a spectrum, by which a new channel is the mean of the spectrum across its width.
//
// The running sum of the channels is known at their boundaries. It is interpolated to the new channel's two edges with
// a Lanczos kernel, and the difference is the integral between them. Neighbouring new channels share an edge, so each
// old channel counts exactly once at any width. For a width of one channel this is plain Lanczos interpolation, and for
// whole channels it is their plain mean.
//
// Positions here count channels: channel k reaches from k to k + 1.
import { sin } from '../../kernels/math.ts'
import { sum } from '../../lists.ts'

/** The least radius at which white noise stays within 5 % of the channels' own at every offset. Radius 3 loses 12 %. */
export const SINC_RADIUS = 8

export const sinc = (x: number): number => (x === 0 ? 1 : sin(Math.PI * x) / (Math.PI * x))

/**
 * The gains of the 2 * radius boundaries nearest to a point that lies `fraction` past the middle pair's first. A
 * straight line under the window is added to Lanczos's gains, so that they neither scale a spectrum nor move it.
 */
function boundaryGains(fraction: number, radius: number): number[] {
  const distances = Array.from({ length: 2 * radius }, (_, at) => at + 1 - radius - fraction)
  const window = distances.map((distance) => sinc(distance / radius))
  const gains = distances.map((distance, at) => sinc(distance) * window[at])
  const timesDistance = (values: number[]): number[] => values.map((value, at) => value * distances[at])
  const [w0, w1, w2] = [window, timesDistance(window), timesDistance(timesDistance(window))].map(sum)
  const [scale, shift] = [1 - sum(gains), -sum(timesDistance(gains))]
  const determinant = w0 * w2 - w1 * w1
  const [offset, slope] = [(scale * w2 - shift * w1) / determinant, (shift * w0 - scale * w1) / determinant]
  return gains.map((gain, at) => gain + window[at] * (offset + slope * distances[at]))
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
