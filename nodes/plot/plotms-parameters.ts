import * as Schema from 'effect/Schema'
import { type Decoded, parameter, parsed } from '../../graph/parameters/parameters.ts'
import { ParameterError } from '../../src/errors.ts'
import { QUANTITIES, type Quantity } from '../../src/plots/vis-points.ts'
import { parseQuantity } from '../../src/units/quantity.ts'
import { refusedVisParameters, selectionParameters, spwOrContDat } from '../kit/blocks/selection.ts'
import { canonicalQuantity, choice, Flag, only } from '../kit/schemas.ts'
import { dressingParameters, gridParameters, refusedPlotParameters } from './plot.ts'

const Term = Schema.Union([Schema.String, Schema.Number])

const SHORT_NAMES = { chan: 'channel', freq: 'frequency', vel: 'velocity', amplitude: 'amp', weight: 'wt' } as const
const NAMES = [...Object.keys(QUANTITIES), ...Object.keys(SHORT_NAMES)] as (Quantity | keyof typeof SHORT_NAMES)[]

/** CASA takes these numbers as text, with '' for none. */
function amount(expected: string, read: (text: string) => number) {
  return parsed(expected, Term, (given): number => {
    const text = String(given).trim()
    const value = text === '' ? 0 : read(text)
    if (value >= 0 && value < Infinity) return value
    throw new Error(`It must be ${expected}.`)
  })
}

const Seconds = amount("a time, such as '60', '1e8' or '2min'", (text) => parseQuantity(text, ['time'], 's').value)
const Channels = amount("a whole number of channels, such as '8'", (text) =>
  Number.isInteger(Number(text)) ? Number(text) : -1,
)
const Rest = parsed(
  "a frequency, such as '230.538GHz'",
  Term,
  (given) => {
    if (String(given).trim() === '') return 0
    const { value } = parseQuantity(given, ['frequency'], 'MHz')
    if (value > 0) return value
    throw new Error("It must be above zero, like '230.538GHz'.")
  },
  (hertz) => (hertz ? canonicalQuantity(hertz, 'frequency') : ''),
)

const GROUPS = ['', 'spw', 'field', 'scan', 'observation', 'corr'] as const

export const parameters = {
  /** `'time'` (the default), `'channel'`, `'frequency'`, `'velocity'`, `'uvdist'`, `'uvwave'`, `'u'`, or any of `yaxis`. */
  xaxis: parameter(choice(NAMES), 'time'),
  /** `'amp'` (the default), `'phase'`, `'real'`, `'imag'`, `'wt'`, `'v'`, or any of `xaxis`. */
  yaxis: parameter(choice(NAMES), 'amp'),
  /** `'data'` (the default), `'corrected'` or `'model'`. */
  ydatacolumn: parameter(choice(['data', 'corrected', 'model'], { residual: 'Plot the result of uvsub.' }), 'data'),
  selectdata: only([true], 'To plot everything, leave the selection out.'),
  ...selectionParameters,
  averagedata: only([true], 'To average nothing, leave the avg parameters out.'),
  /** How many channels to average. Default: none. */
  avgchannel: parameter(Channels, ''),
  /** How many seconds to average. Default: none. */
  avgtime: parameter(Seconds, ''),
  /** Whether `avgtime` reaches across scans. Default: false. */
  avgscan: parameter(Flag, false),
  /** Whether `avgtime` reaches across fields. Default: false. */
  avgfield: parameter(Flag, false),
  /** Whether to average all baselines together. Default: false. */
  avgbaseline: parameter(Flag, false),
  /** Whether to average the baselines of each antenna. Default: false. */
  avgantenna: parameter(Flag, false),
  avgspw: only([false], 'Join the windows first, with mstransform and combinespws.'),
  /** Whether to average amplitudes, and not complex values. Default: false. */
  scalar: parameter(Flag, false),
  /** With false, `freqframe` is refused. Default: true. */
  transform: parameter(Flag, true),
  /** The frame of frequencies and velocities. Default: `''`, the data's own. */
  freqframe: parameter(choice(['', 'LSRK', 'LSRD', 'BARY', 'GEO', 'TOPO']), ''),
  /** For velocities. A bare number is in MHz, as in CASA. Default: the file's, or else the middle of each window. */
  restfreq: parameter(Rest, ''),
  /** `'radio'` (the default) or `'optical'`. */
  veldef: parameter(choice(['radio', 'optical']), 'radio'),
  /** A colour for each `'spw'`, `'field'`, `'scan'`, `'observation'`, `'corr'`, `'antenna1'` or `'antenna2'`. Default: one. */
  coloraxis: parameter(choice([...GROUPS, 'antenna1', 'antenna2']), ''),
  /** A panel for each `'spw'`, `'field'`, `'scan'`, `'observation'` or `'corr'`. Default: one. */
  iteraxis: parameter(choice(GROUPS), ''),
  /** Channels to shade, written as for uvcontsub. Default: those that the data were fitted on, if uvcontsub made them. */
  fitspw: spwOrContDat,
  ...gridParameters,
  ...dressingParameters,
}

export type Options = Decoded<typeof parameters>

export const refused = {
  ...refusedVisParameters,
  ...refusedPlotParameters,
  xdatacolumn: 'ydatacolumn serves both axes.',
}

export function quantitiesOf({ xaxis, yaxis }: Options): [Quantity, Quantity] {
  const full = (name: Options['xaxis']): Quantity => SHORT_NAMES[name as keyof typeof SHORT_NAMES] ?? (name as Quantity)
  return [full(xaxis), full(yaxis)]
}

export function refuseClashes(options: Options): void {
  const { avgbaseline, avgantenna, avgscan, avgfield, avgtime, coloraxis, iteraxis, transform, freqframe } = options
  const isSplitBy = (name: string): boolean => coloraxis === name || iteraxis === name
  const clashes: [boolean, string][] = [
    [avgbaseline && avgantenna, 'avgbaseline and avgantenna exclude each other. Give one.'],
    [(avgscan || avgfield) && avgtime === 0, "avgscan and avgfield need avgtime. Add avgtime: '1e8'."],
    [avgscan && isSplitBy('scan'), 'avgscan mixes the scans that coloraxis or iteraxis tells apart. Leave one out.'],
    [
      avgfield && isSplitBy('field'),
      'avgfield mixes the fields that coloraxis or iteraxis tells apart. Leave one out.',
    ],
    [
      (avgbaseline && isSplitBy('antenna1')) || ((avgbaseline || avgantenna) && isSplitBy('antenna2')),
      `coloraxis = '${coloraxis}' means nothing once baselines are averaged. With avgantenna, use 'antenna1'.`,
    ],
    [!transform && freqframe !== '', 'freqframe does nothing with transform: false. Leave one out.'],
  ]
  const clash = clashes.find(([isFound]) => isFound)
  if (clash) throw new ParameterError(`plotms: ${clash[1]}`)
}
