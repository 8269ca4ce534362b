// The parameters of gaincal, some of which selfcal passes on.

import * as Schema from 'effect/Schema'
import { type Decoded, parameter, parsed } from '../../graph/parameters/parameters.ts'
import { choice, Flag, only, realNumber, wholeNumber } from '../../graph/parameters/schemas.ts'
import {
  formatSolint,
  parseCombine,
  parseRefant,
  parseSolint,
  SOLINT_FORMS,
} from '../../src/calibration/gaincal-terms.ts'
import { refusedVisParameters, rowSelectionParameters, spwOrContDat } from '../kit/blocks/selection.ts'
import { applyParameters } from './apply-tables.ts'

const Term = Schema.Union([Schema.String, Schema.Number])

const Combine = parsed(
  "text such as 'spw,scan'",
  Schema.Union([Schema.String, Schema.Array(Schema.String)]),
  parseCombine,
  (words) => words.join(),
)

const Antennas = parsed(
  "antennas such as 'DV09,DA41', or a list of them",
  Schema.Union([Term, Schema.Array(Term)]),
  parseRefant,
  (items) => items.join(),
)

const ONLY_GAINS = 'recube solves only for gains that are constant across a window.'
const ONLY_LEAST_SQUARES = 'recube solves only by plain least squares.'

export const gaincalParameters = {
  ...rowSelectionParameters,
  /** Windows and their channels, such as `'0,1:10~50'`, or the result of `readContDat` or `findContinuum`. Default: all. */
  spw: spwOrContDat,
  ...applyParameters,
  /** `'G'` has a gain for each hand, and `'T'` one for both. Default: `'G'`. */
  gaintype: parameter(choice(['G', 'T'], { K: ONLY_GAINS, KCROSS: ONLY_GAINS, GSPLINE: ONLY_LEAST_SQUARES }), 'G'),
  /** Phases (`'p'`), amplitudes (`'a'`) or both. Default: `'ap'`. */
  calmode: parameter(choice(['ap', 'p', 'a']), 'ap'),
  /** `'inf'` for each scan, `'int'` for each integration, or a time such as `'30s'`. Default: `'inf'`. */
  solint: parameter(parsed(SOLINT_FORMS, Term, parseSolint, formatSolint), 'inf'),
  /** What an interval may reach across: any of `'spw,scan,field,obs'`. Default: nothing. */
  combine: parameter(Combine, ''),
  /** Reference antennas, in order of preference: `'DV09,DA41'`. Default: the one with the most solutions. */
  refant: parameter(Antennas, ''),
  /** Where the reference has no solution, `'flex'` takes another and `'strict'` flags the interval. Default: `'flex'`. */
  refantmode: parameter(choice(['flex', 'strict']), 'flex'),
  /** Solutions whose signal-to-noise ratio is no higher are flagged. Default: 3. */
  minsnr: parameter(realNumber(0), 3),
  /** An antenna with fewer baselines gets no solution. Default: 4. */
  minblperant: parameter(wholeNumber(0), 4),
  /** Whether to scale each window's amplitudes to 1, so that the table leaves the flux alone. Default: false. */
  solnorm: parameter(Flag, false),
  /** What `solnorm` sets to 1: the `'mean'` or the `'median'` of the squared amplitudes. Default: `'mean'`. */
  normtype: parameter(choice(['mean', 'median']), 'mean'),
  /** Whether a correlation is used although another of its channel is flagged. Default: false. */
  corrdepflags: parameter(Flag, false),
  selectdata: only([true], 'To solve from all the data, leave out the selection.'),
  msselect: only([''], 'recube has no TaQL. Use the other selection parameters.'),
  preavg: only([-1], 'recube averages the data over the whole of solint.'),
  solmode: only([''], ONLY_LEAST_SQUARES),
  rmsthresh: only([[]], ONLY_LEAST_SQUARES),
  append: only([false], 'A table never changes. Give applycal a list of tables.'),
  docallib: only([false], 'recube reads no calibration libraries. Use gaintable.'),
  callib: only([''], 'recube reads no calibration libraries. Use gaintable.'),
  parang: only([false], 'recube does not correct for the parallactic angle.'),
}

export type GaincalOptions = Decoded<typeof gaincalParameters>

export const refusedGaincalParameters: Readonly<Record<string, string>> = {
  vis: refusedVisParameters.vis,
  caltable: 'gaincal returns the table. Pass it to applycal, or write it with exportcal.',
  datacolumn:
    'As in CASA, gaincal solves on DATA. Give earlier tables as gaintable, or split the corrected data first.',
}
