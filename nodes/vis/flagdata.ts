import * as Effect from 'effect/Effect'
import * as Schema from 'effect/Schema'
import { showValue } from '../../graph/core/errors.ts'
import type { Handle, Lazy } from '../../graph/core/handle.ts'
import type { Work } from '../../graph/core/stage.ts'
import type { Context } from '../../graph/core/task.ts'
import { type Decoded, decodeParameter, parsed, type Written } from '../../graph/parameters/parameters.ts'
import { publicTask } from '../../graph/registry.ts'
import { type FlaggedFile, flagEachFile } from '../../src/vis/flags/by-file.ts'
import {
  type ClipMeasure,
  type ClipRule,
  keepClipped,
  measureSamples,
  parseClipRange,
  testedColumns,
} from '../../src/vis/flags/clip.ts'
import { type CorrelationExpression, parseExpression } from '../../src/vis/flags/expression.ts'
import { markRegion, type SampleRegion } from '../../src/vis/flags/mark.ts'
import { autocorrelations, quacked } from '../../src/vis/flags/rows.ts'
import { type FlagSummary, type FlagSummaryByField, summariseFlags } from '../../src/vis/flags/summary.ts'
import { type TallyDetail, tallyFlags } from '../../src/vis/flags/tally.ts'
import { residualData } from '../../src/vis/residual.ts'
import { selectedChannels } from '../../src/vis/selection/window.ts'
import { sampleWeights } from '../../src/vis/weights/spectrum.ts'
import { flagTestView, flagView } from '../kit/blocks/flag-views.ts'
import type { FlagChange } from '../kit/blocks/flagging.ts'
import { flagPicked } from '../kit/blocks/flagging.ts'
import { measureBlocks } from '../kit/blocks/pass.ts'
import {
  inChannels,
  pick,
  resolveTerm,
  type SelectionTexts,
  type SetInTask,
  select,
  Words,
} from '../kit/blocks/selection.ts'
import { detailsOf } from '../kit/blocks/source.ts'
import { beforeFlagging } from '../kit/blocks/view.ts'
import { anySource, type BlockSource, mapSources, type Vis, type VisSet } from '../kit/blocks/vis.ts'
import {
  type BlockInput,
  blockStage,
  choice,
  Flag,
  only,
  ParameterError,
  parameter,
  realNumber,
  wholeNumber,
} from '../kit/index.ts'
import { defineVisTask, visEntry } from '../kit/vis-task.ts'

const Correlation = parsed(
  "text such as 'XX,YY' or 'ABS_ALL'",
  Words,
  (given): CorrelationExpression => parseExpression([given].flat().join()),
  ({ measure, correlations }) => (measure ? `${measure}_${correlations || 'ALL'}` : correlations),
)

const Range = parsed('two numbers, [least, most]', Schema.Array(Schema.Number), parseClipRange)

/** CASA's modes that recube lacks, and their parameters. */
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

const Mode = choice(['manual', 'unflag', 'clip', 'quack', 'summary'], {
  ...Object.fromEntries(Object.keys(OF_MISSING_MODES).map((mode) => [mode, `recube does not have the mode ${mode}.`])),
  list: 'In place of a list, give the result of each flagdata to the next.',
})

const NO_AVERAGING = 'recube clips each sample by its own value.'
const HANDLE = 'The flags are in the handle that flagdata returns, and its input keeps the old ones.'
const NO_COMMANDS = 'The graph is the record of the flagging commands.'

