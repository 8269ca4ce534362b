// specfit's result for one spectrum: the lines in the units of a paper, and the model beside the data.

import { doubles, filled, scoped } from '../../kernels/heap.ts'
import { exp, square } from '../../kernels/math.ts'
import type { SpectralAxis } from '../../sky/spectral/axis.ts'
import { multiplyUnits } from '../../units/pixel-unit.ts'
import type { Warn } from '../../warn.ts'
import { FALL } from '../beam.ts'
import type { SumNoise } from '../noise/area-sums.ts'
import { type Correlation, compress, MAX_LAG } from '../noise/correlation.ts'
import type { MeasuredSpectrum } from '../spectrum.ts'
import { axisAt } from './line-axis.ts'
import { type FittedLine, type LineFailure, type LineFit, type LineFitPlan, LineFitter } from './line-fit.ts'
import { baselineCoordinate } from './line-model.ts'

/** A Gaussian line. Each error is one standard deviation. */
export interface LineQuantities<Value, Unknown = Value> {
  /** In the unit of the spectrum. */
  amplitude: Value
  amplitudeError: Unknown
  /** The radio velocity, in km/s. */
  center: Unknown
  centerError: Unknown
  /** The full width at half maximum, in km/s as the source sees it. */
  fwhm: Value
  fwhmError: Unknown
  /** In the unit of the spectrum times km/s. */
  integral: Value
  integralError: Unknown
}

/** An error is null if the noise is not known, and `center` is if there is no rest frequency. */
export interface LineComponent extends LineQuantities<number, number | null> {
  /** Of the centre, in Hz. */
  frequency: number
  frequencyError: number | null
}

/** The fit of one spectrum. */
export interface SpectrumFit {
  /** False if there is no result, and `problem` then says why. */
  converged: boolean
  problem: string
  /** The highest first, or in the order of the estimates. */
  components: LineComponent[]
  /** The baseline in the middle of the fitted channels. Null without `poly`. */
  continuum: number | null
  continuumError: number | null
  /** Near 1 if the model describes the data. */
  reducedChiSquared: number | null
  unit: string
  integralUnit: string
  /** What was fitted, with the `model`, its `baseline` and the `residual` in each channel. */
  spectrum: Pick<MeasuredSpectrum, 'channel' | 'frequency' | 'radioVelocity' | 'npixels' | 'value' | 'error'> &
    Record<'model' | 'baseline' | 'residual', (number | null)[]>
}

/** What is not known is NaN. */
export function lineInUnits(
  axis: SpectralAxis,
  { amplitude, centre, width, area }: FittedLine,
): LineQuantities<number> {
  const { velocity, radioWidth, width: channelWidth } = axisAt(axis, centre[0])
  return {
    amplitude: amplitude[0],
    amplitudeError: amplitude[1],
    center: velocity,
    centerError: centre[1] * radioWidth,
    fwhm: width[0] * channelWidth,
    fwhmError: width[1] * channelWidth,
    integral: area[0] * channelWidth,
    integralError: area[1] * channelWidth,
  }
}

const known = (value: number): number | null => (Number.isNaN(value) ? null : value)

function componentOf(axis: SpectralAxis, line: FittedLine): LineComponent {
  const { frequency, step } = axisAt(axis, line.centre[0])
  const all = { ...lineInUnits(axis, line), frequency, frequencyError: line.centre[1] * Math.abs(step) }
  return Object.fromEntries(
    Object.entries(all).map(([name, value]) => [name, known(value)]),
  ) as unknown as LineComponent
}

export const gaussianAt = (offset: number, fwhm: number): number => exp(-FALL * square(offset / fwhm))

function modelAt({ terms, channels }: LineFitPlan, { parameters, lines }: LineFit, channel: number): [number, number] {
  const place = baselineCoordinate(channel, channels)
  const baseline = parameters.subarray(0, terms).reduceRight((higher, coefficient) => higher * place + coefficient, 0)
  const add = (total: number, { amplitude, centre, width }: FittedLine): number =>
    total + amplitude[0] * gaussianAt(channel - centre[0], width[0])
  return [lines.reduce(add, baseline), baseline]
}

