import * as Effect from 'effect/Effect'
import type { Handle, Lazy } from '../../graph/core/handle.ts'
import { contentHash } from '../../graph/core/keys.ts'
import { defineStage, type Hash, type Saved, type Work } from '../../graph/core/stage.ts'
import type { Context } from '../../graph/core/task.ts'
import { defineTask } from '../../graph/define-task.ts'
import { type Decoded, parameter, type Written } from '../../graph/parameters/parameters.ts'
import { DataError, ParameterError } from '../../src/errors.ts'
import type { DataColumn } from '../../src/vis/file.ts'
import type { VisMeta } from '../../src/vis/meta.ts'
import { renumber } from '../../src/vis/renumber.ts'
import { selectWindows } from '../../src/vis/selection/window.ts'
import { isContDat } from '../kit/blocks/cont-dat-schema.ts'
import { readingMemory, unitsOf } from '../kit/blocks/pass.ts'
import { renumberBlocks } from '../kit/blocks/renumber.ts'
import {
  COLUMN_NAMES,
  chooseColumn,
  eachSet,
  formatWindows,
  refusedVisParameters,
  resolveTerm,
  type Selected,
  type SelectionOrContDat,
  type SelectionTexts,
  type SetInTask,
  select,
  selectionParameters,
  spwOrContDat,
  type WindowChoice,
} from '../kit/blocks/selection.ts'
import { passForecast } from '../kit/blocks/size.ts'
import { antennasView, valuesFromView, withRows } from '../kit/blocks/views.ts'
import type { Block, BlockSource, Vis, VisSet } from '../kit/blocks/vis.ts'
import { mapSources } from '../kit/blocks/vis.ts'
import { choice, Flag, only } from '../kit/schemas.ts'
import { averageChannels, averageTimes, type Described, keepBlocks } from './average.ts'
import { Boundaries, TimeBin, Widths, widthsFor } from './average-parameters.ts'
import { unitWeightsView } from './views/average.ts'
import { findUnflaggedRows } from './views/average-flagged.ts'

