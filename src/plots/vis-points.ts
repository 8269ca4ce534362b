// From rows of visibilities to the points of plotms.
import { atan2 } from '../kernels/math.ts'
import type { Vector } from '../sky/direction.ts'
import { type FrequencyFrame, SPEED_OF_LIGHT } from '../sky/spectral/axis.ts'
import { frameFactor } from '../sky/spectral/doppler.ts'
import { toVelocity } from '../sky/spectral/velocity.ts'
import { DEGREE } from '../units/quantity.ts'
import { directionAt } from '../vis/field-direction.ts'
import type { Field } from '../vis/meta.ts'
import type { Scatter } from './scatter.ts'
import type { PlottedRows } from './vis-average.ts'

/** What each quantity is called on an axis, and whether it varies along a row. */
export const QUANTITIES = {
  amp: ['Amplitude (Jy)', true],
  phase: ['Phase (deg)', true],
  real: ['Real part (Jy)', true],
  imag: ['Imaginary part (Jy)', true],
  wt: ['Weight', true],
  channel: ['Channel', true],
  frequency: ['frequency (GHz)', true],
  velocity: ['velocity (km/s)', true],
  time: ['Time', false],
  uvdist: ['uv distance (m)', false],
  u: ['u (m)', false],
  v: ['v (m)', false],
  w: ['w (m)', false],
  uvwave: ['uv distance (λ)', true],
  uwave: ['u (λ)', true],
  vwave: ['v (λ)', true],
} as const

export type VisQuantity = keyof typeof QUANTITIES

/** The channels of a row, after any averaging. */
export interface PlottedChannels {
  readonly channels: Float64Array
  /** In Hz, in the frame `from`. */
  readonly frequencies: Float64Array
  readonly from: FrequencyFrame
  readonly to: FrequencyFrame
  readonly site: Vector
  /** Only if the frames differ. */
  readonly field?: Field
  /** In Hz. */
  readonly rest: number
  readonly veldef: 'radio' | 'optical'
}

export const isSpectral = (quantity: VisQuantity): boolean => ['channel', 'frequency', 'velocity'].includes(quantity)

export const isCoverage = (x: VisQuantity, y: VisQuantity): boolean =>
  ['u v', 'uwave vwave'].includes([x, y].sort().join(' '))

/** A spectral quantity for each channel, at one time. */
export function spectralValues(quantity: VisQuantity, band: PlottedChannels, time: number): Float64Array {
  if (quantity === 'channel') return band.channels
  const factor = band.field ? frameFactor(band.from, band.to, time, band.site, directionAt(band.field, time)) : 1
  return band.frequencies.map((frequency) =>
    quantity === 'frequency'
      ? (factor * frequency) / 1e9
      : toVelocity(factor * frequency, band.rest, band.veldef) / 1e3,
  )
}

type Filler = (rows: PlottedRows, row: number, hand: number, into: Float64Array) => void

function sampleFiller(quantity: VisQuantity): Filler {
  return ({ data, weights, hasSpectrum, channels, correlations }, row, hand, into) => {
    const first = row * channels * correlations + hand
    if (quantity === 'wt' && !hasSpectrum) return void into.fill(weights[row * correlations + hand])
    for (let channel = 0, at = first; channel < channels; channel++, at += correlations) {
      const real = data[2 * at]
      const imaginary = data[2 * at + 1]
      if (quantity === 'amp') into[channel] = Math.sqrt(real * real + imaginary * imaginary)
      else if (quantity === 'phase') into[channel] = atan2(imaginary, real) / DEGREE
      else into[channel] = quantity === 'real' ? real : quantity === 'imag' ? imaginary : weights[at]
    }
  }
}

function rowValue(quantity: VisQuantity, { details: { time, uvw }, distances }: PlottedRows, row: number): number {
  if (quantity === 'time') return time[row]
  if (!quantity.startsWith('uv')) return uvw[3 * row + 'uvw'.indexOf(quantity[0])]
  return distances?.[row] ?? Math.sqrt(uvw[3 * row] * uvw[3 * row] + uvw[3 * row + 1] * uvw[3 * row + 1])
}

function fillerOf(quantity: VisQuantity, band: PlottedChannels): Filler {
  if (isSpectral(quantity)) {
    let known = { time: Number.NaN, values: band.channels }
    return ({ details: { time } }, row, _, into) => {
      // In a second, the frame's velocity changes by under 4 cm/s.
      if (!(Math.abs(time[row] - known.time) < 1))
        known = { time: time[row], values: spectralValues(quantity, band, time[row]) }
      into.set(known.values)
    }
  }
  if (!QUANTITIES[quantity][1]) return (rows, row, _, into) => void into.fill(rowValue(quantity, rows, row))
  if (!quantity.endsWith('wave')) return sampleFiller(quantity)
  const { frequencies } = band
  return (rows, row, _, into) => {
    const seconds = rowValue(quantity, rows, row) / SPEED_OF_LIGHT
    for (let channel = 0; channel < into.length; channel++) into[channel] = seconds * frequencies[channel]
  }
}

/** Gives the function that adds the unflagged samples of some rows, within `box`, each to the scatter chosen for it. */
export function pointMaker(
  x: VisQuantity,
  y: VisQuantity,
  band: PlottedChannels,
  box: Float64Array,
  scatterOf: (rows: PlottedRows, row: number, hand: number) => Scatter,
): (rows: PlottedRows) => void {
  const [fillX, fillY] = [fillerOf(x, band), fillerOf(y, band)]
  const [xs, ys] = [new Float64Array(band.channels.length), new Float64Array(band.channels.length)]
  const [isOnePoint, hasMirror] = [!QUANTITIES[x][1] && !QUANTITIES[y][1], isCoverage(x, y)]
  return (rows) => {
    const { flags, channels, correlations, details } = rows
    for (let row = 0; row < rows.rows; row++) {
      for (let hand = 0; hand < correlations && !details.flagged[row]; hand++) {
        fillX(rows, row, hand, xs)
        fillY(rows, row, hand, ys)
        let count = 0
        for (let channel = 0, at = row * channels * correlations + hand; channel < channels; channel++) {
          xs[count] = xs[channel]
          ys[count] = ys[channel]
          count += 1 - flags[at]
          at += correlations
        }
        if (count === 0) continue
        if (isOnePoint) count = 1
        const scatter = scatterOf(rows, row, hand)
        scatter.add(xs, ys, count, box)
        if (!hasMirror) continue
        for (let at = 0; at < count; at++) {
          xs[at] = -xs[at]
          ys[at] = -ys[at]
        }
        scatter.add(xs, ys, count, box)
      }
    }
  }
}