const entry = visEntry({
  name: 'flagdata',
  refused: Object.fromEntries(
    Object.entries(OF_MISSING_MODES).flatMap(([mode, names]) =>
      names.split(' ').map((name) => [name, `It belongs to the mode ${mode}, which recube does not have.`]),
    ),
  ),
  parameters: {
    /** Correlations: `'XX'`. For a clip, also what is tested: `'ABS_ALL'`, `'REAL_XX,YY'`. Default: all, by amplitude. */
    correlation: parameter(Correlation, ''),
    feed: only([''], 'recube does not read feed ids.'),
    /** `'manual'` (the default), `'unflag'`, `'clip'`, `'quack'` or `'summary'`. */
    mode: parameter(Mode, 'manual'),

    /** Whether to flag only the autocorrelations of the selection. Default: false. */
    autocorr: parameter(Flag, false),

    /** The range to clip by, `[least, most]`, in the units of the column. Default: none, so that only NaN and infinities are clipped. */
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

    /** How much a quack covers, in seconds from a scan's first or last time stamp. Default: 1. */
    quackinterval: parameter(realNumber(0), 1),
    /** `'beg'` (the default) flags the start and `'endb'` the end; `'tail'` and `'end'` flag all but those. */
    quackmode: parameter(choice(['beg', 'endb', 'tail', 'end']), 'beg'),
    quackincrement: only([false], 'Give the whole interval instead.'),

    /** Whether a summary also counts by window and channel. Default: false. */
    spwchan: parameter(Flag, false),
    /** Whether a summary also counts by window and correlation. Default: false. */
    spwcorr: parameter(Flag, false),
    /** Whether a summary also counts by baseline, and by antenna and scan. Default: false. */
    basecnt: parameter(Flag, false),
    /** Whether a summary is made for each field apart. Default: false. */
    fieldcnt: parameter(Flag, false),
    /** A summary lists only entries with at least this fraction flagged. Default: 0. */
    minrel: parameter(realNumber(0, 1), 0),
    /** A summary lists only entries with at most this fraction flagged. Default: 1. */
    maxrel: parameter(realNumber(0, 1), 1),
    /** A summary lists only entries with at least this many samples flagged. Default: 0. */
    minabs: parameter(wholeNumber(0), 0),
    /** A summary lists only entries with at most this many samples flagged. Default: -1, no limit. */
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
    /** It has no effect: flagdata writes no file. */
    overwrite: only([true, false], 'It must be true or false.'),
  },
})

type FlagdataSettings = Decoded<typeof entry.parameters>

const OF_MODES: Readonly<Record<string, readonly (keyof FlagdataSettings)[]>> = {
  manual: ['autocorr'],
  clip: ['clipminmax', 'clipoutside', 'clipzeros', 'datacolumn'],
  quack: ['quackinterval', 'quackmode'],
  summary: ['spwchan', 'spwcorr', 'basecnt', 'fieldcnt', 'minrel', 'maxrel', 'minabs', 'maxabs', 'name'],
}

/** With `mode` forgotten, CASA ignores `clipminmax` and flags everything. */
function refuseIdleParameters(options: FlagdataSettings): void {
  const refuse = (what: string, mode: string): never => {
    throw new ParameterError(
      `flagdata: ${what} does nothing with mode '${options.mode}'. Leave it out, or set mode: '${mode}'.`,
    )
  }
  for (const [mode, names] of Object.entries(OF_MODES)) {
    const isGiven = (name: keyof FlagdataSettings): boolean =>
      options[name] !== decodeParameter('flagdata', name, entry.parameters[name], undefined)
    const idle = mode === options.mode ? undefined : names.find(isGiven)
    if (idle) refuse(`${idle} = ${showValue(options[idle])}`, mode)
  }
  const { measure } = options.correlation
  if (measure && options.mode !== 'clip') refuse(`the ${measure} of correlation`, 'clip')
}

const selectionOf = (options: FlagdataSettings): SelectionTexts => ({
  ...options,
  correlation: options.correlation.correlations,
})

interface ClipSpec extends SampleRegion, ClipRule {
  readonly measure: ClipMeasure | 'weight'
}

/** Its third input is any model to subtract. */
const clipView = flagTestView<ClipSpec>({ name: 'clip', version: 1 }, (chunk, spec, readModel) => {
  const marks = markRegion(chunk, spec)
  const { measure } = spec
  const data = readModel ? residualData(chunk.data, () => readModel().data) : chunk.data
  keepClipped(marks, measure === 'weight' ? sampleWeights(chunk) : measureSamples(data, measure), spec)
  return marks
})