interface SplitInput {
  readonly meta: Saved<VisMeta>
  readonly fields: readonly number[]
  readonly windows: readonly WindowChoice[]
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

const parameters = {
  ...selectionParameters,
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
}

type Options = Decoded<typeof parameters>

export type SplitSet = Described & Pick<VisSet, 'columns' | 'isSplit'>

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
function inTypedOrder(
  place: SetInTask,
  spw: SelectionTexts['spw'],
  { meta, windows }: Selected,
): readonly WindowChoice[] {
  const named = resolveTerm(place, 'spw', spw, (text) =>
    [...`${text},`.matchAll(/,/g)].flatMap(({ index }) => {
      try {
        return selectWindows(text.slice(0, index), meta).map(({ window }) => window)
      } catch (error) {
        // The whole text is sound, but a comma within a name ends no term.
        if (error instanceof ParameterError) return []
        throw error
      }
    }),
  )
  const ordered = [...windows].sort((a, b) => named.indexOf(a.window) - named.indexOf(b.window))
  if (ordered.some((choice, at) => choice !== windows[at])) {
    place.spell('spw', ordered.map((choice) => formatWindows([choice], meta)).join())
  }
  return ordered
}

function withObservations({ meta, blocks }: Described, ids: readonly number[]): Described {
  const observations = ids.flatMap((id) => meta.observations[id] ?? [])
  if (observations.length === 0 || observations.length === meta.observations.length) return { meta, blocks }
  return {
    meta: { ...meta, observations },
    blocks: blocks.map((block) => ({ ...block, observation: ids.indexOf(block.observation) })),
  }
}

function withAntennas({ meta, blocks }: Described, chosen: readonly number[]): Described {
  if (chosen.length === meta.antennas.length) return { meta, blocks }
  const change = { ids: meta.antennas.map((_, id) => chosen.indexOf(id)) }
  return {
    meta: { ...meta, antennas: chosen.map((id) => meta.antennas[id]) },
    blocks: blocks.map((block) => ({
      ...block,
      sources: mapSources(block.sources, (source) => antennasView(source, change)),
    })),
  }
}

/**
 * Split's selection, choice of column and renumbering, for one set. Nothing is averaged, and nothing is `kept`.
 * @param selected What `select` gave, if the caller has narrowed it since, as with `dropFlaggedRows`.
 */
export function splitSet(
  work: Work,
  place: SetInTask,
  options: SelectionOrContDat & { readonly datacolumn: ColumnChoice },
  selected: Selected = select(work, place, options),
): SplitSet {
  const { datacolumn } = options
  const from = columnsFor(work, place, datacolumn)
  const columns: readonly DataColumn[] = datacolumn === 'all' || datacolumn === EVERY_COLUMN ? from : ['data']
  const windows = isContDat(options.spw) ? selected.windows : inTypedOrder(place, options.spw, selected)
  const blocks = renumberBlocks({ ...selected, windows }, ({ sources }) =>
    from.length > 1 ? sources : { [columns[0]]: soleSource(sources, from[0]) },
  )
  const taken = contentHash([from, selected.blocks.map(({ scan, state, rows }) => [scan, state, rows])])
  const { fields } = selected
  const meta = work.load(work.call(splitMeta, { meta: work.save(selected.meta), fields, windows, taken }))
  const renumbered = withAntennas(withObservations({ meta, blocks }, selected.observations), selected.antennas)
  return { ...renumbered, columns, isSplit: from.length === 1 }
}

/**
 * `keepflags: false`: the selection without its wholly flagged rows. As in CASA it comes before `splitSet`, and so
 * looks at every channel. It reads the data, so the task must not be light. Nothing is `kept`.
 */
export const dropFlaggedRows = Effect.fnUntraced(function* (
  context: Context,
  { task, set }: SetInTask,
  selected: Selected,
  datacolumn: ColumnChoice,
) {
  // Every column has the same flags. The one that is wanted next is then hashed in the same reading.
  const wanted = datacolumn === 'data' ? 'raw' : datacolumn === 'model' ? 'model' : 'corrected'
  const sources = selected.blocks.map(({ sources }) => sources[wanted] ?? sources.raw ?? Object.values(sources)[0])
  const units = unitsOf(sources).map(({ first, end }) => sources.slice(first, end))
  const runs = (yield* context.map(findUnflaggedRows, units, { label: 'read', memory: readingMemory(sources) })).flat()
  const blocks = selected.blocks.flatMap((block, index) => withRows(block, runs[index]))
  if (blocks.length > 0) return { ...selected, blocks } as Selected
  throw new DataError(
    `${task}: keepflags = false leaves no rows of ${set.$name}, because all that is selected is flagged. Select other data.`,
  )
})

/** CASA averages MODEL_DATA alone as if every weight were 1. */
export const withUnitWeights = (blocks: readonly Block[]): Block[] =>
  blocks.map((block) => ({ ...block, sources: mapSources(block.sources, (source) => unitWeightsView(source, null)) }))

function splitAndAverage(work: Work, place: SetInTask, options: Options, selected: Selected): VisSet {
  const { datacolumn, width, timebin, combine } = options
  const widths = widthsFor(place, 'width', width, selected.windows.length)
  const { columns, isSplit, ...view } = splitSet(work, place, options, selected)
  const averages = timebin > 0 || widths.some((channels) => channels > 1)
  const weighed = averages && datacolumn === 'model' ? { ...view, blocks: withUnitWeights(view.blocks) } : view
  const { meta, blocks } = averageChannels(
    work,
    averageTimes(work, weighed, { seconds: timebin, span: combine }),
    widths,
  )
  const unchanged = new Set(weighed.blocks)
  const stored = blocks.flatMap((block) => (unchanged.has(block) ? [block] : keepBlocks([block])))
  return { ...place.set, meta: work.save(meta), blocks: work.save(stored), columns, isSplit }
}

const shared = { label: 'split', parameters, refused: refusedVisParameters }

const splitTask = defineTask({
  ...shared,
  name: 'split.view',
  describe: (vis: Vis, options, context): Vis => ({
    sets: eachSet(vis, 'split', context).map((place) =>
      splitAndAverage(context.work, place, options, select(context.work, place, options)),
    ),
  }),
})

/** Which rows are flagged is known only from the data, so this one is not light. */
const splitUnflaggedTask = defineTask({
  ...shared,
  name: 'split.unflagged',
  forecast: passForecast('split'),
  run: Effect.fnUntraced(function* (vis: Vis, options: Options, context: Context) {
    const sets: VisSet[] = []
    for (const place of eachSet(vis, 'split', context)) {
      const all = select(context.work, place, options)
      const selected = options.keepflags ? all : yield* dropFlaggedRows(context, place, all, options.datacolumn)
      sets.push(splitAndAverage(context.work, place, options, selected))
    }
    return { sets } as Vis
  }),
})

/**
 * Selects visibilities, numbers the selected fields and windows from 0, and averages in frequency and time.
 * A selection is a view, for which nothing is copied. An average is made when it is first needed, and kept in the cache.
 */
export function split(vis: Lazy<Vis>, options: Written<typeof parameters> = {}): Handle<Vis> {
  return ((options?.keepflags ?? true) === true ? splitTask : splitUnflaggedTask)(vis, options)
}
