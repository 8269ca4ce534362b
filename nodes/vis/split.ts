import * as Effect from 'effect/Effect'
import type { Handle } from '../../graph/core/handle.ts'
import { contentHash } from '../../graph/core/keys.ts'
import type { Hash, Saved, Work } from '../../graph/core/stage.ts'
import type { Context } from '../../graph/core/task.ts'
import type { Decoded } from '../../graph/parameters/parameters.ts'
import { DataError } from '../../src/errors.ts'
import { unflaggedRuns } from '../../src/vis/average/weights.ts'
import { isContDat } from '../../src/vis/contsub/cont-dat.ts'
import { COLUMN_NAMES, type DataColumn, type RowRuns } from '../../src/vis/file.ts'
import type { VisMeta } from '../../src/vis/meta.ts'
import { renumber, withObservations } from '../../src/vis/renumber.ts'
import { formatWindows } from '../../src/vis/selection/format.ts'
import { inNamedOrder, type SelectedWindow } from '../../src/vis/selection/window.ts'
import {
  averageChannels,
  averageTimes,
  Boundaries,
  TimeBin,
  Widths,
  widthsFor,
  withUnitWeights,
} from '../kit/blocks/average.ts'
import { mapUnits, readingMemory } from '../kit/blocks/pass.ts'
import { prepareSource } from '../kit/blocks/prepare.ts'
import {
  chooseColumn,
  type PerFile,
  renumberBlocks,
  resolveTerm,
  type Selected,
  type SelectionOrContDat,
  type SetInTask,
  select,
  spwOrContDat,
} from '../kit/blocks/selection.ts'
import { readBlock, readingBlocks, whileUnchanged } from '../kit/blocks/source.ts'
import { keptBlock } from '../kit/blocks/stored.ts'
import { antennasView, valuesFromView, withRows } from '../kit/blocks/views.ts'
import {
  anySource,
  type Block,
  type BlockSource,
  changeBlock,
  type LoadedSet,
  savedSet,
  type Vis,
  type VisSet,
} from '../kit/blocks/vis.ts'
import { choice, defineStage, Flag, only, ParameterError, parameter } from '../kit/index.ts'
import { defineVisTask, publicVisTask, visEntry } from '../kit/vis-task.ts'

interface SplitInput {
  readonly meta: Saved<VisMeta>
  readonly fields: readonly number[]
  readonly windows: readonly SelectedWindow[]
  /** The rows and columns that are taken, so that each distinct selection is a node. */
  readonly taken: Hash
}

const splitMeta = defineStage({
  name: 'split',
  version: 1,
  reportRow: 'split',
  run: ({ meta, fields, windows }: SplitInput, work): Saved<VisMeta> =>
    work.save(renumber(work.load(meta), fields, windows)),
})

const EVERY_COLUMN = 'data,model,corrected'
const SINGLE_DISH = 'recube reads no FLOAT_DATA, which holds single-dish spectra.'
const LAGS = 'recube reads no LAG_DATA, which holds correlation functions.'

export type ColumnChoice = DataColumn | 'all' | typeof EVERY_COLUMN

export const datacolumnParameter = parameter(
  choice<ColumnChoice>(['corrected', 'data', 'model', 'all', EVERY_COLUMN], {
    float_data: SINGLE_DISH,
    'float_data,data': SINGLE_DISH,
    lag_data: LAGS,
    'lag_data,data': LAGS,
  }),
  'corrected',
)

