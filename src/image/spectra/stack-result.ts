// From the rows of every plane to the stacked spectrum and its errors. stack.ts explains the rows.

import { doubles, scoped, zeroed } from '../../kernels/heap.ts'
import { largest, sum } from '../../lists.ts'
import type { SpectralAxis } from '../../sky/spectral/axis.ts'
import { multiplyUnits } from '../../units/pixel-unit.ts'
import type { FluxScale } from '../flux.ts'
import { type Correlation, correlationBetween, MAX_LAG, range } from '../noise/correlation.ts'
import { ChannelCorrelation, dotProduct } from './correlate.ts'
import { axisAt } from './line-axis.ts'
import type { RowSums } from './stack.ts'

export type StackFunction = 'flux density' | 'mean'

/** A spectrum as lists of one length, in rising velocity. What is not known is null. */
export interface StackedSpectrum {
  /** In km/s from each pixel's own line. */
  velocity: number[]
  /** How many pixels have a value there. */
  npixels: number[]
  value: (number | null)[]
  error: (number | null)[]
  unit: string
  function: StackFunction
  /** The flux density summed over these velocities, whatever the function. */
  totalFlux: number | null
  totalFluxError: number | null
  totalFluxUnit: string
}

export interface Stack {
  readonly axis: SpectralAxis
  /** One for each channel. Those that were not chosen have none. */
  readonly planes: readonly (RowSums | undefined)[]
  /** The rows that have pixels. */
  readonly rows: readonly number[]
  /** By row number, the sum of the weights of the pixels that have a value in any plane. */
  readonly totals: Float64Array
  /** Between the sums of `rows` in a plane whose sigma is 1. */
  readonly covariances: readonly Float64Array[]
  /** One for each channel, and 0 if it is not known. */
  readonly sigmas: readonly number[]
  readonly correlation?: Correlation
}

/** An offset is left out if the cube has its channel for less than this share of the pixels. */
const MIN_COVERAGE = 0.5

/** One offset of the stack. */
interface Offset {
  readonly offset: number
  /** The channel that each of the rows takes, or -1. */
  readonly channels: readonly number[]
  /** The weight of the pixels that have such a channel, and of those that are not blank in it. */
  readonly covered: number
  readonly present: number
}

function offsetOf({ planes, rows, totals }: Stack, offset: number): Offset {
  const channels = rows.map((row) => (planes[offset + row - 1] ? offset + row - 1 : -1))
  return {
    offset,
    channels,
    covered: sum(rows.map((row, at) => (channels[at] < 0 ? 0 : totals[row]))),
    present: sum(rows.map((row, at) => planes[channels[at]]?.weights[row] ?? 0)),
  }
}

/** The sum at an offset, with each channel times its factor. */
const sumAt = ({ planes, rows }: Stack, { channels }: Offset, factorOf: (channel: number) => number): number =>
  sum(
    rows.map(
      (row, at) =>
        (planes[channels[at]]?.sums[row] || 0) && (planes[channels[at]] as RowSums).sums[row] * factorOf(channels[at]),
    ),
  )

/** Each row's weight in that sum, times its plane's sigma. Blanks lower the variance as they do the number of pixels. */
function noiseTerms(
  { planes, sigmas }: Stack,
  { channels, covered, present }: Offset,
  factorOf: (channel: number) => number,
): number[] {
  const share = Math.sqrt(present / covered)
  const isEmpty = (channel: number): boolean => planes[channel]?.sums.every((each) => each === 0) ?? true
  return channels.map((channel) => share * (sigmas[channel] * factorOf(channel) || (isEmpty(channel) ? 0 : Number.NaN)))
}

