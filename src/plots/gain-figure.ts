// The figure of plotcal: gains against time, antenna by antenna.
import { type GainTable, handsOf, type Solution } from '../calibration/table.ts'
import { atan2, hypot } from '../kernels/math.ts'
import { antennaName } from '../look/antennas.ts'
import { DEGREE } from '../units/quantity.ts'
import { FAILED, FAINT, seriesColour } from './colours.ts'
import { type Figure, givenRange, gridFor, type Key, type Layer, type Panel, type Point, rangeOf } from './figure.ts'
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

interface Gain {
  readonly antenna: number
  readonly series: string
  readonly point: Point
  readonly hasFailed: boolean
}

function valueAt({ gains, snr }: Solution, at: number, quantity: GainQuantity): number {
  const [real, imag] = [gains[2 * at], gains[2 * at + 1]]
  return { real, imag, snr: snr[at], amp: hypot(real, imag), phase: atan2(imag, real) / DEGREE }[quantity]
}

function gainsOf({ solutions, type }: GainTable, { antennas, quantity }: GainLayout): Gain[] {
  const hands = handsOf(type)
  const hasWindows = new Set(solutions.map(({ window }) => window)).size > 1
  return solutions.flatMap((solution) =>
    antennas.flatMap((antenna) =>
      Array.from({ length: hands }, (_, hand): Gain => {
        const at = antenna * hands + hand
        const series = [hasWindows && `spw ${solution.window}`, hands > 1 && `pol ${hand + 1}`]
          .filter(Boolean)
          .join(', ')
        const point: Point = [solution.time, valueAt(solution, at, quantity)]
        return { antenna, series: series || 'solved', point, hasFailed: solution.flags[at] !== 0 }
      }),
    ),
  )
}

/** A failed solution has no value, so its cross lies along the bottom of the panel. */
export function gainFigure(table: GainTable, title: string, layout: GainLayout): Figure {
  const { quantity, antennas, isByAntenna, plotrange } = layout
  const gains = gainsOf(table, layout)
  const solved = gains.filter(({ hasFailed }) => !hasFailed)
  const names = inOrder(solved.map(({ series }) => series))
  const groups = isByAntenna ? antennas.map((antenna) => [antenna]) : [antennas]
  const grid = gridFor(groups.length, layout.columns)
  const values = solved.map(({ point }) => point[1])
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
  const cuts: Layer = {
    kind: 'paths',
    paths: breaks.map((at) => range.map((y): Point => [at, y])),
    colour: FAINT,
    style: 'dashed',
  }
  const floor = range[0] + 0.05 * (range[1] - range[0])
  const panels = groups.map((group): Panel => {
    const own = gains.filter(({ antenna }) => group.includes(antenna))
    const dots = names.map((name, at): Layer => {
      const points = own
        .filter(({ series, hasFailed }) => series === name && !hasFailed)
        .map(({ point }): Point => [place(point[0]), point[1]])
      return { kind: 'dots', points, colour: seriesColour(at, names.length) }
    })
    const failed = own.filter(({ hasFailed }) => hasFailed).map(({ point }): Point => [place(point[0]), floor])
    return {
      name: isByAntenna ? antennaName(table.antennas, group[0]) : undefined,
      x,
      y: { label: GAIN_QUANTITIES[quantity], range },
      layers: [cuts, ...dots, { kind: 'crosses', points: failed, colour: FAILED }],
    }
  })
  const legend = names.map((label, at): Key => ({ label, colour: seriesColour(at, names.length), sign: 'dot' }))
  const failures = gains.length - solved.length
  if (failures > 0)
    legend.push({ label: `failed or absent: ${failures} of ${gains.length}`, colour: FAILED, sign: 'cross' })
  return { title, panels, ...grid, isShared: true, legend }
}
