// The figure of plotcal: gains against time, antenna by antenna.
import { type GainTable, handsOf, type Solution } from '../calibration/table.ts'
import { atan2, hypot } from '../kernels/math.ts'
import { grouped } from '../lists.ts'
import { DEGREE } from '../units/quantity.ts'
import { antennaName } from '../vis/look/antennas.ts'
import { FAILED, FAINT, seriesColour } from './colours.ts'
import {
  givenRange,
  gridFor,
  type LegendEntry,
  type Panel,
  type PlotFigure,
  type PlotLayer,
  type PlotPoint,
  rangeOf,
} from './figure.ts'
import { type AxisRange, type Cloud, Scatter } from './scatter.ts'
import { brokenTimeAxis, timeAxis } from './ticks.ts'
import { inOrder } from './vis-figure.ts'

export const GAIN_QUANTITIES = {
  phase: 'Gain phase (deg)',
  amp: 'Gain amplitude',
  real: 'Gain, real part',
  imag: 'Gain, imaginary part',
  snr: 'Signal-to-noise ratio',
} as const

export type GainQuantity = keyof typeof GAIN_QUANTITIES

export interface GainLayout {
  readonly quantity: GainQuantity
  readonly antennas: readonly number[]
  readonly isByAntenna: boolean
  readonly plotrange: readonly number[]
  readonly columns: number
}

/** A figure of more gains than this keeps them as clouds, whose size has a bound. */
const MAX_DOTS = 10_000
/** In such a figure, a panel has at most this many crosses, which is enough to join them into a band. */
const MAX_CROSSES = 200
const EVERYWHERE = Float64Array.of(-Number.MAX_VALUE, Number.MAX_VALUE, -Number.MAX_VALUE, Number.MAX_VALUE)

/** The gain at a place in a solution's arrays. */
type Gain = readonly [solution: Solution, at: number]

function valueAt({ gains, snr }: Solution, at: number, quantity: GainQuantity): number {
  const [real, imag] = [gains[2 * at], gains[2 * at + 1]]
  if (quantity === 'phase') return atan2(imag, real) / DEGREE
  return quantity === 'amp' ? hypot(real, imag) : { real, imag, snr: snr[at] }[quantity]
}

/** The gains of some antennas and hands that succeeded, or those that failed. */
function* gainsOf(solutions: readonly Solution[], places: readonly number[], haveFailed: boolean): Generator<Gain> {
  for (const solution of solutions) {
    for (const at of places) if ((solution.flags[at] !== 0) === haveFailed) yield [solution, at]
  }
}

/** The solutions of one window, in one hand. */
interface GainSeries {
  readonly name: string
  readonly solutions: readonly Solution[]
  readonly hand: number
}

function seriesOf({ solutions, type }: GainTable): GainSeries[] {
  const [hands, windows] = [handsOf(type), grouped(solutions, ({ window }) => window)]
  return windows.flatMap((own) =>
    Array.from({ length: hands }, (_, hand): GainSeries => {
      const parts = [windows.length > 1 && `spw ${own[0].window}`, hands > 1 && `pol ${hand + 1}`]
      return { name: parts.filter(Boolean).join(', ') || 'solved', solutions: own, hand }
    }),
  )
}

function cloudOf(gains: Iterable<Gain>, pointOf: (gain: Gain) => PlotPoint): Cloud {
  const [scatter, x, y] = [new Scatter(), new Float64Array(1), new Float64Array(1)]
  for (const gain of gains) {
    ;[x[0], y[0]] = pointOf(gain)
    scatter.add(x, y, 1, EVERYWHERE)
  }
  return scatter.finish()
}

/** The first of the places in each of `MAX_CROSSES` parts of the axis. */
function thinned(places: Iterable<number>, [from, to]: AxisRange): number[] {
  const kept = new Map<number, number>()
  for (const at of places) {
    const part = Math.floor((MAX_CROSSES * (at - from)) / (to - from))
    if (part >= 0 && part <= MAX_CROSSES && !kept.has(part)) kept.set(part, at)
  }
  return [...kept.values()]
}

function* mapped<Item, Value>(items: Iterable<Item>, change: (item: Item) => Value): Generator<Value> {
  for (const item of items) yield change(item)
}

/** A failed solution has no value, so its cross lies along the bottom of the panel. */
export function gainFigure(table: GainTable, title: string, layout: GainLayout): PlotFigure {
  const { quantity, antennas, isByAntenna, plotrange } = layout
  const hands = handsOf(table.type)
  const placesOf = (group: readonly number[]): number[] =>
    group.flatMap((antenna) => Array.from({ length: hands }, (_, hand) => antenna * hands + hand))
  const solvedIn = ({ solutions, hand }: GainSeries, group: readonly number[]): Generator<Gain> =>
    gainsOf(
      solutions,
      group.map((antenna) => antenna * hands + hand),
      false,
    )
  const shown = seriesOf(table).filter((series) => !solvedIn(series, antennas).next().done)
  const byName = new Map(shown.map((series) => [series.name, series]))
  const names = inOrder([...byName.keys()])
  const total = table.solutions.length * antennas.length * hands
  const groups = isByAntenna ? antennas.map((antenna) => [antenna]) : [antennas]
  const grid = gridFor(groups.length, layout.columns)
  const values = mapped(gainsOf(table.solutions, placesOf(antennas), false), (gain) => valueAt(...gain, quantity))
  const range = givenRange(plotrange, 1) ?? rangeOf(values, 0.15)
  const times = table.solutions.map(({ time }) => time)
  const given = givenRange(plotrange, 0)
  const {
    axis: x,
    breaks,
    place,
  } = given
    ? { axis: timeAxis(given, grid.size[0]), breaks: [], place: (time: number) => time }
    : brokenTimeAxis(times, grid.size[0])
  const cuts: PlotLayer = {
    kind: 'paths',
    paths: breaks.map((at) => range.map((y): PlotPoint => [at, y])),
    colour: FAINT,
    style: 'dashed',
  }
  const floor = range[0] + 0.05 * (range[1] - range[0])
  const panels = groups.map((group): Panel => {
    const pointOf = (gain: Gain): PlotPoint => [place(gain[0].time), valueAt(...gain, quantity)]
    const dots = names.map((name, at): PlotLayer => {
      const [gains, colour] = [solvedIn(byName.get(name) as GainSeries, group), seriesColour(at, names.length)]
      return total > MAX_DOTS
        ? { kind: 'cloud', cloud: cloudOf(gains, pointOf), colour }
        : { kind: 'dots', points: Array.from(gains, pointOf), colour }
    })
    const places = mapped(gainsOf(table.solutions, placesOf(group), true), ([{ time }]) => place(time))
    const failed = (total > MAX_DOTS ? thinned(places, x.range) : [...places]).map((at): PlotPoint => [at, floor])
    return {
      name: isByAntenna ? antennaName(table.antennas, group[0]) : undefined,
      x,
      y: { label: GAIN_QUANTITIES[quantity], range },
      layers: [cuts, ...dots, { kind: 'crosses', points: failed, colour: FAILED }],
    }
  })
  const legend = names.map((label, at): LegendEntry => ({ label, colour: seriesColour(at, names.length), sign: 'dot' }))
  let failures = 0
  for (const _ of gainsOf(table.solutions, placesOf(antennas), true)) failures++
  if (failures > 0) legend.push({ label: `failed or absent: ${failures} of ${total}`, colour: FAILED, sign: 'cross' })
  return { title, panels, ...grid, isShared: true, legend }
}
