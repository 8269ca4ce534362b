import { parameter } from '../../graph/parameters/parameters.ts'
import { selectionParameters } from '../kit/blocks/selection.ts'
import { choice, Flag, only } from '../kit/schemas.ts'
import { parameters as tclean } from '../tclean/parameters.ts'
import { Boundaries, TimeBin, Widths } from './average-parameters.ts'
import { datacolumnParameter } from './split.ts'

const NO_LAYOUT = 'The result is a handle, and has no layout on disk.'
const NO_CONTSUB = 'Subtract the continuum with uvcontsub.'
const NO_CALIBRATION = 'recube cannot apply a calibration library.'
const NO_PARALLEL = 'recube divides its work among threads by itself.'
const USE_OTHER = "Use 'sinc', the default."

/** The selection of mstransform and of the tasks that CASA builds on it. */
export const transformSelection = {
  ...selectionParameters,
  feed: only([''], 'recube cannot select by feed.'),
}

/** Those of the tasks that keep every data column by default. */
export const everyColumnParameters = {
  ...transformSelection,
  /** The column that becomes DATA, or `'all'` (the default) to keep each as it is. */
  datacolumn: parameter(datacolumnParameter.schema, 'all'),
  /** Either value will do. */
  keepmms: only([true, false], NO_LAYOUT),
}

export const gridParameters = {
  /** What `start` and `width` are given in: `'channel'` (the default), `'frequency'` or `'velocity'`. */
  mode: parameter(choice(['channel', 'frequency', 'velocity'], { channel_b: "Use 'channel'." }), 'channel'),
  /** The number of new channels. Default: -1, as many as fit. */
  nchan: tclean.nchan,
  /** The first new channel: the number of a selected channel, or its centre with a unit. Default: the band's edge. */
  start: tclean.start,
  /** The step between new channels, of either sign, in the unit of `mode`. Default: one old channel. */
  width: tclean.width,
  /** `'sinc'` (the default) keeps a line's peak, flux and centre. `'linear'`, `'nearest'` and `'cubic'` are CASA's. */
  interpolation: parameter(
    choice(['sinc', 'linear', 'nearest', 'cubic'], { spline: USE_OTHER, fftshift: USE_OTHER }),
    'sinc',
  ),
  /** The direction for which the grid is laid out, or a field id. Default: the first selected field. */
  phasecenter: tclean.phasecenter,
  /** Such as `'230.538GHz'`. The mode `'velocity'` needs it. */
  restfreq: tclean.restfreq,
  /** Default: `''`, the data's own frame. */
  outframe: parameter(
    choice(['LSRK', 'BARY', 'TOPO', 'GEO', 'LSRD', ''], { SOURCE: 'recube cannot follow moving sources.' }),
    '',
  ),
  /** `'radio'` (the default) or `'optical'`. */
  veltype: tclean.veltype,
}

/** Whether to smooth each spectrum with the gains 1/4, 1/2, 1/4. Default: false. */
export const hanningParameter = parameter(Flag, false)

export const parameters = {
  ...transformSelection,
  /** The column that becomes DATA, or `'all'` to keep each as it is. Default: `'corrected'`, or DATA if there is none. */
  datacolumn: datacolumnParameter,
  /** Whether to keep the rows in which everything is flagged. Default: true. */
  keepflags: parameter(Flag, true),
  /** Whether to give every channel its own weight, even if the data have none. Default: false. */
  usewtspectrum: parameter(Flag, false),
  /** Whether to number the selected fields and windows from 0. Default: true. */
  reindex: parameter(Flag, true),

  /** Whether to make one window of all the selected ones. Default: false. */
  combinespws: parameter(Flag, false),
  /** Whether to average channels. Default: false. */
  chanaverage: parameter(Flag, false),
  /** How many channels to average: one number, or a list with one for each selected window. Default: 1. */
  chanbin: parameter(Widths, 1),
  /** Whether to smooth the channels first, with weights of 1/4, 1/2 and 1/4. Default: false. */
  hanning: hanningParameter,
  /** Whether to put the data on new channels. Default: false. */
  regridms: parameter(Flag, false),
  ...gridParameters,
  /** Whether to average in time. Default: false. */
  timeaverage: parameter(Flag, false),
  /** The length of a time bin, with its unit: `'30s'`. Default: `'0s'`. */
  timebin: parameter(TimeBin, '0s'),
  /** What a time bin may cross: `'scan'`, `'state'`, `'field'`, or several joined by commas. Default: none. */
  timespan: parameter(Boundaries, ''),

  nspw: only([1], 'recube cannot divide a window. Take each part with split.'),
  preaverage: only([false], 'Average first with chanaverage and chanbin.'),
  maxuvwdistance: only([0], 'recube cannot average by the length of a baseline.'),
  realmodelcol: only([false], 'recube reads no virtual model.'),
  taql: only([''], 'recube has no TaQL. Use the selection parameters.'),
  createmms: only([false, true], NO_LAYOUT),
  separationaxis: only(['auto', 'scan', 'spw', 'baseline'], NO_LAYOUT),
  numsubms: only(['auto'], NO_LAYOUT),
  tileshape: only([[0], [1]], NO_LAYOUT),
  docallib: only([false], NO_CALIBRATION),
  callib: only([''], NO_CALIBRATION),
  douvcontsub: only([false], NO_CONTSUB),
  fitspw: only([''], NO_CONTSUB),
  fitorder: only([0], NO_CONTSUB),
  want_cont: only([false], NO_CONTSUB),
  denoising_lib: only([true], NO_CONTSUB),
  niter: only([1], NO_CONTSUB),
  nthreads: only([1], NO_PARALLEL),
  disableparallel: only([false, true], NO_PARALLEL),
  monolithic_processing: only([false, true], NO_PARALLEL),
  ddistart: only([-1], NO_PARALLEL),
}
