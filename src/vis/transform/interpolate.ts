// CASA's interpolations, which look the old spectrum up at points.
import type { WindowChannels } from '../../sky/spectral/adjoining.ts'
import { copyOf, lostAt, type NewChannel } from './taps.ts'

export type PointInterpolation = 'nearest' | 'linear' | 'cubic'

/** A frequency within this part of a channel from its centre is that channel, so rounding spreads no flags. */
const SAME_CENTRE = 1e-7
const CUBIC_TAPS = 4

/** The channel that, with the next, brackets a frequency; the nearest such if it is outside. */
function bracket(frequencies: Float64Array, frequency: number): number {
  const sign = Math.sign(frequencies[1] - frequencies[0])
  let low = 0
  for (let high = frequencies.length - 1; high - low > 1; ) {
    const middle = (low + high) >> 1
    if (sign * (frequency - frequencies[middle]) > 0) low = middle
    else high = middle
  }
  return low
}

/** Lagrange's polynomial through the four channels around a frequency. */
function cubicAt(frequencies: Float64Array, before: number, frequency: number): NewChannel {
  const first = Math.max(0, Math.min(before - 1, frequencies.length - CUBIC_TAPS))
  const gains = new Float64Array(CUBIC_TAPS).fill(1)
  for (let old = first; old < first + CUBIC_TAPS; old++) {
    for (let other = first; other < first + CUBIC_TAPS; other++) {
      if (other === old) continue
      gains[old - first] *= (frequency - frequencies[other]) / (frequencies[old] - frequencies[other])
    }
  }
  return { first, gains }
}

function valueAt({ frequencies, widths }: WindowChannels, frequency: number, method: PointInterpolation): NewChannel {
  if (frequencies.length === 1) {
    return Math.abs(frequency - frequencies[0]) <= SAME_CENTRE * Math.abs(widths[0]) ? copyOf(0) : lostAt(0)
  }
  const before = bracket(frequencies, frequency)
  const spacing = frequencies[before + 1] - frequencies[before]
  const part = (frequency - frequencies[before]) / spacing
  const nearer = part > 0.5 + SAME_CENTRE ? before + 1 : before
  const distance = Math.abs(frequency - frequencies[nearer]) / Math.abs(widths[nearer])
  if (distance <= SAME_CENTRE) return copyOf(nearer)
  // A gap between windows, or between selected ranges, is one in which a channel would fit.
  const hasGap = Math.abs(spacing) > 0.99 * (Math.abs(widths[before]) + Math.abs(widths[before + 1]))
  if (!(part > 0 && part < 1) || (hasGap && distance > 0.5)) return lostAt(nearer)
  if (method === 'nearest') return copyOf(nearer)
  if (method === 'cubic' && frequencies.length >= CUBIC_TAPS) return cubicAt(frequencies, before, frequency)
  return { first: before, gains: Float64Array.of(1 - part, part) }
}

function meanOf(points: readonly NewChannel[]): NewChannel {
  const first = points.reduce((least, point) => Math.min(least, point.first), Infinity)
  const end = points.reduce((most, point) => Math.max(most, point.first + point.gains.length), 0)
  const gains = new Float64Array(end - first)
  for (const point of points) {
    for (const [at, gain] of point.gains.entries()) gains[point.first - first + at] += gain / points.length
  }
  return { first, gains, isLost: points.some(({ isLost }) => isLost) }
}

/** Each new channel is the mean of `points` points, spread evenly about its centre. `factor` turns the old frequencies into its frame. */
export function interpolatedChannels(
  old: WindowChannels,
  grid: WindowChannels,
  factor: number,
  method: PointInterpolation,
  points: number,
): NewChannel[] {
  return Array.from(grid.frequencies, (centre, channel) => {
    if (points === 1) return valueAt(old, centre / factor, method)
    const offset = (point: number): number => ((point + 0.5) / points - 0.5) * grid.widths[channel]
    return meanOf(Array.from({ length: points }, (_, point) => valueAt(old, (centre + offset(point)) / factor, method)))
  })
}