const entry = visEntry({
  name: 'split',
  parameters: {
    /** Windows and their channels, such as `'0,1:10~50'`, or the result of `readContDat` or `findContinuum`. Default: all. */
    spw: spwOrContDat,
    /**
     * The column that becomes DATA; or `'all'` or `'data,model,corrected'` to keep each as it is.
     * Default: `'corrected'`, or DATA if there is none.
     */
    datacolumn: datacolumnParameter,
    /** How many channels to average: one number, or a list with one for each selected window. Default: 1. */
    width: parameter(Widths, 1),
    /** The length of a time bin, with its unit: `'30s'`. Default: `'0s'`, for no averaging. */
    timebin: parameter(TimeBin, '0s'),
    /** What a time bin may cross: `'scan'`, `'state'`, `'field'`, or several joined by commas. Default: none. */
    combine: parameter(Boundaries, ''),
    /** Whether to keep the rows in which everything is flagged. Default: true. */
    keepflags: parameter(Flag, true),
    /** Either value will do: the result is a handle, and has no layout on disk. */
    keepmms: only([true, false], 'It must be true or false.'),
  },
})

type SplitSettings = Decoded<typeof entry.parameters>

function columnsFor(work: Work, place: SetInTask, datacolumn: ColumnChoice): readonly DataColumn[] {
  if (datacolumn !== 'all' && datacolumn !== EVERY_COLUMN) return [chooseColumn(work, place, datacolumn)]
  const { task, set } = place
  const missing = Object.entries(COLUMN_NAMES).filter(([column]) => !set.columns.includes(column as DataColumn))
  if (datacolumn === 'all' || missing.length === 0) return set.columns
  throw new ParameterError(
    `${task}: datacolumn = '${EVERY_COLUMN}', but ${set.$name} has no ${missing.map(([, name]) => name).join(' or ')}. ` +
      "Give 'all' for the columns that it has.",
  )
}

/** The source of a column that is taken alone. As in CASA, only CORRECTED_DATA goes with WEIGHT; the rest take SIGMA. */
function soleSource({ raw, ...sources }: Block['sources'], column: DataColumn): BlockSource {
  const own = sources[column] as BlockSource
  if (!raw || column === 'corrected') return own
  return column === 'data' ? raw : valuesFromView([own, raw], null)
}

/** The selected windows in the order in which `spw` first names them, which is how CASA numbers them. */
function inTypedOrder(place: SetInTask, spw: PerFile | undefined, { meta, windows }: Selected): Selected['windows'] {
  const ordered = resolveTerm(place, 'spw', spw, (text) => inNamedOrder(windows, text, meta))
  if (ordered.some((choice, at) => choice !== windows[at])) {
    place.canonical('spw', ordered.map((choice) => formatWindows([choice], meta)).join())
  }
  return ordered
}

function withAntennas({ meta, blocks }: LoadedSet, chosen: readonly number[]): LoadedSet {
  if (chosen.length === meta.antennas.length) return { meta, blocks }
  const change = { ids: meta.antennas.map((_, id) => chosen.indexOf(id)) }
  return {
    meta: { ...meta, antennas: chosen.map((id) => meta.antennas[id]) },
    blocks: blocks.map((block) => changeBlock(block, (source) => antennasView(source, change))),
  }
}

/** Split's choice of column and its renumbering, for what is selected of one set. Nothing is averaged. */
export function splitSet(
  work: Work,
  place: SetInTask,
  selected: Selected,
  { datacolumn, spw }: SelectionOrContDat & { readonly datacolumn: ColumnChoice },
): LoadedSet & Pick<VisSet, 'columns' | 'isSplit'> {
  const from = columnsFor(work, place, datacolumn)
  const columns: readonly DataColumn[] = datacolumn === 'all' || datacolumn === EVERY_COLUMN ? from : ['data']
  const windows = isContDat(spw) ? selected.windows : inTypedOrder(place, spw, selected)
  const inColumns = (block: Block): Block =>
    from.length > 1 ? block : { ...block, sources: { [columns[0]]: soleSource(block.sources, from[0]) } }
  const blocks = renumberBlocks({ ...selected, windows, blocks: selected.blocks.map(inColumns) })
  const taken = contentHash([from, selected.blocks.map(({ scan, state, rows }) => [scan, state, rows])])
  const { fields } = selected
  const meta = work.load(work.call(splitMeta, { meta: work.save(selected.meta), fields, windows, taken }))
  const renumbered = withAntennas(withObservations({ meta, blocks }, selected.observations), selected.antennas)
  return { ...renumbered, columns, isSplit: from.length === 1 }
}

