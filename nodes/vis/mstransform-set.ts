// What mstransform does to one set, in CASA's order: average in time, combine windows, average channels, smooth, regrid.

import type { Work } from '../../graph/core/stage.ts'
import type { Decoded } from '../../graph/parameters/parameters.ts'
import { ParameterError } from '../../src/errors.ts'
import type { Direction } from '../../src/sky/direction.ts'
import { directionAt } from '../../src/vis/field-direction.ts'
import type { GridRequest } from '../../src/vis/transform/grid.ts'
import type { Interpolation } from '../../src/vis/transform/resample.ts'
import type { Selected, SetInTask } from '../kit/blocks/selection.ts'
import { byNoise } from '../kit/blocks/views.ts'
import type { BlockSource, VisSet } from '../kit/blocks/vis.ts'
import { mapSources } from '../kit/blocks/vis.ts'
import { averageChannels, averageTimes, type Described, keepBlocks, type TimeAveraging } from './average.ts'
import { widthsFor } from './average-parameters.ts'
import { combineAlikeWindows, combinedWindow, combineWindows, combineWindowsInStep } from './combine-windows.ts'
import type { gridParameters } from './mstransform-parameters.ts'
import { type Regridding, regridWindows } from './regrid-windows.ts'
import { smoothWindows } from './smooth-windows.ts'
import { type ColumnChoice, splitSet, withUnitWeights } from './split.ts'
import { spreadWeightsView } from './views/resample.ts'

export type GridOptions = Omit<Decoded<typeof gridParameters>, 'interpolation'>

export interface Transform {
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
  readonly interpolation?: Interpolation
}

/** Combined windows are regridded even without `regridms`, to channels as wide as the lowest. */
const EVEN_GRID: GridOptions = {
  mode: 'channel',
  nchan: -1,
  start: undefined,
  width: undefined,
  phasecenter: undefined,
  restfreq: undefined,
  outframe: '',
  veltype: 'radio',
}

const EXAMPLES = { channel: 'a whole number', frequency: "'230.5GHz'", velocity: "'-20km/s'" }

function gridRequest(task: string, options: GridOptions): GridRequest {
  const { mode, nchan, veltype, restfreq } = options
  if (mode === 'velocity' && !restfreq) {
    throw new ParameterError(`${task}: mode = 'velocity' needs a rest frequency, as in restfreq = '230.538GHz'.`)
  }
  const inMode = (name: 'start' | 'width', casaDefault: number): GridRequest['start'] => {
    const position = options[name]
    if (!position || position.kind === mode) return position
    if (position.kind === 'channel' && position.value === casaDefault) return undefined
    throw new ParameterError(
      `${task}: ${name} is a ${position.kind}, but mode = '${mode}'. Set mode = '${position.kind}', or give a ${mode}, such as ${EXAMPLES[mode]}.`,
    )
  }
  return { mode, nchan, veltype, restFrequency: restfreq, start: inMode('start', 0), width: inMode('width', 1) }
}

function centreOf({ task, set }: SetInTask, { meta, blocks }: Selected, { phasecenter }: GridOptions): () => Direction {
  if (typeof phasecenter === 'object') return () => phasecenter
  const field = phasecenter === 'TRACKFIELD' ? undefined : meta.fields[phasecenter ?? blocks[0].field]
  if (field) return () => directionAt(field, blocks[0].times[0])
  throw new ParameterError(
    `${task}: ${set.$name} has no field ${phasecenter} for phasecenter. Give an id up to ${meta.fields.length - 1}, or a direction.`,
  )
}

const withStep = ({ meta, blocks }: Described, step: (source: BlockSource, spec: null) => BlockSource): Described => ({
  meta,
  blocks: blocks.map((block) => ({ ...block, sources: mapSources(block.sources, (source) => step(source, null)) })),
})

