// mstransform, in CASA's order: average in time, combine windows, average channels, smooth, regrid.
// cvel and hanningsmooth are built on it, as in CASA.

import * as Effect from 'effect/Effect'
import type { Handle } from '../../graph/core/handle.ts'
import type { Work } from '../../graph/core/stage.ts'
import type { Context } from '../../graph/core/task.ts'
import type { Decoded } from '../../graph/parameters/parameters.ts'
import type { TimeAveraging } from '../../src/vis/average/time-blocks.ts'
import { withOldIds } from '../../src/vis/renumber.ts'
import { EVEN_GRID, type GridOptions, gridCentre, gridRequest } from '../../src/vis/transform/grid-options.ts'
import { alignedGroups } from '../../src/vis/transform/join-channels.ts'
import { combinedWindow, windowsWithRows } from '../../src/vis/transform/join-windows.ts'
import type { Regridding } from '../../src/vis/transform/regrid.ts'
import type { ChannelInterpolation } from '../../src/vis/transform/resample.ts'
import { withSpectrum } from '../../src/vis/weights/spectrum.ts'
import {
  averageChannels,
  averageTimes,
  Boundaries,
  TimeBin,
  Widths,
  widthsFor,
  withUnitWeights,
} from '../kit/blocks/average.ts'
import { combineWindows } from '../kit/blocks/combine-windows.ts'
import { regridWindows, smoothWindows } from '../kit/blocks/resample-windows.ts'
import type { Selected, SelectionTexts, SetInTask } from '../kit/blocks/selection.ts'
import { keptBlock } from '../kit/blocks/stored.ts'
import { byNoise } from '../kit/blocks/views.ts'
import { type Block, changeBlock, type LoadedSet, savedSet, type Vis, type VisSet } from '../kit/blocks/vis.ts'
import { blockView, choice, Flag, only, ParameterError, parameter } from '../kit/index.ts'
import { defineVisTask, publicVisTask, visEntry } from '../kit/vis-task.ts'
import { parameters as tclean } from '../tclean/parameters.ts'
import { type ColumnChoice, datacolumnParameter, selectRows, splitSet } from './split.ts'

const NO_LAYOUT = 'The result is a handle, and has no layout on disk.'
const NO_CONTSUB = 'Subtract the continuum with uvcontsub.'
const NO_CALIBRATION = 'recube cannot apply a calibration library.'
const NO_PARALLEL = 'recube divides its work among threads by itself.'
const USE_OTHER = "Use 'sinc', the default."

const feed = only([''], 'recube cannot select by feed.')

/** Those of the tasks that keep every data column by default. */
export const everyColumnParameters = {
  feed,
  /** The column that becomes DATA, or `'all'` (the default) to keep each as it is. */
  datacolumn: parameter(datacolumnParameter.schema, 'all'),
  /** Either value will do: the result is a handle, and has no layout on disk. */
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
  /** The line's rest frequency, such as `'230.538GHz'`. The mode `'velocity'` needs it. */
  restfreq: tclean.restfreq,
  /** The frame of the new channels. Default: `''`, the data's own frame. */
  outframe: parameter(
    choice(['LSRK', 'BARY', 'TOPO', 'GEO', 'LSRD', ''], { SOURCE: 'recube cannot follow moving sources.' }),
    '',
  ),
  /** The convention for velocities: `'radio'` (the default) or `'optical'`. */
  veltype: tclean.veltype,
}

const entry = visEntry({
  name: 'mstransform',
  parameters: {
    feed,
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
    hanning: parameter(Flag, false),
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
  },
})

type MstransformSettings = Decoded<typeof entry.parameters>

interface Transform {
  readonly datacolumn: ColumnChoice
  readonly reindex: boolean
  readonly usewtspectrum?: boolean
  readonly times?: TimeAveraging
  readonly combinespws?: boolean
  readonly chanbin?: readonly number[]
  /** All windows, or those with these ids in the input. */
  readonly hanning?: boolean | readonly number[]
  readonly grid?: GridOptions
  /** For combining and regridding. Default: 'sinc'. */
  readonly interpolation?: ChannelInterpolation
}