function clipping(set: VisSet, options: FlagdataSettings): FlagChange {
  const columns = testedColumns(set.$name, set.columns, options.datacolumn)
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
function setting(place: SetInTask, { mode, spw, correlation }: FlagdataSettings): FlagChange {
  const byRow = correlation.correlations === '' && resolveTerm(place, 'spw', spw, (text) => text === '')
  const value = mode === 'unflag' ? 0 : 1
  return (sources, region) => mapSources(sources, (source) => flagView(source, { ...region, value, byRow }))
}

function flagSet(
  work: Work,
  place: SetInTask,
  texts: SelectionTexts,
  options: FlagdataSettings,
  change: FlagChange,
): VisSet {
  const { set } = place
  const picked = pick(work, place, texts)
  let { parts } = picked
  if (options.mode === 'quack') parts = quacked(parts, options)
  if (options.autocorr) parts = autocorrelations(parts, (block) => detailsOf(work, block))
  if (options.autocorr && parts.length === 0) {
    const hint = options.antenna.length > 0 ? " Those of an antenna are selected as in 'DA41&&&'." : ''
    work.note(`flagdata found no autocorrelations to flag in ${set.$name}.${hint}`)
  }
  return flagPicked(work, set, { ...picked, parts }, change)
}

const flagTask = defineVisTask(entry, {
  name: 'flagdata.view',
  label: 'flagdata',
  describe(places, options, { work }): Vis {
    if (options.mode === 'summary') {
      throw new ParameterError("flagdata: mode 'summary' gives counts, so it cannot come from a handle. Write it out.")
    }
    refuseIdleParameters(options)
    const changes = places.map((place) =>
      options.mode === 'clip' ? clipping(place.set, options) : setting(place, options),
    )
    const texts = selectionOf(options)
    const files = places.map(
      (place): FlaggedFile => ({
        load: () => ({ meta: work.load(place.set.meta), blocks: work.load(place.set.blocks) }),
        check: (term, text) => pick(work, place, { [term]: text }),
      }),
    )
    // One selection serves all the files, unless a list gives each its own.
    const isShared = places.length > 1 && !Object.values({ ...options, clipminmax: '' }).some(Array.isArray)
    const flag = (index: number, own: SelectionTexts): VisSet =>
      flagSet(work, places[index], own, options, changes[index])
    if (!isShared) return { sets: places.map(({ index }) => flag(index, texts)) }
    const flagged = flagEachFile(files, texts, flag, (text) => work.warn(text))
    return { sets: places.map(({ index, set }) => flagged[index] ?? set) }
  },
})

const countFlags = blockStage({
  name: 'flagcount',
  version: 1,
  reportRow: 'flagcount',
  run: (chunk, { detail }: BlockInput & { detail: TallyDetail }) => tallyFlags(chunk, detail),
})

const summaryTask = defineVisTask(entry, {
  name: 'flagdata.summary',
  label: 'flagdata',
  run: Effect.fnUntraced(function* (places: SetInTask[], options: FlagdataSettings, context: Context) {
    refuseIdleParameters(options)
    const chosen = places.flatMap((place) => {
      const selected = select(context.work, place, selectionOf(options))
      return selected.blocks.map((block) => ({
        meta: selected.meta,
        block,
        channels: selectedChannels(selected.windows, block.window),
        source: inChannels(selected, block, anySource(block)),
      }))
    })
    const sources = chosen.map(({ source }) => source)
    const detail = { channels: options.spwchan, baselines: options.basecnt }
    const tallies = yield* measureBlocks(context, countFlags, sources, (source) => ({ source, detail }), 'flags')
    const counted = chosen.map((one, index) => ({ ...one, tally: tallies[index] }))
    return summariseFlags(counted, options)
  }),
})

type FlagdataOptions = Written<typeof entry.parameters>

function flagOrCount(
  vis: Lazy<Vis>,
  options: FlagdataOptions & { mode: 'summary'; fieldcnt: true },
): Handle<FlagSummaryByField>
function flagOrCount(vis: Lazy<Vis>, options: FlagdataOptions & { mode: 'summary' }): Handle<FlagSummary>
function flagOrCount(vis: Lazy<Vis>, options?: FlagdataOptions): Handle<Vis>
function flagOrCount(vis: Lazy<Vis>, options: FlagdataOptions = {}): Handle<unknown> {
  const isSummary = typeof options?.mode === 'string' && options.mode.trim().toLowerCase() === 'summary'
  return isSummary ? summaryTask(vis, options) : flagTask(vis, options)
}

/**
 * Gives the same rows with other flags, as a view: the input keeps its own. With `mode: 'summary'` it gives counts
 * of the flags instead.
 */
export const flagdata = publicTask(entry, flagOrCount)