function problemOf(failure: LineFailure, { nsigma }: LineFitPlan): string {
  return {
    'too few channels': 'too few channels have pixels and a known noise. Check box, region, chans, mask and minpts.',
    'no line': `it found no line above ${nsigma.toPrecision(2)} sigma. Check region and chans, or lower nsigma.`,
    ambiguous:
      'emission and absorption fit the spectrum equally well on this baseline. Give more chans, a lower poly, or goodamprange.',
    'no solution':
      'the fit did not converge on a line that lies within the channels and any good ranges, and is wider than one of them. ' +
      'Check chans and poly, or give pampest, pcenterest and pfwhmest.',
  }[failure]
}

/** `planes` says which of so many channels each sum is of. */
function correlationOfSums({ correlation }: SumNoise, planes: readonly number[], size: number): Correlation {
  const sums = new Map(planes.map((plane, at) => [plane, at]))
  const at = (row: number, column: number): number => {
    const [first, second] = [sums.get(row), sums.get(column)]
    return first === undefined || second === undefined ? Number(row === column) : correlation(first, second)
  }
  const sum = (rows: readonly number[], columns: readonly number[]): number =>
    rows.reduce((total, row) => columns.reduce((part, column) => part + at(row, column), total), 0)
  return compress({ size, lags: MAX_LAG, at, sum })
}

/** Noise seldom makes a reduced chi-squared of more than this. */
const POOR_FIT = 3

function warnOfFit(plan: LineFitPlan, { lines, reducedChiSquared }: LineFit, warn: Warn): void {
  if (lines.length < plan.lines) {
    warn(
      `specfit: only ${lines.length} of the ${plan.lines} Gaussians could be fitted above ${plan.nsigma.toPrecision(2)} sigma.`,
    )
  }
  if (reducedChiSquared > POOR_FIT) {
    warn(
      `specfit: the reduced chi-squared is ${reducedChiSquared.toPrecision(3)}, so the model does not describe the spectrum, ` +
        'and its errors are those of the noise alone. Try a larger ngauss, or poly.',
    )
  }
}

/** `planes` are the channels of `axis` that the spectrum has. */
export function fitSpectrum(
  spectrum: MeasuredSpectrum,
  noise: SumNoise,
  { axis, planes, plan }: { axis: SpectralAxis; planes: readonly number[]; plan: LineFitPlan },
  warn: Warn,
): SpectrumFit {
  const { channel, frequency, radioVelocity, npixels, value, error, unit } = spectrum
  const [values, sigmas] = [value, error].map((list) => {
    const spread = new Float64Array(plan.channels).fill(Number.NaN)
    for (const [at, plane] of planes.entries()) spread[plane] = list[at] ?? Number.NaN
    return spread
  })
  const correlation = correlationOfSums(noise, planes, plan.channels)
  const outcome = scoped(() =>
    new LineFitter({ ...plan, correlation }).fit(filled(doubles, values), filled(doubles, sigmas)),
  )
  const [fit, problem] = typeof outcome === 'string' ? [undefined, problemOf(outcome, plan)] : [outcome, '']
  if (fit) warnOfFit(plan, fit, warn)
  else warn(`specfit has no result: ${problem}`)
  const models = planes.map((plane) => (fit ? modelAt(plan, fit, plane) : [Number.NaN, Number.NaN]))
  return {
    converged: fit !== undefined,
    problem,
    components: fit?.lines.map((line) => componentOf(axis, line)) ?? [],
    continuum: fit ? known(fit.continuum[0]) : null,
    continuumError: fit ? known(fit.continuum[1]) : null,
    reducedChiSquared: fit ? known(fit.reducedChiSquared) : null,
    unit,
    integralUnit: multiplyUnits(unit, 'km/s'),
    spectrum: {
      channel,
      frequency,
      ...(radioVelocity && { radioVelocity }),
      npixels,
      value,
      error,
      model: models.map(([model]) => known(model)),
      baseline: models.map(([, baseline]) => known(baseline)),
      residual: models.map(([model], at) => known(values[planes[at]] - model)),
    },
  }
}
