import type { Handle, Lazy } from '../../graph/core/handle.ts'
import type { Work } from '../../graph/core/stage.ts'
import { defineTask } from '../../graph/define-task.ts'
import type { Written } from '../../graph/parameters/parameters.ts'
import { ParameterError } from '../../src/errors.ts'
import type { DataColumn } from '../../src/vis/file.ts'
import type { Region } from '../../src/vis/flags/mark.ts'
import {
  COLUMN_NAMES,
  eachSet,
  type Part,
  pick,
  resolveTerm,
  type SelectionTexts,
  type SetInTask,
  type WindowChoice,
} from '../kit/blocks/selection.ts'
import { detailsOf, extentOf, narrowParts } from '../kit/blocks/selection-pick.ts'
import { flagView, rowTimes } from '../kit/blocks/views.ts'
import type { Block, BlockSource, Vis, VisSet } from '../kit/blocks/vis.ts'
import { mapSources } from '../kit/blocks/vis.ts'
import { orMisfit, textsByFile } from './flagdata-files.ts'
import { type Options, parameters, refused, refuseIdleParameters } from './flagdata-parameters.ts'
import { type FlagSummary, type FlagSummaryByField, summaryTask } from './flagdata-summary.ts'
import { beforeFlagging, clipView } from './views/flags.ts'

function autocorrelations(work: Work, parts: readonly Part[]): Part[] {
  return narrowParts(parts, (block) => {
    const { antenna1, antenna2 } = detailsOf(work, block)
    return (row) => antenna1[row] === antenna2[row]
  })
}

/** As in CASA, a scan starts and ends with its selected time stamps. */
function quacked(parts: readonly Part[], { quackmode, quackinterval }: Options): Part[] {
  const scans = new Map<string, Part[]>()
  for (const part of parts) {
    const key = [part.block.observation, part.block.array, part.block.scan].join()
    scans.set(key, [...(scans.get(key) ?? []), part])
  }
  return [...scans.values()].flatMap((scan) => {
    const [start, end] = extentOf(scan, rowTimes)
    const isNearEdge = (time: number): boolean =>
      quackmode === 'beg' || quackmode === 'tail' ? time <= start + quackinterval : time >= end - quackinterval
    return narrowParts(scan, (block) => {
      const times = rowTimes(block)
      return (row) => isNearEdge(times[row]) === (quackmode === 'beg' || quackmode === 'endb')
    })
  })
}

/** The column whose values a clip tests, then any that is subtracted from it. */
function testedColumns({ columns, $name }: VisSet, datacolumn: Options['datacolumn']): readonly DataColumn[] {
  if (datacolumn === 'weight' || datacolumn === 'weight_spectrum') return [columns[0]]
  const differences = { residual: ['corrected', 'model'], residual_data: ['data', 'model'] } as const
  const wanted = datacolumn === 'residual' || datacolumn === 'residual_data' ? differences[datacolumn] : [datacolumn]
  const missing = wanted.find((column) => !columns.includes(column))
  if (!missing) return wanted
  throw new ParameterError(
    `flagdata: datacolumn = '${datacolumn}', but ${$name} has no ${COLUMN_NAMES[missing]}. ` +
      `Choose from: ${columns.map((name) => `'${name}'`).join(', ')}.`,
  )
}

type Change = (sources: Block['sources'], region: Region) => Block['sources']

function clipping(set: VisSet, options: Options): Change {
  const columns = testedColumns(set, options.datacolumn)
  const measure = options.datacolumn.startsWith('weight') ? 'weight' : (options.correlation.measure ?? 'ABS')
  const rule = { measure, range: options.clipminmax, outside: options.clipoutside, zeros: options.clipzeros } as const
  return (sources, region) => {
    const tested = columns.map((column) => beforeFlagging(sources[column] as BlockSource))
    return mapSources(sources, (source, column) => {
      const holds = column === 'raw' && measure !== 'weight' ? 'data' : column
      return clipView(columns.join() === holds ? source : [source, ...tested], { ...region, ...rule })
    })
  }
}

/** As in CASA, FLAG_ROW follows only if neither `spw` nor `correlation` is given. */
function setting(place: SetInTask, { mode, spw, correlation }: Options): Change {
  const byRow = correlation.correlations === '' && resolveTerm(place, 'spw', spw, (text) => text === '')
  const value = mode === 'unflag' ? 0 : 1
  return (sources, region) => mapSources(sources, (source) => flagView(source, { ...region, value, byRow }))
}

function flagSet(work: Work, place: SetInTask, texts: SelectionTexts, options: Options, change: Change): VisSet {
  const { set } = place
  const { windows, correlations, ...picked } = pick(work, place, texts)
  let { parts } = picked
  if (options.mode === 'quack') parts = quacked(parts, options)
  if (options.autocorr) parts = autocorrelations(work, parts)
  if (options.autocorr && parts.length === 0) {
    const hint = options.antenna.length > 0 ? " Those of an antenna are selected as in 'DA41&&&'." : ''
    work.note(`flagdata found no autocorrelations to flag in ${set.$name}.${hint}`)
  }
  const blocks = [...work.load(set.blocks)]
  for (const { block, index, runs } of parts) {
    const { channels } = windows.find(({ window }) => window === block.window) as WindowChoice
    const region = { runs, channels, correlations: correlations[block.polarization] }
    blocks[index] = { ...block, sources: change(block.sources, region) }
  }
  return { ...set, blocks: work.save(blocks) }
}

const flagTask = defineTask({
  name: 'flagdata.view',
  label: 'flagdata',
  parameters,
  refused,
  describe(vis: Vis, options, context): Vis {
    if (options.mode === 'summary') {
      throw new ParameterError("flagdata: mode 'summary' gives counts, so it cannot come from a handle. Write it out.")
    }
    refuseIdleParameters(options)
    const places = eachSet(vis, 'flagdata', context)
    const changes = places.map((place) =>
      options.mode === 'clip' ? clipping(place.set, options) : setting(place, options),
    )
    const texts = { ...options, correlation: options.correlation.correlations }
    const isShared = places.length > 1 && !Object.values({ ...options, clipminmax: '' }).some(Array.isArray)
    const own = isShared ? textsByFile(context.work, places, texts) : places.map(() => texts)
    const misfits: ParameterError[] = []
    const sets = places.map((place) => {
      const flagged = orMisfit(() => flagSet(context.work, place, own[place.index], options, changes[place.index]))
      if (!(flagged instanceof ParameterError)) return flagged
      if (!isShared) throw flagged
      misfits.push(flagged)
      return place.set
    })
    if (misfits.length === sets.length) throw misfits[0]
    for (const { message } of misfits) context.work.warn(`${message} That file's flags stay as they are.`)
    return { sets }
  },
})

type Settings = Written<typeof parameters>

/**
 * Gives the same rows with other flags, as a view: the input keeps its own. With `mode: 'summary'` it gives counts
 * of the flags instead.
 */
export function flagdata(
  vis: Lazy<Vis>,
  options: Settings & { mode: 'summary'; fieldcnt: true },
): Handle<FlagSummaryByField>
export function flagdata(vis: Lazy<Vis>, options: Settings & { mode: 'summary' }): Handle<FlagSummary>
export function flagdata(vis: Lazy<Vis>, options?: Settings): Handle<Vis>
export function flagdata(vis: Lazy<Vis>, options: Settings = {}): Handle<unknown> {
  const isSummary = typeof options?.mode === 'string' && options.mode.trim().toLowerCase() === 'summary'
  return isSummary ? summaryTask(vis, options) : flagTask(vis, options)
}
