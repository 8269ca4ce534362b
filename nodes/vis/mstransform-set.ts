// What mstransform does to one set, in CASA's order: average in time, combine windows, average channels, smooth, regrid.
import type { Decoded } from '../../graph/parameters.ts'
import type { Work } from '../../graph/stage.ts'
import { ParameterError } from '../../src/errors.ts'
import type { Direction } from '../../src/sky/direction.ts'
import type { GridRequest } from '../../src/transform/grid.ts'
import { averageChannels, averageTimes, byNoise, type Described, keepBlocks, type TimeAveraging } from './average.ts'
import { widthsFor } from './average-parameters.ts'
import { type CombinedBlock, combineWindows } from './combine-windows.ts'
import type { gridParameters } from './mstransform-parameters.ts'
import { type Regridding, regridWindows } from './regrid-windows.ts'
import type { Selected, SetInTask } from './selection.ts'
import { type ColumnChoice, splitSet, withUnitWeights } from './split.ts'
import { hanningStep } from './steps/hanning.ts'
import { spreadWeightsStep, weightsLikeStep } from './steps/resample.ts'
import { mapSources } from './view.ts'
import type { Block, Source, VisSet } from './vis.ts'

export type GridOptions = Decoded<typeof gridParameters>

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
}

/** Combined windows are regridded even without `regridms`, to channels as wide as the lowest. */
const EVEN_GRID: GridOptions = {
  mode: 'channel',
  nchan: -1,
  start: undefined,
  width: undefined,
  interpolation: 'linear',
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

function centreOf({ task, set }: SetInTask, { meta, blocks }: Selected, { phasecenter }: GridOptions): Direction {
  if (typeof phasecenter === 'object') return phasecenter
  const direction = phasecenter === 'TRACKFIELD' ? undefined : meta.fields[phasecenter ?? blocks[0].field]?.direction
  if (direction) return direction
  throw new ParameterError(
    `${task}: ${set.$name} has no field ${phasecenter} for phasecenter. Give an id up to ${meta.fields.length - 1}, or a direction.`,
  )
}

const withStep = (
  { meta, blocks }: Described,
  step: (source: Source, spec: null) => Source,
  isWanted: (block: Block) => boolean = () => true,
): Described => ({
  meta,
  blocks: blocks.map((block) =>
    isWanted(block) ? { ...block, sources: mapSources(block.sources, (source) => step(source, null)) } : block,
  ),
})

/** As in CASA, a row ends with one weight for all its channels, unless the rows that it was made from had more. */
function settleWeights({ first, ...block }: CombinedBlock): Block {
  if (!first) return block
  const sources = mapSources(block.sources, (source, column) =>
    weightsLikeStep([source, first[column] as Source], null),
  )
  return { ...block, sources }
}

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

export function transformSet(work: Work, place: SetInTask, selected: Selected, transform: Transform): VisSet {
  const { datacolumn, times, chanbin, hanning } = transform
  const prefix = `${place.task}: in ${place.set.$name}, `
  const oldIds = selected.windows.map(({ window }) => window)
  const combines = Boolean(transform.combinespws) && oldIds.length > 1
  const grid = transform.grid ?? (combines ? EVEN_GRID : undefined)
  const regridding: Regridding | undefined = grid && {
    ...gridRequest(place.task, grid),
    interpolation: grid.interpolation,
    outframe: grid.outframe || undefined,
    centre: centreOf(place, selected, grid),
    time: selected.blocks[0].times[0],
    isAveraged: Boolean(chanbin),
    prefix,
    nameOf: (window) => (combines ? 'the combined window' : `spw ${oldIds[window]}`),
  }
  if (combines && chanbin && chanbin.length > 1) {
    throw new ParameterError(
      `${place.task}: windows are combined before they are averaged, so give chanbin one number.`,
    )
  }

  const { antennas, observations } = selected.meta
  const numbered = transform.reindex
    ? selected
    : { ...selected, antennas: [...antennas.keys()], observations: [...observations.keys()] }
  const { columns, isSplit, ...split } = splitSet(work, place, { datacolumn }, numbered)
  const averages = Boolean(times || chanbin)
  let view: Described = averages && datacolumn === 'model' ? { ...split, blocks: withUnitWeights(split.blocks) } : split
  if (averages || hanning || grid) view = withStep(view, byNoise)
  // An average has uneven weights, which CASA carries through the later steps before it takes their mean.
  const meansLast = averages && !transform.usewtspectrum && Boolean(hanning || grid)
  if (meansLast) view = { ...view, blocks: view.blocks.map((block) => ({ ...block, first: block.sources })) }
  if (transform.usewtspectrum || meansLast) view = withStep(view, spreadWeightsStep)
  if (times) view = averageTimes(work, view, times)
  // Combining reads a block more than once, and an average over time is dear to read.
  if (times && combines) view = { ...view, blocks: keepBlocks(view.blocks) }
  if (combines) view = combineWindows(work, view, prefix)
  if (chanbin) view = averageChannels(work, view, widthsFor(place, 'chanbin', chanbin, view.meta.windows.length))
  if (hanning) view = withStep(view, hanningStep, ({ window }) => hanning === true || hanning.includes(oldIds[window]))
  if (regridding) view = regridWindows(work, view, regridding)
  if (!transform.reindex) view = withOldIds(view, selected, combines)
  const settled = view.blocks.map(settleWeights)
  const blocks = averages ? keepBlocks(settled) : settled
  return { ...place.set, meta: work.save(view.meta), blocks: work.save(blocks), columns, isSplit }
}
