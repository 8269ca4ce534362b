import * as Schema from 'effect/Schema'
import { showValue } from '../../graph/core/errors.ts'
import { type Decoded, decodeParameter, parameter, parsed } from '../../graph/parameters/parameters.ts'
import { ParameterError } from '../../src/errors.ts'
import { type Expression, parseExpression } from '../../src/vis/flags/expression.ts'
import { refusedVisParameters, rowSelectionParameters } from '../kit/blocks/selection.ts'
import { choice, Flag, only, realNumber, wholeNumber } from '../kit/schemas.ts'

const Correlation = parsed(
  "text such as 'XX,YY' or 'ABS_ALL'",
  Schema.Union([Schema.String, Schema.Array(Schema.String)]),
  (given): Expression => parseExpression([given].flat().join()),
  ({ measure, correlations }) => (measure ? `${measure}_${correlations || 'ALL'}` : correlations),
)

const Range = parsed('two numbers, [least, most]', Schema.Array(Schema.Number), (given) => {
  if (given.length === 0) return undefined
  if (given.length === 2 && given[0] <= given[1]) return given as readonly [number, number]
  throw new Error('Give two numbers, the smaller first, as in [0, 50].')
})

const MISSING_MODES = ['shadow', 'elevation', 'tfcrop', 'rflag', 'antint', 'extend']
const Mode = choice(['manual', 'unflag', 'clip', 'quack', 'summary'], {
  ...Object.fromEntries(MISSING_MODES.map((mode) => [mode, `recube does not have the mode ${mode}.`])),
  list: 'In place of a list, give the result of each flagdata to the next.',
})

const NO_AVERAGING = 'recube clips each sample by its own value.'
const HANDLE = 'The flags are in the handle that flagdata returns, and its input keeps the old ones.'
const NO_COMMANDS = 'The graph is the record of the flagging commands.'

export const parameters = {
  ...rowSelectionParameters,
  /** Correlations: `'XX'`. For a clip, also what is tested: `'ABS_ALL'`, `'REAL_XX,YY'`. Default: all, by amplitude. */
  correlation: parameter(Correlation, ''),
  feed: only([''], 'recube does not read feed ids.'),
  /** `'manual'` (the default), `'unflag'`, `'clip'`, `'quack'` or `'summary'`. */
  mode: parameter(Mode, 'manual'),

  /** Whether to flag only the autocorrelations of the selection. Default: false. */
  autocorr: parameter(Flag, false),

  /** `[least, most]`, in the units of the column. Default: none, so that only NaN and infinities are clipped. */
  clipminmax: parameter(Range, []),
  /** Whether to flag what lies outside `clipminmax`, or else inside. Default: true. */
  clipoutside: parameter(Flag, true),
  /** Whether to flag zeros too. Default: false. */
  clipzeros: parameter(Flag, false),
  /** The column that is tested. `'residual'` is corrected minus model. Default: `'data'`. */
  datacolumn: parameter(
    choice(['data', 'corrected', 'model', 'residual', 'residual_data', 'weight', 'weight_spectrum']),
    'data',
  ),
  channelavg: only([false], NO_AVERAGING),
  chanbin: only([1], NO_AVERAGING),
  timeavg: only([false], NO_AVERAGING),
  timebin: only(['0s', ''], NO_AVERAGING),

  /** Seconds from a scan's first or last time stamp. Default: 1. */
  quackinterval: parameter(realNumber(0), 1),
  /** `'beg'` (the default) flags the start and `'endb'` the end; `'tail'` and `'end'` flag all but those. */
  quackmode: parameter(choice(['beg', 'endb', 'tail', 'end']), 'beg'),
  quackincrement: only([false], 'Give the whole interval instead.'),

  /** Whether a summary also counts by window and channel. Default: false. */
  spwchan: parameter(Flag, false),
  /** Likewise by window and correlation. Default: false. */
  spwcorr: parameter(Flag, false),
  /** Likewise by baseline, and by antenna and scan. Default: false. */
  basecnt: parameter(Flag, false),
  /** Whether a summary is made for each field apart. Default: false. */
  fieldcnt: parameter(Flag, false),
  /** A summary lists only entries with at least this fraction flagged. Default: 0. */
  minrel: parameter(realNumber(0, 1), 0),
  /** And at most this fraction. Default: 1. */
  maxrel: parameter(realNumber(0, 1), 1),
  /** And at least this many samples flagged. Default: 0. */
  minabs: parameter(wholeNumber(0), 0),
  /** And at most this many. Default: -1, no limit. */
  maxabs: parameter(wholeNumber(-1), -1),
  /** The summary's `name`. Default: `'Summary'`. */
  name: parameter(Schema.String.annotate({ description: 'text' }), 'Summary'),

  action: only(['apply'], HANDLE),
  writeflags: only([true], HANDLE),
  /** Either value will do: the input handle is the backup. */
  flagbackup: only([true, false], 'It must be true or false.'),
  display: only(['', 'none'], 'recube has no display of flags.'),
  savepars: only([false], NO_COMMANDS),
  cmdreason: only([''], NO_COMMANDS),
  outfile: only([''], NO_COMMANDS),
  overwrite: only([true, false], 'It must be true or false.'),
}

export type Options = Decoded<typeof parameters>

const OF_MISSING_MODES = {
  list: 'inpfile reason tbuff',
  shadow: 'tolerance addantenna',
  elevation: 'lowerlimit upperlimit',
  tfcrop:
    'ntime combinescans timecutoff freqcutoff timefit freqfit maxnpieces flagdimension usewindowstats halfwin extendflags',
  rflag: 'winsize timedev freqdev timedevscale freqdevscale spectralmax spectralmin',
  antint: 'antint_ref_antenna minchanfrac verbose',
  extend: 'extendpols growtime growfreq growaround flagneartime flagnearfreq',
}

export const refused: Readonly<Record<string, string>> = {
  ...refusedVisParameters,
  ...Object.fromEntries(
    Object.entries(OF_MISSING_MODES).flatMap(([mode, names]) =>
      names.split(' ').map((name) => [name, `It belongs to the mode ${mode}, which recube does not have.`]),
    ),
  ),
}

const OF_MODES: Readonly<Record<string, readonly (keyof Options)[]>> = {
  manual: ['autocorr'],
  clip: ['clipminmax', 'clipoutside', 'clipzeros', 'datacolumn'],
  quack: ['quackinterval', 'quackmode'],
  summary: ['spwchan', 'spwcorr', 'basecnt', 'fieldcnt', 'minrel', 'maxrel', 'minabs', 'maxabs', 'name'],
}

/** With `mode` forgotten, CASA ignores `clipminmax` and flags everything. */
export function refuseIdleParameters(options: Options): void {
  const refuse = (what: string, mode: string): never => {
    throw new ParameterError(
      `flagdata: ${what} does nothing with mode '${options.mode}'. Leave it out, or set mode: '${mode}'.`,
    )
  }
  for (const [mode, names] of Object.entries(OF_MODES)) {
    const isGiven = (name: keyof Options): boolean =>
      options[name] !== decodeParameter('flagdata', name, parameters[name], undefined)
    const idle = mode === options.mode ? undefined : names.find(isGiven)
    if (idle) refuse(`${idle} = ${showValue(options[idle])}`, mode)
  }
  const { measure } = options.correlation
  if (measure && options.mode !== 'clip') refuse(`the ${measure} of correlation`, 'clip')
}
