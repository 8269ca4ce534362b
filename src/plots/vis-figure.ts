// The figure of plotms, from its clouds of points.
import { SHADE, seriesColour } from './colours.ts'
import { givenRange, gridFor, type LegendEntry, type Panel, type PlotAxis, type PlotFigure, rangeOf } from './figure.ts'
import type { AxisRange, Cloud } from './scatter.ts'
import { timeAxis } from './ticks.ts'
import { isCoverage, isSpectral, QUANTITIES, type VisQuantity } from './vis-points.ts'

export interface PointSeries {
  /** The names of its panel and of its colour, either of which may be ''. */
  readonly panel: string
  readonly colour: string
  readonly cloud: Cloud
}

export interface VisLayout {
  readonly title: string
  readonly quantities: readonly [VisQuantity, VisQuantity]
  /** What goes before the names of frequency and velocity, such as 'LSRK'. */
  readonly frame: string
  readonly plotrange: readonly number[]
  readonly columns: number
  /** Where the fitted channels lie along x, by panel. */
  readonly shaded: ReadonlyMap<string, readonly AxisRange[]>
}

/** Numbers within names count as numbers, so spw 10 follows spw 9. */
export function inOrder(names: readonly string[]): string[] {
  const padded = (name: string): string => name.replace(/\d+/g, (digits) => digits.padStart(12, '0'))
  return [...new Set(names)].sort((a, b) => (padded(a) < padded(b) ? -1 : 1))
}

function axisOf(quantity: VisQuantity, range: AxisRange, frame: string, width: number): PlotAxis {
  if (quantity === 'time') return timeAxis(range, width)
  const [name] = QUANTITIES[quantity]
  return { label: quantity !== 'channel' && isSpectral(quantity) ? `${frame} ${name}` : name, range }
}

export function visFigure(series: readonly PointSeries[], layout: VisLayout): PlotFigure {
  const { title, quantities, frame, plotrange, shaded } = layout
  const [names, colours] = [inOrder(series.map(({ panel }) => panel)), inOrder(series.map(({ colour }) => colour))]
  const isSquare = isCoverage(...quantities)
  const grid = gridFor(names.length, layout.columns || (isSquare ? Math.ceil(Math.sqrt(names.length)) : 0))
  const side = Math.min(480, grid.size[0])
  const size = isSquare ? ([side, side] as const) : grid.size
  const panels = names.map((name): Panel => {
    const own = series.filter(({ panel }) => panel === name)
    const [x, y] = ([0, 1] as const).map((axis) => {
      const ends = isSquare
        ? series.flatMap(({ cloud }) => [...cloud.x, ...cloud.y])
        : own.flatMap(({ cloud }) => (axis === 0 ? cloud.x : cloud.y))
      return axisOf(quantities[axis], givenRange(plotrange, axis) ?? rangeOf(ends, 0.03), frame, size[axis])
    })
    const clouds = colours.flatMap((colour, at) =>
      own
        .filter((one) => one.colour === colour)
        .map(({ cloud }) => ({ kind: 'cloud' as const, cloud, colour: seriesColour(at, colours.length) })),
    )
    const bands = { kind: 'bands' as const, spans: shaded.get(name) ?? [], colour: SHADE }
    return { name: name || undefined, x, y, layers: [bands, ...clouds] }
  })
  const legend = colours.flatMap((label, at): LegendEntry[] =>
    label ? [{ label, colour: seriesColour(at, colours.length), sign: 'dot' }] : [],
  )
  if ([...shaded.values()].flat().length > 0) legend.push({ label: 'fitted channels', colour: SHADE, sign: 'band' })
  return { title, panels, columns: grid.columns, size, isShared: isSquare, legend }
}
