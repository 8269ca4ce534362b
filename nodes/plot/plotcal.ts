import { showValue } from '../../graph/core/errors.ts'
import type { Handle, Lazy } from '../../graph/core/handle.ts'
import { defineTask } from '../../graph/define-task.ts'
import { parameter, type Written } from '../../graph/parameters/parameters.ts'
import type { GainTable } from '../../src/calibration/table.ts'
import { ParameterError } from '../../src/errors.ts'
import { GAIN_QUANTITIES, type GainQuantity, gainFigure } from '../../src/plots/gain-figure.ts'
import type { VisMeta } from '../../src/vis/meta.ts'
import { selectBaselines } from '../../src/vis/selection/antenna.ts'
import { selectFields } from '../../src/vis/selection/field.ts'
import { selectTimes } from '../../src/vis/selection/timerange.ts'
import { selectWindows } from '../../src/vis/selection/window.ts'
import { type CalTable, isCalTable } from '../cal/cal-table.ts'
import { forecastGainCount } from '../cal/forecast.ts'
import { type PerFile, selectionParameters } from '../kit/blocks/selection.ts'
import { choice, only, wholeNumber } from '../kit/schemas.ts'
import {
  DRAWING_BYTES,
  dressingParameters,
  gridParameters,
  PLOT_ROW,
  type Plot,
  plotOf,
  refusedPlotParameters,
  requireFewPanels,
} from './plot.ts'

const { antenna, field, spw, timerange } = selectionParameters

const parameters = {
  xaxis: only(['time', ''], 'G and T gains are plotted against time.'),
  /** `'phase'`, `'amp'`, `'real'`, `'imag'` or `'snr'`. Default: `''`, which is amplitude unless all amplitudes are 1. */
  yaxis: parameter(choice(['', ...(Object.keys(GAIN_QUANTITIES) as GainQuantity[])]), ''),
  antenna,
  field,
  spw,
  timerange,
  /** `'antenna'` (the default) for a panel each, or `''` for one panel. */
  iteration: parameter(choice(['antenna', '']), 'antenna'),
  /** As in CASA, where 421 is four rows of two. Only the columns count, since all rows go on one page. Default: 0. */
  subplot: parameter(wholeNumber(0, 999), 0),
  ...gridParameters,
  ...dressingParameters,
}

type Texts = Readonly<Record<'antenna' | 'field' | 'spw' | 'timerange', PerFile>>

function selected(table: GainTable, name: string, texts: Texts): { table: GainTable; antennas: number[] } {
  const meta = table as unknown as VisMeta
  const take = <Found>(term: keyof Texts, select: (text: string) => Found): Found => {
    try {
      return select([texts[term]].flat().join())
    } catch (error) {
      throw new ParameterError(
        `plotcal: ${term} = ${showValue(texts[term])} does not fit ${name}. ${(error as Error).message}`,
      )
    }
  }
  const fields = take('field', (text) => selectFields(text, meta))
  const windows = take('spw', (text) => selectWindows(text, meta).map(({ window }) => window))
  const [first] = table.solutions
  const times = take('timerange', (text) =>
    selectTimes(text, { time: first?.time ?? 0, exposure: first?.interval ?? 0 }),
  )
  const baselines = take('antenna', (text) => selectBaselines(text, meta))
  const ids = [...table.antennas.keys()]
  // A named antenna is one whose baselines are all selected, or with a '!', one that is left any.
  const counts = ids.map((id) => ids.filter((other) => other !== id && baselines.has(id, other)).length)
  const antennas = ids.filter((id) => counts[id] === Math.max(...counts))
  const solutions = table.solutions.filter(
    (one) => fields.includes(one.field) && windows.includes(one.window) && times.has(one.time),
  )
  if (solutions.length === 0)
    throw new ParameterError(`plotcal: no solution of ${name} is selected. Check field, spw and timerange.`)
  return { table: { ...table, solutions }, antennas }
}

const hasAmplitudes = ({ solutions }: GainTable): boolean =>
  solutions.some(({ gains, flags }) =>
    flags.some(
      (flag, at) => !flag && Math.abs(gains[2 * at] * gains[2 * at] + gains[2 * at + 1] * gains[2 * at + 1] - 1) > 1e-4,
    ),
  )

/** Its two numbers, as they are made, packed, stored and loaded. */
const BYTES_PER_DOT = 64

const task = defineTask({
  name: 'plotcal',
  version: 2,
  reportRow: PLOT_ROW,
  parameters,
  refused: { ...refusedPlotParameters, caltable: 'Pass the table first, from gaincal or readCal.' },
  forecast(_, forecaster) {
    const gains = forecastGainCount(forecaster)
    forecaster.holdMemory(
      'drawing',
      `plotcal of ${gains} gains`,
      DRAWING_BYTES + BYTES_PER_DOT * gains,
      'solve with a longer solint',
    )
  },
  run(given: CalTable, options, { work }): Plot {
    if (!isCalTable(given))
      throw new ParameterError('plotcal takes one calibration table first, from gaincal or readCal.')
    const { table, antennas } = selected(work.load(given.gains), given.$name, options)
    const isByAntenna = options.iteration === 'antenna'
    if (isByAntenna) requireFewPanels('plotcal', antennas.length, 'Choose some with antenna.')
    const quantity = options.yaxis || (hasAmplitudes(table) ? 'amp' : 'phase')
    const columns = options.gridcols || Math.floor(options.subplot / 10) % 10
    const figure = gainFigure(table, given.$name, {
      quantity,
      antennas,
      isByAntenna,
      plotrange: options.plotrange,
      columns,
    })
    return plotOf(work, figure, options)
  },
})

/** Plots a calibration table against time, with a panel for each antenna and a cross for each failed solution. */
export function plotcal(table: Lazy<CalTable>, options: Written<typeof parameters> = {}): Handle<Plot> {
  return task(table, options)
}