const combinesWindows = ({ combinespws }: Transform, { windows }: Selected): boolean =>
  Boolean(combinespws) && windows.length > 1

/** Combines windows, averages channels, smooths and regrids, as asked. */
function transformChannels(
  work: Work,
  place: SetInTask,
  selected: Selected,
  transform: Transform,
  start: LoadedSet,
): LoadedSet {
  const { chanbin, hanning, interpolation = 'sinc' } = transform
  const prefix = `${place.task}: in ${place.set.$name}, `
  const oldIds = selected.windows.map(({ window }) => window)
  const combines = combinesWindows(transform, selected)
  const regridding = (grid: GridOptions): Regridding => ({
    ...gridRequest(place.task, grid),
    interpolation,
    outframe: grid.outframe || undefined,
    centre: gridCentre(place.task, place.set.$name, selected, grid),
    time: selected.blocks[0].times[0],
    isAveraged: Boolean(chanbin),
    prefix,
    nameOf: (window) => (combines ? 'the combined window' : `spw ${oldIds[window]}`),
    warn: (text) => work.warn(text),
  })
  const smooth = (set: LoadedSet): LoadedSet =>
    hanning ? smoothWindows(set, (window) => hanning === true || hanning.includes(oldIds[window])) : set
  const averageAndRegrid = (set: LoadedSet, grid?: GridOptions): LoadedSet => {
    const widths = chanbin && widthsFor(place, 'chanbin', chanbin, set.meta.windows.length)
    const smoothed = smooth(widths ? averageChannels(work, set, widths) : set)
    return grid ? regridWindows(work, smoothed, regridding(grid)) : smoothed
  }
  if (!combines) return averageAndRegrid(start, transform.grid)
  if (chanbin && chanbin.length > 1) {
    throw new ParameterError(
      `${place.task}: windows are combined before they are averaged, so give chanbin one number.`,
    )
  }
  const layout = combinedWindow(start.meta, prefix)
  if (interpolation !== 'sinc')
    return averageAndRegrid(combineWindows(work, start, { isAveraged: Boolean(chanbin) }), transform.grid ?? EVEN_GRID)
  // CASA's combining is an interpolation of its own. Here each window goes straight to the grid, and they meet there.
  const meetOn = (grid: GridOptions, set: LoadedSet): LoadedSet =>
    combineWindows(work, regridWindows(work, set, { ...regridding(grid), layout }), { isAlike: true })
  // Windows whose channels line up need no interpolation to be joined, and the regridding can then cross their seams.
  const aligned = combineWindows(work, start, {}, alignedGroups(start.meta.windows))
  if (chanbin) return averageAndRegrid(meetOn(EVEN_GRID, aligned), transform.grid)
  return meetOn(transform.grid ?? EVEN_GRID, smooth(aligned))
}

const spreadWeightsView = blockView<null>({ name: 'spread weights', version: 1, change: withSpectrum })

export function transformSet(work: Work, place: SetInTask, given: Selected, transform: Transform): VisSet {
  const selected = transform.combinespws ? { ...given, windows: windowsWithRows(given.windows, given.blocks) } : given
  const { datacolumn, times, chanbin, hanning, grid } = transform
  const combines = combinesWindows(transform, selected)
  const { antennas, observations } = selected.meta
  const numbered = transform.reindex
    ? selected
    : { ...selected, antennas: [...antennas.keys()], observations: [...observations.keys()] }
  const { columns, isSplit, ...taken } = splitSet(work, place, numbered, { datacolumn })
  const averages = Boolean(times || chanbin)
  let set: LoadedSet = averages && datacolumn === 'model' ? withUnitWeights(taken) : taken
  const mapBlocks = (change: (block: Block) => Block): LoadedSet => ({ ...set, blocks: set.blocks.map(change) })
  if (averages || hanning || grid || combines) set = mapBlocks((block) => changeBlock(block, byNoise))
  if (transform.usewtspectrum) set = mapBlocks((block) => changeBlock(block, (one) => spreadWeightsView(one, null)))
  if (times) set = averageTimes(work, set, times)
  // Combining reads a block more than once, and an average over time is expensive to read.
  if (times && combines) set = mapBlocks(keptBlock)
  set = transformChannels(work, place, selected, transform, set)
  if (!transform.reindex) set = withOldIds(set, selected, combines)
  if (averages) set = mapBlocks(keptBlock)
  return { ...savedSet(work, place.set, set), columns, isSplit }
}

