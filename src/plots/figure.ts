// A plot as plain data, in the units of its axes. draw.ts turns it into SVG.
import { ParameterError } from '../errors.ts'
import type { Colormap } from './colours.ts'
import type { AxisRange, Cloud } from './scatter.ts'
import type { ColourStretch } from './stretch.ts'

export type PlotPoint = readonly [x: number, y: number]

export type ErrorRange = readonly [x: number, low: number, high: number]

export interface Tick {
  readonly at: number
  readonly label: string
}

export interface PlotAxis {
  readonly label: string
  /** Left to right, or bottom to top. */
  readonly range: AxisRange
  /** Without them, round numbers are chosen. */
  readonly ticks?: readonly Tick[]
}

export type LegendSymbol = 'dot' | 'cross' | 'line' | 'band'

export type PlotLayer =
  | { readonly kind: 'dots' | 'crosses'; readonly points: readonly PlotPoint[]; readonly colour: string }
  | { readonly kind: 'cloud'; readonly cloud: Cloud; readonly colour: string }
  /** A NaN breaks a path. */
  | {
      readonly kind: 'paths'
      readonly paths: readonly (readonly PlotPoint[])[]
      readonly colour: string
      readonly style?: 'steps' | 'dashed' | 'thin' | 'thick' | 'filled'
    }
  | { readonly kind: 'bands'; readonly spans: readonly AxisRange[]; readonly colour: string }
  /** A NaN breaks a band, and leaves out a bar. */
  | { readonly kind: 'errorBand' | 'errorBars'; readonly ranges: readonly ErrorRange[]; readonly colour: string }
  | { readonly kind: 'labels'; readonly points: readonly PlotPoint[]; readonly texts: readonly string[] }
  /** Levels of the colour bar, by rows from the bottom, over the pixels from (0, 0) in blocks of `step`. */
  | { readonly kind: 'raster'; readonly nx: number; readonly levels: Uint8Array; readonly step: number }

export interface Panel {
  /** Written inside its top left corner. */
  readonly name?: string
  readonly x: PlotAxis
  readonly y: PlotAxis
  readonly layers: readonly PlotLayer[]
}

export interface ColourScale {
  readonly range: AxisRange
  readonly stretch: ColourStretch
  readonly colormap: Colormap
}

export interface LegendEntry {
  readonly label: string
  readonly colour: string
  readonly sign: LegendSymbol
}

export interface PlotFigure {
  readonly title: string
  readonly panels: readonly Panel[]
  readonly columns: number
  /** Of each panel's frame, in points. */
  readonly size: readonly [width: number, height: number]
  /** Whether all panels have the same axes, which are then numbered only at the outside. */
  readonly isShared: boolean
  readonly legend?: readonly LegendEntry[]
  readonly bar?: ColourScale & { readonly label: string }
}

/** What a user may change in any plot. In `plotrange`, two equal numbers leave an axis as it is. */
export interface PlotLabels {
  readonly title: string
  readonly xlabel: string
  readonly ylabel: string
  readonly plotrange: readonly number[]
}

export const MAX_PANELS = 100

/** The range that `plotrange` gives an axis, 0 being x, unless it leaves it to the data. */
export function givenRange(plotrange: readonly number[], axis: 0 | 1): AxisRange | undefined {
  const [from, to] = plotrange.slice(2 * axis)
  return from === to ? undefined : [from, to]
}

export function withLabels(figure: PlotFigure, { title, xlabel, ylabel, plotrange }: PlotLabels): PlotFigure {
  const panels = figure.panels.map(({ x, y, ...panel }) => ({
    ...panel,
    x: { ...x, label: xlabel || x.label, range: givenRange(plotrange, 0) ?? x.range },
    y: { ...y, label: ylabel || y.label, range: givenRange(plotrange, 1) ?? y.range },
  }))
  return { ...figure, title: title || figure.title, panels }
}

/** From the least to the greatest finite value, and `margin` of that further on each side. It is never empty. */
export function rangeOf(values: Iterable<number>, margin = 0.05): AxisRange {
  let [low, high] = [Infinity, -Infinity]
  for (const value of values) {
    if (!Number.isFinite(value)) continue
    low = Math.min(low, value)
    high = Math.max(high, value)
  }
  if (low > high) return [0, 1]
  const room = low < high ? margin * (high - low) : Math.min(1, Math.abs(low) / 10) || 1
  return [low - room, high + room]
}

/** A grid for plots of curves or points. `columns` of 0 leaves the choice to it. */
export function gridFor(count: number, columns: number): Pick<PlotFigure, 'columns' | 'size'> {
  const across = Math.min(count, columns || (count <= 3 ? 1 : count <= 8 ? 2 : count <= 18 ? 3 : 5))
  const width = Math.max(170, Math.round((across > 2 ? 900 : 680) / across))
  return { columns: across, size: [width, count === 1 ? 380 : Math.round(Math.min(200, 0.55 * width))] }
}

export function requireFewPanels(task: string, count: number, remedy: string): void {
  if (count > MAX_PANELS)
    throw new ParameterError(`${task} would draw ${count} panels, and the most is ${MAX_PANELS}. ${remedy}`)
}

/** A PNG has this many pixels to a point, and so has a cloud of dots that is drawn as pixels. */
export const DENSITY = 2