const unflaggedRows = defineStage({
  name: 'unflagged rows',
  version: 1,
  run: (source: BlockSource, work): RowRuns =>
    readingBlocks(work, [source], () => unflaggedRuns(readBlock(work, source))),
})

/** It looks at each source straight after preparing it, while its data are still in memory. */
const findUnflaggedRows = defineStage({
  name: 'find unflagged rows',
  version: 1,
  cached: false,
  memory: readingMemory,
  run: (sources: readonly BlockSource[], work): RowRuns[] =>
    whileUnchanged(work, sources, () => sources.map((source) => work.call(unflaggedRows, prepareSource(work, source)))),
})

/**
 * The selection, and unless `keepflags` without its wholly flagged rows. Only that reads any data. As in CASA, it looks
 * at every channel, selected or not.
 */
export const selectRows = Effect.fnUntraced(function* (
  context: Context,
  place: SetInTask,
  settings: SelectionOrContDat & Pick<SplitSettings, 'datacolumn' | 'keepflags'>,
) {
  const { datacolumn, keepflags } = settings
  const selected = select(context.work, place, settings)
  if (keepflags) return selected
  // Every column has the same flags. The one that is wanted next is then hashed in the same reading.
  const wanted = datacolumn === 'data' ? 'raw' : datacolumn === 'model' ? 'model' : 'corrected'
  const sources = selected.blocks.map((block) => block.sources[wanted] ?? block.sources.raw ?? anySource(block))
  const runs = yield* mapUnits(context, findUnflaggedRows, sources)
  const blocks = selected.blocks.flatMap((block, index) => withRows(block, runs[index]))
  if (blocks.length > 0) return { ...selected, blocks } as Selected
  throw new DataError(
    `${place.task}: keepflags = false leaves no rows of ${place.set.$name}, because all that is selected is flagged. Select other data.`,
  )
})

function splitAndAverage(work: Work, place: SetInTask, selected: Selected, settings: SplitSettings): VisSet {
  const { datacolumn, width, timebin, combine } = settings
  const widths = widthsFor(place, 'width', width, selected.windows.length)
  const { columns, isSplit, ...taken } = splitSet(work, place, selected, settings)
  const averages = timebin > 0 || widths.some((channels) => channels > 1)
  const weighed = averages && datacolumn === 'model' ? withUnitWeights(taken) : taken
  const { meta, blocks } = averageChannels(
    work,
    averageTimes(work, weighed, { seconds: timebin, span: combine }),
    widths,
  )
  const unchanged = new Set(weighed.blocks)
  const stored = blocks.map((block) => (unchanged.has(block) ? block : keptBlock(block)))
  return { ...savedSet(work, place.set, { meta, blocks: stored }), columns, isSplit }
}

const splitAll = Effect.fnUntraced(function* (places: SetInTask[], settings: SplitSettings, context: Context) {
  const sets: VisSet[] = []
  for (const place of places) {
    sets.push(splitAndAverage(context.work, place, yield* selectRows(context, place, settings), settings))
  }
  return { sets } as Vis
})

const viewTask = defineVisTask(entry, { name: 'split.view', label: 'split', describe: splitAll })
/** Which rows are flagged is known only from the data. */
const unflaggedTask = defineVisTask(entry, { name: 'split.unflagged', label: 'split', run: splitAll })

/**
 * Selects visibilities, numbers the selected fields and windows from 0, and averages in frequency and time.
 * A selection is a view, for which nothing is copied. An average is made when it is first needed, and kept in the cache.
 */
export const split = publicVisTask(
  entry,
  (vis, options): Handle<Vis> => ((options?.keepflags ?? true) === true ? viewTask : unflaggedTask)(vis, options),
)
