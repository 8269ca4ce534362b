import { parameter } from '../../graph/parameters/parameters.ts'
import { choice, only, wholeNumber } from '../../graph/parameters/schemas.ts'
import { hasAmplitudes, selectGains } from '../../src/calibration/select-gains.ts'
import { ParameterError } from '../../src/errors.ts'
import { requireFewPanels } from '../../src/plots/figure.ts'
import { GAIN_QUANTITIES, type GainQuantity, gainFigure } from '../../src/plots/gain-figure.ts'
import { type CalTable, isCalTable } from '../cal/cal-table.ts'
import { forecastGainCount } from '../cal/forecast.ts'
import { selectionParameters } from '../kit/blocks/selection.ts'
import { DRAWING_BYTES, gridParameters, labelAndRangeParameters, plotTask } from './plot-task.ts'

const parameters = {
  xaxis: only(['time', ''], 'G and T gains are plotted against time.'),
  /** `'phase'`, `'amp'`, `'real'`, `'imag'` or `'snr'`. Default: `''`, which is amplitude unless all amplitudes are 1. */
  yaxis: parameter(choice(['', ...(Object.keys(GAIN_QUANTITIES) as GainQuantity[])]), ''),
  /** The antennas to draw: `'DA41,DV*'`, `'!DV03'`. Default: all. */
  antenna: selectionParameters.antenna,
  /** The table's fields, by id or name. Default: all. */
  field: selectionParameters.field,
  /** The table's spectral windows: `'0,2'`. Default: all. */
  spw: selectionParameters.spw,
  /** UTC times: `'09:14:00~09:54:00'`. Default: all. */
  timerange: selectionParameters.timerange,
  /** `'antenna'` (the default) for a panel each, or `''` for one panel. */
  iteration: parameter(choice(['antenna', '']), 'antenna'),
  /** As in CASA, where 421 is four rows of two. Only the columns count, since all rows go on one page. Default: 0. */
  subplot: parameter(wholeNumber(0, 999), 0),
  ...gridParameters,
  ...labelAndRangeParameters,
}

/** Each dot's two numbers, as they are made, packed, stored and loaded. */
const BYTES_PER_DOT = 64

/** Plots a calibration table against time, with a panel for each antenna and a cross for each failed solution. */
export const plotcal = plotTask({
  name: 'plotcal',
  version: 2,
  input: 'table',
  parameters,
  refused: { caltable: 'Pass the table first, from gaincal or readCal.' },
  forecast(_, forecaster) {
    const gains = forecastGainCount(forecaster)
    const bytes = DRAWING_BYTES + BYTES_PER_DOT * gains
    forecaster.holdMemory('drawing', `plotcal of ${gains} gains`, bytes, 'solve with a longer solint')
  },
  figure(given: CalTable, options, { work }) {
    if (!isCalTable(given))
      throw new ParameterError('plotcal takes one calibration table first, from gaincal or readCal.')
    const { table, antennas } = selectGains(work.load(given.gains), given.$name, options)
    const isByAntenna = options.iteration === 'antenna'
    if (isByAntenna) requireFewPanels('plotcal', antennas.length, 'Choose some with antenna.')
    const quantity = options.yaxis || (hasAmplitudes(table) ? 'amp' : 'phase')
    const columns = options.gridcols || Math.floor(options.subplot / 10) % 10
    return gainFigure(table, given.$name, { quantity, antennas, isByAntenna, plotrange: options.plotrange, columns })
  },
})
