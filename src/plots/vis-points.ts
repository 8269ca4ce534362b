// From rows of visibilities to the points of plotms.
import { doubles, scoped } from '../kernels/heap.ts'
import { rawKernels } from '../kernels/instance.ts'
import type { Vector } from '../sky/direction.ts'
import { type FrequencyFrame, SPEED_OF_LIGHT } from '../sky/spectral/axis.ts'
import { frameFactor } from '../sky/spectral/doppler.ts'
import { toVelocity } from '../sky/spectral/velocity.ts'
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

/** In the order of the kernel's codes. */
const OF_VALUES = ['real', 'imag', 'amp', 'phase']

function sampleFiller(quantity: VisQuantity): Filler {
  const code = OF_VALUES.indexOf(quantity)
  return ({ data, weights, hasSpectrum, channels, correlations }, row, hand, into) => {
    const first = row * channels * correlations + hand
    if (code >= 0) rawKernels.plottedValues(into.byteOffset, data.byteOffset + 8 * first, correlations, channels, code)
    else if (!hasSpectrum) fill(into, weights[row * correlations + hand])
    else for (let channel = 0; channel < channels; channel++) into[channel] = weights[first + channel * correlations]
  }
}

/** In the kernels' memory, this is quicker than the array's own. */
function fill(into: Float64Array, value: number): void {
  for (let at = 0; at < into.length; at++) into[at] = value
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
      const { values } = known
      for (let channel = 0; channel < values.length; channel++) into[channel] = values[channel]
    }
  }
  if (!QUANTITIES[quantity][1]) return (rows, row, _, into) => fill(into, rowValue(quantity, rows, row))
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
  const [isOnePoint, hasMirror] = [!QUANTITIES[x][1] && !QUANTITIES[y][1], isCoverage(x, y)]
  const addPoints = (rows: PlottedRows): void => {
    const { flags, channels, correlations, details } = rows
    const [xs, ys] = [doubles(channels), doubles(channels)]
    for (let row = 0; row < rows.rows; row++) {
      for (let hand = 0; hand < correlations && !details.flagged[row]; hand++) {
        fillX(rows, row, hand, xs)
        fillY(rows, row, hand, ys)
        const first = flags.byteOffset + row * channels * correlations + hand
        let count = rawKernels.keepUnflaggedPoints(xs.byteOffset, ys.byteOffset, first, correlations, channels)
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
  return (rows) => scoped(() => addPoints(rows))
}
