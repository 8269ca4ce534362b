// How a clean went: its residual against its iterations, and for a cube where each plane ended.
import { log } from '../kernels/math.ts'
import { FAINT, seriesColour } from './colours.ts'
import { type LegendEntry, type Panel, type PlotAxis, type PlotFigure, type PlotPoint, rangeOf } from './figure.ts'

/** A plane before each of its cycles, and after the last. Both are empty for an empty plane. */
export interface ResidualHistory {
  readonly iterations: readonly number[]
  /** In Jy/beam: the lowest that the residual's peak has been, and at the end, what it is. */
  readonly peakres: readonly number[]
}

const log10 = (value: number): number => (value > 0 ? log(value) / Math.LN10 : Number.NaN)

function logAxis(label: string, logarithms: readonly number[]): PlotAxis {
  const range = rangeOf(logarithms, 0.08)
  const decades = Array.from(
    { length: Math.ceil(range[1]) - Math.floor(range[0]) + 1 },
    (_, at) => Math.floor(range[0]) + at,
  )
  const leads = decades.length > 5 ? [1] : range[1] - range[0] > 0.8 ? [1, 2, 5] : [1, 1.5, 2, 3, 4, 5, 6, 7, 8, 9]
  const values = decades.flatMap((decade) => leads.map((lead) => Number(`${lead}e${decade}`)))
  return { label, range, ticks: values.map((value) => ({ at: log10(value), label: String(value) })) }
}

export function convergenceFigure(planes: readonly ResidualHistory[], title: string): PlotFigure {
  const curves = planes.map(({ iterations, peakres }) =>
    iterations.map((count, at): PlotPoint => [count, log10(peakres[at])]),
  )
  const all = curves.flat()
  const y = logAxis(
    'Peak residual (Jy/beam)',
    all.map((point) => point[1]),
  )
  const [before, after] = [FAINT, seriesColour(0, 1)]
  const cleaned = curves.filter((curve) => curve.length > 1)
  const cycles: Panel = {
    x: { label: 'Iterations in the plane', range: rangeOf([0, 1, ...all.map((point) => point[0])], 0.02) },
    y,
    layers: [
      { kind: 'paths', paths: cleaned, colour: after, style: 'thin' },
      { kind: 'dots', points: (cleaned.length > 0 ? cleaned : curves).flat(), colour: after },
    ],
  }
  if (planes.length === 1) return { title, panels: [cycles], columns: 1, size: [680, 380], isShared: false }
  const ends = (end: number): PlotPoint[] => curves.map((curve, plane) => [plane, curve.at(end)?.[1] ?? Number.NaN])
  const byPlane: Panel = {
    x: { label: 'Channel', range: [-0.5, planes.length - 0.5] },
    y,
    layers: [
      { kind: 'paths', paths: [ends(0)], colour: before, style: 'steps' },
      { kind: 'paths', paths: [ends(-1)], colour: after, style: 'steps' },
    ],
  }
  const legend: LegendEntry[] = [
    { label: 'before cleaning', colour: before, sign: 'line' },
    { label: 'cleaned', colour: after, sign: 'line' },
  ]
  return { title, panels: [cycles, byPlane], columns: 1, size: [680, 230], isShared: false, legend }
}
