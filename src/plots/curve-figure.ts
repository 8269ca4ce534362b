// A measured curve with its errors, and the model that was fitted to it.

import { ERROR_BAND, FAILED, FAINT, INK, seriesColour } from './colours.ts'
import {
  type ErrorRange,
  gridFor,
  type LegendEntry,
  type Panel,
  type PlotFigure,
  type PlotLayer,
  type PlotPoint,
  rangeOf,
} from './figure.ts'
import { channelEdge, pointsOf } from './spectrum-figure.ts'
import { handyUnit } from './ticks.ts'

/** A null breaks a curve. */
type Values = readonly (number | null)[]

export interface Curve {
  readonly x: readonly number[]
  readonly y: Values
}

export interface MeasuredCurve extends Curve {
  /** One standard deviation. `'points'` show it as bars, and the other styles as a band. */
  readonly error?: Values
  readonly style: 'steps' | 'line' | 'points'
}

export interface CurvePlot {
  readonly title: string
  readonly x: { readonly name: string; readonly unit: string }
  readonly y: { readonly name: string; readonly unit: string }
  readonly data: MeasuredCurve
  readonly fit?: Curve
  /** The terms whose sum is the fit. */
  readonly parts?: readonly Curve[]
  /** The data less the fit, which get a panel of their own. */
  readonly residual?: Values
}

const PART = seriesColour(0, 1)

const labelOf = (name: string, unit: string): string => (unit ? `${name} (${unit})` : name)

function errorRanges({ x, y, error = [] }: MeasuredCurve, factor: number): ErrorRange[] {
  return pointsOf(x, y, factor).map(([place, value], at) => {
    const reach = (error[at] ?? Number.NaN) * factor
    return [place, value - reach, value + reach]
  })
}

function dataLayers(data: MeasuredCurve, factor: number): PlotLayer[] {
  const [points, ranges] = [pointsOf(data.x, data.y, factor), errorRanges(data, factor)]
  if (data.style === 'points') {
    return [
      { kind: 'errorBars', ranges, colour: INK },
      { kind: 'dots', points, colour: INK },
    ]
  }
  const isSteps = data.style === 'steps'
  // Each step's band is level from one edge of its channel to the other.
  const band = isSteps
    ? ranges.flatMap(([, low, high], at) =>
        [-1, 1].map((side): ErrorRange => [channelEdge(data.x, at, side), low, high]),
      )
    : ranges
  return [
    { kind: 'errorBand', ranges: band, colour: ERROR_BAND },
    { kind: 'paths', paths: [points], colour: INK, style: isSteps ? 'steps' : 'thick' },
  ]
}

const extentOf = (data: MeasuredCurve, models: readonly Curve[]): number[] => [
  0,
  ...errorRanges(data, 1).flatMap(([, low, high]) => [low, high]),
  ...[data, ...models].flatMap(({ y }) => y.map((value) => value ?? Number.NaN)),
]

export function curveFigure({ title, x, y, data, fit, parts = [], residual }: CurvePlot): PlotFigure {
  const { unit, factor } = handyUnit(y.unit, rangeOf(extentOf(data, fit ? [fit] : [])))
  const across = { label: labelOf(x.name, x.unit), range: rangeOf(data.x, data.style === 'points' ? 0.04 : 0.01) }
  const pathsOf = (curves: readonly Curve[]): PlotPoint[][] => curves.map((one) => pointsOf(one.x, one.y, factor))
  const panelOf = (name: string, shown: MeasuredCurve, fits: readonly Curve[], terms: readonly Curve[]): Panel => {
    const [low, high] = rangeOf(extentOf(shown, [...fits, ...terms]))
    const [errors, values] = dataLayers(shown, factor)
    const layers: PlotLayer[] = [
      errors,
      { kind: 'paths', paths: [across.range.map((end): PlotPoint => [end, 0])], colour: FAINT, style: 'thin' },
      values,
      { kind: 'paths', paths: pathsOf(terms), colour: PART, style: 'dashed' },
      { kind: 'paths', paths: pathsOf(fits), colour: FAILED, style: 'thick' },
    ]
    return { x: across, y: { label: labelOf(name, unit), range: [low * factor, high * factor] }, layers }
  }
  const panels = [panelOf(y.name, data, fit ? [fit] : [], parts)]
  if (residual) panels.push(panelOf('Residual', { ...data, y: residual }, [], []))
  const legend: LegendEntry[] = []
  if (data.error?.some(Boolean) && data.style !== 'points')
    legend.push({ label: '±1 sigma', colour: ERROR_BAND, sign: 'band' })
  if (fit) legend.push({ label: 'fit', colour: FAILED, sign: 'line' })
  if (parts.length > 0) legend.push({ label: 'components', colour: PART, sign: 'line' })
  return { title, panels, ...gridFor(panels.length, 1), isShared: false, legend }
}
