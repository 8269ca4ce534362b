// A plot as plain data, in the units of its axes. draw.ts turns it into SVG.
import { ParameterError } from '../errors.ts'
import type { Colormap } from './colours.ts'
import type { Cloud } from './scatter.ts'
import type { Stretch } from './stretch.ts'

export type Span = readonly [from: number, to: number]
export type Point = readonly [x: number, y: number]

export interface Tick {
  readonly at: number
  readonly label: string
}

export interface Axis {
  readonly label: string
  /** Left to right, or bottom to top. */
  readonly range: Span
  /** Without them, round numbers are chosen. */
  readonly ticks?: readonly Tick[]
}

export type Sign = 'dot' | 'cross' | 'line' | 'band'

export type Layer =
  | { readonly kind: 'dots' | 'crosses'; readonly points: readonly Point[]; readonly colour: string }
  | { readonly kind: 'cloud'; readonly cloud: Cloud; readonly colour: string }
  /** A NaN breaks a path. */
  | {
      readonly kind: 'paths'
      readonly paths: readonly (readonly Point[])[]
      readonly colour: string
      readonly style?: 'steps' | 'dashed' | 'thin' | 'filled'
    }
  | { readonly kind: 'bands'; readonly spans: readonly Span[]; readonly colour: string }
  | { readonly kind: 'labels'; readonly points: readonly Point[]; readonly texts: readonly string[] }
  /** Levels of the colour bar, by rows from the bottom, over the pixels from (0, 0) in blocks of `step`. */
  | { readonly kind: 'raster'; readonly nx: number; readonly levels: Uint8Array; readonly step: number }

export interface Panel {
  /** Written inside its top left corner. */
  readonly name?: string
  readonly x: Axis
  readonly y: Axis
  readonly layers: readonly Layer[]
}

export interface Scale {
  readonly range: Span
  readonly stretch: Stretch
  readonly colormap: Colormap
}

export interface Key {
  readonly label: string
  readonly colour: string
  readonly sign: Sign
}

export interface Figure {
  readonly title: string
  readonly panels: readonly Panel[]
  readonly columns: number
  /** Of each panel's frame, in points. */
  readonly size: readonly [width: number, height: number]
  /** Whether all panels have the same axes, which are then numbered only at the outside. */
  readonly isShared: boolean
  readonly legend?: readonly Key[]
  readonly bar?: Scale & { readonly label: string }
}

/** What a user may change in any plot. In `plotrange`, two equal numbers leave an axis as it is. */
export interface Dressing {
  readonly title: string
  readonly xlabel: string
  readonly ylabel: string
  readonly plotrange: readonly number[]
}

export const MAX_PANELS = 100

/** The range that `plotrange` gives an axis, 0 being x, unless it leaves it to the data. */
export function givenRange(plotrange: readonly number[], axis: 0 | 1): Span | undefined {
  const [from, to] = plotrange.slice(2 * axis)
  return from === to ? undefined : [from, to]
}

export function dressed(figure: Figure, { title, xlabel, ylabel, plotrange }: Dressing): Figure {
  const panels = figure.panels.map(({ x, y, ...panel }) => ({
    ...panel,
    x: { ...x, label: xlabel || x.label, range: givenRange(plotrange, 0) ?? x.range },
    y: { ...y, label: ylabel || y.label, range: givenRange(plotrange, 1) ?? y.range },
  }))
  return { ...figure, title: title || figure.title, panels }
}

/** From the least to the greatest finite value, and `margin` of that further on each side. It is never empty. */
export function rangeOf(values: Iterable<number>, margin = 0.05): Span {
  let [least, most] = [Infinity, -Infinity]
  for (const value of values) {
    if (!Number.isFinite(value)) continue
    least = Math.min(least, value)
    most = Math.max(most, value)
  }
  if (least > most) return [0, 1]
  const room = least < most ? margin * (most - least) : Math.min(1, Math.abs(least) / 10) || 1
  return [least - room, most + room]
}

/** A grid for plots of curves or points. `columns` of 0 leaves the choice to it. */
export function gridFor(count: number, columns: number): Pick<Figure, 'columns' | 'size'> {
  const across = Math.min(count, columns || (count <= 3 ? 1 : count <= 8 ? 2 : count <= 18 ? 3 : 5))
  const width = Math.max(170, Math.round((across > 2 ? 900 : 680) / across))
  return { columns: across, size: [width, count === 1 ? 380 : Math.round(Math.min(200, 0.55 * width))] }
}

export function requireFewPanels(task: string, count: number, remedy: string): void {
  if (count > MAX_PANELS)
    throw new ParameterError(`${task} would draw ${count} panels, and the most is ${MAX_PANELS}. ${remedy}`)
}