/** Transforms each set, first dropping its wholly flagged rows unless `keepflags`. */
export const transformAll = Effect.fnUntraced(function* (
  context: Context,
  places: readonly SetInTask[],
  settings: SelectionTexts & Pick<MstransformSettings, 'datacolumn' | 'keepflags'>,
  transform: Transform,
) {
  const { work } = context
  const sets: VisSet[] = []
  for (const place of places)
    sets.push(transformSet(work, place, yield* selectRows(context, place, settings), transform))
  if (sets.length > 1 && transform.combinespws) {
    work.warn(
      `${places[0].task} combines the windows of each file apart. To make one window of all, concat them first.`,
    )
  }
  return { sets } as Vis
})

/** Each switch, and the parameters that do nothing without it. CASA passes over them in silence. */
export const SWITCHED = {
  regridms: ['mode', 'nchan', 'start', 'width', 'outframe'],
  chanaverage: ['chanbin'],
  timeaverage: ['timebin', 'timespan'],
} as const

function refuseIdleParameters(settings: MstransformSettings): void {
  const { mode, nchan, start, width, outframe, chanbin, timebin, timespan } = settings
  const isGiven = {
    mode: mode !== 'channel',
    nchan: nchan > 0,
    start: start?.value,
    width: (width?.value ?? 1) !== 1,
    outframe,
    chanbin: chanbin.some((channels) => channels > 1),
    timebin: timebin > 0,
    timespan: timespan.length > 0,
  }
  for (const name of Object.keys(SWITCHED) as (keyof typeof SWITCHED)[]) {
    const idle = SWITCHED[name].filter((parameter) => isGiven[parameter])
    if (settings[name] || idle.length === 0) continue
    const them = idle.length > 1 ? 'them' : 'it'
    throw new ParameterError(
      `mstransform: ${idle.join(', ')} would do nothing. Set ${name}: true, or leave ${them} out.`,
    )
  }
}

function transformOf(settings: MstransformSettings): Transform {
  const { datacolumn, reindex, usewtspectrum, combinespws, hanning, chanbin, timebin, timespan } = settings
  if (settings.chanaverage && chanbin.every((channels) => channels === 1)) {
    throw new ParameterError('mstransform: chanaverage needs a chanbin above 1, as in chanbin = 4.')
  }
  if (settings.timeaverage && timebin === 0) {
    throw new ParameterError("mstransform: timeaverage needs a timebin above zero, as in timebin = '30s'.")
  }
  refuseIdleParameters(settings)
  return {
    ...{ datacolumn, reindex, usewtspectrum, combinespws, hanning, interpolation: settings.interpolation },
    times: settings.timeaverage ? { seconds: timebin, span: timespan } : undefined,
    chanbin: settings.chanaverage ? chanbin : undefined,
    grid: settings.regridms ? settings : undefined,
  }
}

const transform = (places: SetInTask[], settings: MstransformSettings, context: Context) =>
  transformAll(context, places, settings, transformOf(settings))

const shared = { label: 'mstransform', version: 2 }
const viewTask = defineVisTask(entry, { ...shared, name: 'mstransform.view', describe: transform })
const unflaggedTask = defineVisTask(entry, { ...shared, name: 'mstransform.unflagged', run: transform })

/**
 * Selects visibilities, and then averages in time, combines windows, averages channels, smooths and regrids, as asked.
 * The result is a view, for which nothing is copied, unless it is an average.
 */
export const mstransform = publicVisTask(
  entry,
  (vis, options): Handle<Vis> => ((options?.keepflags ?? true) === true ? viewTask : unflaggedTask)(vis, options),
)
