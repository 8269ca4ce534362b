// A spectrum, and its model of Gaussian lines on a polynomial baseline, for least squares.
//
// The parameters are the baseline's coefficients, of the powers of a coordinate that runs from -1 to 1 over the channels,
// and then each line's amplitude, centre and full width at half maximum, the last two in channels.

import type { Objective } from '../../fitting/least-squares.ts'
import { exp } from '../../kernels/math.ts'
import { FALL } from '../beam.ts'
import { dotProduct } from './correlate.ts'

/** In full widths from its centre, where a line has fallen to 1e-11. */
const REACH = 3

/** In channels. A narrower line is one channel's value, which says nothing of its width. */
const MIN_WIDTH = 0.5

/** A Gaussian's area over its amplitude and its full width. */
export const GAUSSIAN_AREA = Math.sqrt(Math.PI / FALL)

/** The baseline's coordinate at one of `count` channels. */
export const baselineCoordinate = (channel: number, count: number): number => (2 * channel) / (count - 1) - 1

export class LineModel {
  /** One over each channel's noise, and 0 where it is not to be fitted. All the other arrays are multiplied by it. */
  readonly weights: Float64Array
  /** The data less the model, at the parameters that were last tried. */
  readonly residuals: Float64Array
  /** A row for each parameter. It is zero outside the channels from its `firsts` up to its `ends`. */
  readonly slopes: Float64Array[]
  readonly firsts: Int32Array
  readonly ends: Int32Array
  readonly terms: number
  readonly #data: Float64Array
  /** The baseline's part of the normal matrix, which its parameters do not change. */
  readonly #baselineNormal: Float64Array
  #span: readonly [first: number, last: number] = [0, 0]

  /** `terms` are the baseline's. */
  constructor(channels: number, terms: number, maxLines: number) {
    const count = terms + 3 * maxLines
    this.terms = terms
    this.weights = new Float64Array(channels)
    this.residuals = new Float64Array(channels)
    this.#data = new Float64Array(channels)
    this.slopes = Array.from({ length: count }, () => new Float64Array(channels))
    this.firsts = new Int32Array(count)
    this.ends = new Int32Array(count).fill(channels, 0, terms)
    this.#baselineNormal = new Float64Array((terms * (terms + 1)) / 2)
  }

  /** Takes a spectrum, and says how many of its channels have a value and a noise above zero. */
  load(values: Float64Array, sigmas: Float64Array): number {
    const { weights, slopes, terms } = this
    const data = this.#data
    let [count, first, last] = [0, 0, 0]
    for (let at = 0; at < values.length; at++) {
      const weight = 1 / sigmas[at]
      const datum = values[at] * weight
      const isUsed = weight > 0 && Number.isFinite(datum)
      weights[at] = isUsed ? weight : 0
      data[at] = isUsed ? datum : 0
      if (!isUsed) continue
      if (count++ === 0) first = at
      last = at
    }
    this.#span = [first, last]
    for (let term = 0, cell = 0; term < terms; term++) {
      const [row, lower] = [slopes[term], slopes[term - 1]]
      if (term === 0) row.set(weights)
      else for (let at = 0; at < row.length; at++) row[at] = lower[at] * baselineCoordinate(at, row.length)
      for (let other = 0; other <= term; other++) this.#baselineNormal[cell++] = dotProduct(row, slopes[other])
    }
    return count
  }

  /** Sets the residuals and the slopes. It is false for a line whose centre or width the channels cannot show. */
  evaluate(parameters: Float64Array): boolean {
    const { residuals, terms } = this
    const [first, last] = this.#span
    residuals.set(this.#data)
    for (let term = 0; term < terms; term++) {
      const row = this.slopes[term]
      const coefficient = parameters[term]
      for (let at = 0; at < row.length; at++) residuals[at] -= coefficient * row[at]
    }
    for (let at = terms; at < parameters.length; at += 3) {
      const [centre, width] = [parameters[at + 1], parameters[at + 2]]
      if (!(centre >= first - 0.5 && centre <= last + 0.5 && width >= MIN_WIDTH && width <= last - first + 1))
        return false
      this.#subtractLine(at, parameters[at], centre, width)
    }
    return true
  }

  readonly objective: Objective = (parameters, normal, gradient) => {
    if (!this.evaluate(parameters)) return Number.NaN
    const { slopes, firsts, ends, terms, residuals } = this
    normal.set(this.#baselineNormal)
    for (let row = 0, cell = this.#baselineNormal.length; row < parameters.length; row++) {
      gradient[row] = dotProduct(slopes[row], residuals, firsts[row], ends[row])
      if (row < terms) continue
      for (let column = 0; column <= row; column++) {
        const [first, end] = [Math.max(firsts[row], firsts[column]), Math.min(ends[row], ends[column])]
        normal[cell++] = dotProduct(slopes[row], slopes[column], first, end)
      }
    }
    return dotProduct(residuals, residuals)
  }

  /** From one channel to the next a Gaussian changes by a ratio, and that by a constant one, so three exponentials serve. */
  #subtractLine(row: number, amplitude: number, centre: number, width: number): void {
    const { weights, residuals, slopes, firsts, ends } = this
    const first = Math.max(0, Math.ceil(centre - REACH * width))
    const end = Math.min(weights.length, Math.floor(centre + REACH * width) + 1)
    for (let own = row; own < row + 3; own++) {
      slopes[own].fill(0, firsts[own], ends[own])
      firsts[own] = first
      ends[own] = end
    }
    const [byAmplitude, byCentre, byWidth] = [slopes[row], slopes[row + 1], slopes[row + 2]]
    const fall = FALL / (width * width)
    const change = exp(-2 * fall)
    let offset = first - centre
    let shape = exp(-fall * offset * offset)
    let ratio = exp(-fall * (2 * offset + 1))
    for (let at = first; at < end; at++, offset++) {
      const weighted = weights[at] * shape
      const slope = 2 * fall * offset * amplitude * weighted
      residuals[at] -= amplitude * weighted
      byAmplitude[at] = weighted
      byCentre[at] = slope
      byWidth[at] = (slope * offset) / width
      shape *= ratio
      ratio *= change
    }
  }
}