function errorOf({ covariances, correlation }: Stack, { channels }: Offset, terms: readonly number[]): number {
  const { binSize = 1, far = [] } = correlation ?? {}
  const bins = channels.map((channel) => Math.floor(channel / binSize))
  let variance = 0
  for (let row = 0; row < terms.length; row++) {
    if (terms[row] === 0) continue
    const [own, bin, shared] = [channels[row], bins[row], covariances[row]]
    // There may be a million pairs of rows, and most lie in channels whose correlation is that of their bins.
    const byBin = far.map((_, other) => far[Math.max(bin, other)][Math.min(bin, other)])
    let earlier = 0
    for (let other = 0; correlation && other < row; other++) {
      if (terms[other] === 0) continue
      const isNear = Math.abs(own - channels[other]) <= MAX_LAG
      const between = isNear ? correlationBetween(correlation, own, channels[other]) : byBin[bins[other]]
      earlier += terms[other] * shared[other] * between
    }
    variance += terms[row] * (terms[row] * shared[row] + 2 * earlier)
  }
  return Math.sqrt(variance)
}

/** Of the sum over several offsets, each with its terms. */
function errorOfTotal(
  { planes, rows, covariances, correlation }: Stack,
  offsets: readonly Offset[],
  terms: readonly number[][],
): number {
  const { length } = planes
  const all = zeroed(doubles(rows.length * length))
  const spectra = rows.map((_, at) => all.subarray(at * length, (at + 1) * length))
  for (const [at, { channels }] of offsets.entries()) {
    for (const [row, channel] of channels.entries()) if (channel >= 0) spectra[row][channel] = terms[at][row]
  }
  const matrix = new ChannelCorrelation(length, correlation)
  const byRow = spectra.map((spectrum, row) => {
    const correlated = matrix.times(spectrum)
    return sum(
      spectra
        .slice(0, row + 1)
        .map((other, at) => (at < row ? 2 : 1) * covariances[row][at] * dotProduct(correlated, other)),
    )
  })
  return Math.sqrt(sum(byRow))
}

const known = (value: number): number | null => (Number.isFinite(value) ? value : null)

/** `vmax` is in km/s. */
export function stackedSpectrum(
  stack: Stack,
  {
    function: name,
    vmax,
    unit,
    flux,
  }: { function: StackFunction; vmax: number; unit: string; flux: FluxScale | undefined },
): StackedSpectrum {
  const { axis, planes, rows, totals } = stack
  const pixels = sum([...totals])
  const { width, step } = axisAt(axis, sum(rows.map((row) => (row - 1) * totals[row])) / pixels)
  const velocityOf = (offset: number): number => -Math.sign(step) * offset * width + 0
  const near = range(1 - planes.length, planes.length).filter((offset) => Math.abs(offset) * width <= vmax * (1 + 1e-4))
  const all = near.map((offset) => offsetOf(stack, offset))
  const most = largest(all.map(({ covered }) => covered))
  const offsets = all.filter(({ covered }) => covered > 0 && covered >= MIN_COVERAGE * Math.min(most, pixels))
  offsets.sort((a, b) => velocityOf(a.offset) - velocityOf(b.offset))

  // Pixels whose channel the cube lacks are taken to be like the others.
  const toFlux =
    ({ covered }: Offset) =>
    (channel: number) =>
      ((flux?.factors[channel] ?? Number.NaN) * pixels) / covered
  const toValue = name === 'mean' ? (one: Offset) => () => 1 / one.present : toFlux
  const hasValue = ({ present }: Offset): boolean => present >= 0.5
  const errorAt = (one: Offset): number => errorOf(stack, one, noiseTerms(stack, one, toValue(one)))
  const summed = flux ? offsets.filter(hasValue) : []
  const total = summed.length > 0 ? sum(summed.map((one) => sumAt(stack, one, toFlux(one)))) : Number.NaN
  const totalError = scoped(() =>
    errorOfTotal(
      stack,
      summed,
      summed.map((one) => noiseTerms(stack, one, toFlux(one))),
    ),
  )
  return {
    velocity: offsets.map(({ offset }) => velocityOf(offset)),
    npixels: offsets.map(({ present }) => Math.max(0, Math.round(present))),
    value: offsets.map((one) => (hasValue(one) ? known(sumAt(stack, one, toValue(one))) : null)),
    error: offsets.map((one) => (hasValue(one) && errorAt(one)) || null),
    unit: name === 'mean' ? unit : (flux?.unit ?? ''),
    function: name,
    totalFlux: known(total * width),
    totalFluxError: totalError * width || null,
    totalFluxUnit: flux ? multiplyUnits(flux.unit, 'km/s') : '',
  }
}