/** Gives the fields their old ids again, and the windows too unless they were combined. The others are listed unchanged. */
function withOldIds({ meta, blocks }: Described, selected: Selected, isCombined: boolean): Described {
  const { fields, descriptions, restFrequencies } = selected.meta
  const ids = isCombined ? [0] : selected.windows.map(({ window }) => window)
  const windows = selected.meta.windows.map((old, id) => meta.windows[ids.indexOf(id)] ?? old)
  return {
    meta: isCombined ? { ...meta, fields } : { ...meta, fields, windows, descriptions, restFrequencies },
    blocks: blocks.map((block) => ({ ...block, field: selected.fields[block.field], window: ids[block.window] })),
  }
}

const combinesWindows = ({ combinespws }: Transform, { windows }: Selected): boolean =>
  Boolean(combinespws) && windows.length > 1

/** Combines windows, averages channels, smooths and regrids, as asked. */
function transformChannels(
  work: Work,
  place: SetInTask,
  selected: Selected,
  transform: Transform,
  start: Described,
): Described {
  const { chanbin, hanning, interpolation = 'sinc' } = transform
  const prefix = `${place.task}: in ${place.set.$name}, `
  const oldIds = selected.windows.map(({ window }) => window)
  const combines = combinesWindows(transform, selected)
  const regridding = (grid: GridOptions): Regridding => ({
    ...gridRequest(place.task, grid),
    interpolation,
    outframe: grid.outframe || undefined,
    centre: centreOf(place, selected, grid),
    time: selected.blocks[0].times[0],
    isAveraged: Boolean(chanbin),
    prefix,
    nameOf: (window) => (combines ? 'the combined window' : `spw ${oldIds[window]}`),
  })
  const smooth = (view: Described): Described =>
    hanning ? smoothWindows(view, (window) => hanning === true || hanning.includes(oldIds[window])) : view
  const averageAndRegrid = (view: Described, grid?: GridOptions): Described => {
    const widths = chanbin && widthsFor(place, 'chanbin', chanbin, view.meta.windows.length)
    const smoothed = smooth(widths ? averageChannels(work, view, widths) : view)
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
    return averageAndRegrid(combineWindows(work, start, Boolean(chanbin)), transform.grid ?? EVEN_GRID)
  // CASA's combining is an interpolation of its own. Here each window goes straight to the grid, and they meet there.
  const meetOn = (grid: GridOptions, view: Described): Described =>
    combineAlikeWindows(work, regridWindows(work, view, { ...regridding(grid), layout }))
  const inStep = combineWindowsInStep(work, start)
  if (chanbin) return averageAndRegrid(meetOn(EVEN_GRID, inStep), transform.grid)
  return meetOn(transform.grid ?? EVEN_GRID, smooth(inStep))
}

/** A window that is listed but has no rows must not stretch the combined one. */
const withoutEmptyWindows = (selected: Selected): Selected => ({
  ...selected,
  windows: selected.windows.filter(({ window }) => selected.blocks.some((block) => block.window === window)),
})

export function transformSet(work: Work, place: SetInTask, given: Selected, transform: Transform): VisSet {
  const selected = transform.combinespws ? withoutEmptyWindows(given) : given
  const { datacolumn, times, chanbin, hanning, grid } = transform
  const combines = combinesWindows(transform, selected)
  const { antennas, observations } = selected.meta
  const numbered = transform.reindex
    ? selected
    : { ...selected, antennas: [...antennas.keys()], observations: [...observations.keys()] }
  const { columns, isSplit, ...split } = splitSet(work, place, { datacolumn }, numbered)
  const averages = Boolean(times || chanbin)
  let view: Described = averages && datacolumn === 'model' ? { ...split, blocks: withUnitWeights(split.blocks) } : split
  if (averages || hanning || grid || combines) view = withStep(view, byNoise)
  if (transform.usewtspectrum) view = withStep(view, spreadWeightsView)
  if (times) view = averageTimes(work, view, times)
  // Combining reads a block more than once, and an average over time is dear to read.
  if (times && combines) view = { ...view, blocks: keepBlocks(view.blocks) }
  view = transformChannels(work, place, selected, transform, view)
  if (!transform.reindex) view = withOldIds(view, selected, combines)
  const blocks = averages ? keepBlocks(view.blocks) : view.blocks
  return { ...place.set, meta: work.save(view.meta), blocks: work.save(blocks), columns, isSplit }
}
