// statwt reads each block once, for its tallies. Those are joined into variances, which give each block its weights.

import * as Effect from 'effect/Effect'
import * as Schema from 'effect/Schema'
import type { Handle } from '../../graph/core/handle.ts'
import type { Artifact, Saved, Work } from '../../graph/core/stage.ts'
import type { Context } from '../../graph/core/task.ts'
import { defineTask } from '../../graph/define-task.ts'
import { type Decoded, parsed } from '../../graph/parameters/parameters.ts'
import { TextOrNumber } from '../../graph/parameters/schemas.ts'
import { doubles, filled, floats } from '../../src/kernels/heap.ts'
import type { DataColumn } from '../../src/vis/file.ts'
import { residualData } from '../../src/vis/residual.ts'
import { type BinExtent, type BinSize, channelEdges } from '../../src/vis/weights/bins.ts'
import {
  CHANNEL_BIN_FORMS,
  parseBinBoundaries,
  parseChannelBinSize,
  parseTimeBinSize,
  parseWeightRange,
  TIME_BIN_FORMS,
} from '../../src/vis/weights/parse.ts'
import {
  type BinRuns,
  layOutSeries,
  type PooledBlock,
  poolVariances,
  type Variances,
  weightTable,
} from '../../src/vis/weights/pool.ts'
import { type Groups, groupByBaseline, type TallyCells, tallyChunk } from '../../src/vis/weights/scatter.ts'
import { measuredChannels, measuredColumn, requireWholeWindows, seriesOf } from '../../src/vis/weights/series.ts'
import {
  applyMeasuredWeights,
  spreadOfWeights,
  summariseWeights,
  takesWeights,
  type WeightRule,
  type WeightSummary,
} from '../../src/vis/weights/verdict.ts'
import { BYTES_PER_SAMPLE, largestBlock, prepareAll } from '../kit/blocks/pass.ts'
import {
  chooseColumn,
  resolveTerm,
  type SetInTask,
  select,
  selectionParameters,
  selectionText,
  Words,
} from '../kit/blocks/selection.ts'
import { passForecast } from '../kit/blocks/size.ts'
import { readBlock, readingBlocks } from '../kit/blocks/source.ts'
import { type Block, type BlockSource, mapSources, type ViewSource, type Vis, type VisSet } from '../kit/blocks/vis.ts'
import {
  type BlockInput,
  blockStage,
  blockView,
  choice,
  defineStage,
  Flag,
  only,
  parameter,
  wholeNumber,
} from '../kit/index.ts'
import { canonicalQuantity } from '../kit/quantities.ts'
import { defineVisTask, publicVisTask, visEntry } from '../kit/vis-task.ts'

const canonicalSize = (size: BinSize, kind: 'time' | 'frequency'): number | string =>
  'count' in size ? size.count : canonicalQuantity(size.width, kind)

const TimeBinSize = parsed(TIME_BIN_FORMS, TextOrNumber, parseTimeBinSize, (size) => canonicalSize(size, 'time'))
const ChannelBinSize = parsed(CHANNEL_BIN_FORMS, TextOrNumber, parseChannelBinSize, (size) =>
  size ? canonicalSize(size, 'frequency') : 'spw',
)
const Combine = parsed("text such as 'scan,corr'", Words, parseBinBoundaries, String)
const WeightRange = parsed('a list of two weights, such as [0.1, 100]', Schema.Array(Schema.Number), parseWeightRange)

const ONLY_CLASSIC = "recube has only statalg = 'classic'."

const entry = visEntry({
  name: 'statwt',
  selection: ['field', 'spw', 'intent', 'array', 'observation', 'scan'],
  parameters: {
    /** Whole windows. Their channels are chosen with `fitspw`. Default: all. */
    spw: selectionParameters.spw,
    /** What a bin may reach across: any of `'scan,field,state,corr'`. Default: nothing. */
    combine: parameter(Combine, ''),
    /** A number of time stamps, or a time such as `'60s'`. Default: 1. */
    timebin: parameter(TimeBinSize, 1),
    /** Whether each time stamp has a bin of its own, centred on it. Default: false. */
    slidetimebin: parameter(Flag, false),
    /** `'spw'`, a number of channels, or a width such as `'10MHz'`. The last two give a WEIGHT_SPECTRUM. Default: `'spw'`. */
    chanbin: parameter(ChannelBinSize, 'spw'),
    /** A bin with fewer unflagged samples is flagged. Default: 2. */
    minsamp: parameter(wholeNumber(2), 2),
    /** The line-free channels: `'0:0~80;160~239'`. A window that it does not name uses all of its own. Default: all. */
    fitspw: parameter(selectionText('spw', '0:0~80;160~239'), ''),
    /** Whether `fitspw` lists the channels to leave out instead. Default: false. */
    excludechans: parameter(Flag, false),
    /** Data whose weight, in 1/Jy^2, lies outside `[least, most]` are flagged. Default: no limits. */
    wtrange: parameter(WeightRange, []),
    /**
     * `'residual'` is CORRECTED_DATA less MODEL_DATA, and `'residual_data'` is DATA less MODEL_DATA.
     * Default: `'corrected'`, or DATA if there is none.
     */
    datacolumn: parameter(choice(['corrected', 'data', 'residual', 'residual_data']), 'corrected'),
    /** Whether to leave the visibilities as they are, and give only `.summary`. Default: false. */
    preview: parameter(Flag, false),
    /** Either value will do: the input keeps its flags. */
    flagbackup: only([true, false], 'It must be true or false.'),
    selectdata: only([true], 'To weigh all the data, leave out the selection.'),
    statalg: only(['classic'], ONLY_CLASSIC),
    fence: only([-1], ONLY_CLASSIC),
    center: only(['mean'], ONLY_CLASSIC),
    lside: only([true], ONLY_CLASSIC),
    zscore: only([-1], ONLY_CLASSIC),
    maxiter: only([-1], ONLY_CLASSIC),
  },
})

type StatwtSettings = Decoded<typeof entry.parameters>

/** The selected blocks of one window, polarization and array. No bin reaches beyond them. */
interface StatwtSeries {
  /** Places in the set's list. */
  readonly blocks: number[]
  readonly cells: Saved<TallyCells>
  readonly correlations: number
}

interface StatwtSetPlan {
  readonly set: VisSet
  readonly column: DataColumn
  readonly subtractsModel: boolean
  readonly series: readonly StatwtSeries[]
}

interface StatwtPlan {
  readonly sets: readonly StatwtSetPlan[]
  readonly options: StatwtSettings
}

function planSet(work: Work, place: SetInTask, options: StatwtSettings): StatwtSetPlan {
  const { set } = place
  const selected = select(work, place, options)
  const { meta } = selected
  resolveTerm(place, 'spw', options.spw, () => requireWholeWindows(selected.windows, meta))
  const { wanted, subtractsModel } = measuredColumn(set.$name, set.columns, options.datacolumn)
  const column = chooseColumn(work, place, wanted)
  if (subtractsModel) place.canonical('datacolumn', column === 'data' ? 'residual_data' : 'residual')
  const fitted = resolveTerm(place, 'fitspw', options.fitspw, (text) =>
    measuredChannels(selected, text, options.excludechans),
  )
  const all = work.load(set.blocks)
  const series = seriesOf(all, selected.blocks).map((blocks): StatwtSeries => {
    const { window, polarization } = all[blocks[0]]
    const correlations = meta.polarizations[polarization].length
    const edges = channelEdges(meta.windows[window].frequencies, options.chanbin ?? undefined)
    const hands = options.combine.includes('corr') ? 1 : correlations
    return { blocks, cells: work.save({ edges, channels: fitted[window], hands }), correlations }
  })
  return { set, column, subtractsModel, series }
}

/** Settles what it can from the subtables alone, so that a mistake shows before any data are read. */
const planTask = defineVisTask(entry, {
  name: 'statwt.plan',
  label: 'statwt',
  describe: (places, options, { work }): StatwtPlan => ({
    sets: places.map((place) => planSet(work, place, options)),
    options,
  }),
})

interface TallySpec {
  readonly cells: Saved<TallyCells>
  /** The block's own segments of time, counted from 0: a segment, its number of rows, a segment, and so on. */
  readonly segmentRuns: readonly number[]
}

interface Tallied {
  readonly groups: Saved<Groups>
  readonly tallies: Artifact
}

/** Tallies the scatter of the first source, less the second if there is one. */
const tallyBlock = defineStage({
  name: 'statwt',
  version: 1,
  reportRow: 'statwt',
  run: ({ of, cells, segmentRuns }: TallySpec & { of: readonly BlockSource[] }, work): Tallied =>
    readingBlocks(work, of, () => {
      const model = of.length > 1 ? filled(floats, readBlock(work, of[1]).data) : undefined
      const chunk = readBlock(work, of[0])
      const data = model ? residualData(chunk.data, () => model) : chunk.data
      const groups = groupByBaseline(chunk, segmentRuns)
      return { groups: work.save(groups), tallies: work.keep(tallyChunk({ ...chunk, data }, groups, work.load(cells))) }
    }),
})

/** It changes nothing. Preparing it tallies a block while that is in memory for hashing, which saves a read. */
const tallyView = blockView<TallySpec, Tallied>({
  name: 'scatter',
  version: 1,
  weights: 'kept',
  prepare: (of, spec, work) => work.call(tallyBlock, { of, ...spec }),
  change: (chunk) => chunk,
})

/** Tallies and weights need no more memory than reading the blocks that they describe. */
interface InSeries {
  readonly cells: Saved<TallyCells>
  /** The samples of the largest block. */
  readonly $blockSamples: number
}

interface PoolInput extends InSeries {
  readonly parts: readonly (Tallied & Pick<PooledBlock, 'firstSegment'>)[]
  readonly bins: readonly BinExtent[]
  readonly minsamp: number
}

const poolTallies = defineStage({
  name: 'statwt.pool',
  version: 1,
  memory: ({ $blockSamples }) => BYTES_PER_SAMPLE * $blockSamples,
  run({ parts, bins, cells, minsamp }: PoolInput, work): Saved<Variances> {
    const blocks = parts.map(({ firstSegment, groups, tallies }) => ({
      firstSegment,
      groups: () => work.load(groups),
      tallies: () => work.readInto(tallies, doubles(tallies.size / 8)),
    }))
    return work.save(poolVariances(blocks, bins, work.load(cells), minsamp))
  },
})

interface WeighInput extends InSeries {
  readonly groups: Saved<Groups>
  readonly pools: readonly Saved<Variances>[]
  readonly runs: BinRuns
  readonly correlations: number
}

const weighBlock = defineStage({
  name: 'statwt.weigh',
  version: 1,
  memory: ({ $blockSamples }) => BYTES_PER_SAMPLE * $blockSamples,
  run({ groups, pools, runs, cells, correlations }: WeighInput, work): Artifact {
    const loaders = pools.map((pool) => () => work.load(pool))
    return work.keep(weightTable(work.load(groups), loaders, runs, work.load(cells), correlations))
  },
})

interface BlockWeights {
  /** Floats by row, channel bin and correlation. */
  readonly table: Artifact
  readonly cells: Saved<TallyCells>
  readonly addsSpectrum: boolean
}

/** The weights of the block at this place in its set. */
type MeasuredBlock = BlockWeights & BlockInput & { readonly block: number }

const measureSeries = Effect.fnUntraced(function* (
  context: Context,
  { set, column, subtractsModel }: StatwtSetPlan,
  { cells, correlations, ...series }: StatwtSeries,
  { combine, timebin, slidetimebin, chanbin, minsamp }: StatwtSettings,
) {
  const all = context.work.load(set.blocks)
  const blocks = series.blocks.map((index) => all[index])
  const layout = layOutSeries(blocks, combine, timebin, slidetimebin)
  const toTally = blocks.map(({ sources }, index) => {
    const of = [sources[column], ...(subtractsModel ? [sources.model] : [])] as BlockSource[]
    return tallyView(of, { cells, segmentRuns: layout.segmentRuns[index] })
  })
  const prepared = (yield* prepareAll(context, toTally)) as ViewSource[]
  const tallied = prepared.map(({ made }) => made as Tallied)
  const shared = { cells, $blockSamples: largestBlock(prepared) }

  const toPool = layout.pools.map(({ parts, bins }): PoolInput => {
    const own = parts.map(({ block, firstSegment }) => ({ ...tallied[block], firstSegment }))
    return { ...shared, parts: own, bins, minsamp }
  })
  const variances = yield* context.map(poolTallies, toPool)
  const toWeigh = layout.uses.map(({ pools, runs }, index): WeighInput => {
    const own = pools.map((pool) => variances[pool])
    return { ...shared, groups: tallied[index].groups, pools: own, runs, correlations }
  })
  const addsSpectrum = chanbin !== null
  return (yield* context.map(weighBlock, toWeigh)).map((table, index): MeasuredBlock => {
    return { block: series.blocks[index], source: prepared[index].of[0], table, cells, addsSpectrum }
  })
})

/** Measured: how much more the main thread holds for a block than in a plain pass, for its tally, pool and weights. */
const BLOCK_WEIGHT = 1.3

/** The weights of each set's selected blocks. */
const measureTask = defineTask({
  name: 'statwt.measure',
  forecast: passForecast('statwt', BLOCK_WEIGHT),
  run: ({ sets, options }: StatwtPlan, _, context) =>
    Effect.forEach(sets, (plan) =>
      Effect.map(
        Effect.forEach(plan.series, (series) => measureSeries(context, plan, series, options)),
        (measured): Saved<MeasuredBlock[]> => context.work.save(measured.flat()),
      ),
    ),
})

const measuredWeightsView = blockView<BlockWeights & WeightRule>({
  name: 'measuredWeights',
  version: 2,
  weights: ({ takes }) => (takes === 'never' ? 'kept' : 'new'),
  change(chunk, { table, cells, ...rule }, work) {
    const weights = work.readInto(table, floats(table.size / 4))
    return applyMeasuredWeights(chunk, weights, work.load(cells), rule)
  },
})

interface StatwtFindings {
  readonly plan: StatwtPlan
  readonly measured: readonly Saved<MeasuredBlock[]>[]
}

function reweigh(
  { sources }: Block,
  plan: StatwtSetPlan,
  wtrange: readonly number[],
  measured: MeasuredBlock,
): Block['sources'] {
  const { table, cells, addsSpectrum } = measured
  const spec = { table, cells, addsSpectrum, wtrange }
  const needsRaw = plan.column === 'data' && plan.set.columns.includes('corrected')
  return mapSources(needsRaw ? { raw: sources.data, ...sources } : sources, (source, target) =>
    measuredWeightsView(source, { ...spec, takes: takesWeights(plan.column, plan.set.columns, target === 'raw') }),
  )
}

const viewTask = defineTask({
  name: 'statwt.view',
  version: 3,
  run({ plan: { sets, options }, measured }: StatwtFindings, _, { work }): Vis {
    if (options.preview) return { sets: sets.map(({ set }) => set) }
    const changed = sets.map((plan, index): VisSet => {
      const blocks = [...work.load(plan.set.blocks)]
      for (const own of work.load(measured[index])) {
        blocks[own.block] = { ...blocks[own.block], sources: reweigh(blocks[own.block], plan, options.wtrange, own) }
      }
      return { ...plan.set, blocks: work.save(blocks) }
    })
    return { sets: changed }
  },
})

const weightSpread = blockStage({
  name: 'statwt.spread',
  version: 1,
  run(chunk, { table, cells, addsSpectrum }: BlockWeights & BlockInput, work) {
    const weights = work.readInto(table, floats(table.size / 4))
    return spreadOfWeights(chunk, weights, work.load(cells), addsSpectrum || chunk.hasSpectrum)
  },
})

const summaryTask = defineTask({
  name: 'statwt.summary',
  label: 'statwt.summary',
  run({ measured }: Pick<StatwtFindings, 'measured'>, _, context) {
    const inputs = measured.flatMap((saved) => context.work.load(saved)).map(({ block: _, ...input }) => input)
    return Effect.map(context.map(weightSpread, inputs, { label: 'statwt' }), summariseWeights)
  },
})

type StatwtResult = Handle<Vis> & {
  /** The `mean` and `variance` of the new weights. */
  readonly summary: Handle<WeightSummary>
}

/**
 * Visibilities whose selected rows are weighted by their own scatter, and flagged where that cannot be found.
 * The input keeps its weights and flags. `.summary` is what CASA's task returns.
 */
export const statwt = publicVisTask(entry, (vis, options): StatwtResult => {
  const plan = planTask(vis, options)
  const measured = measureTask(plan)
  return viewTask({ plan, measured }, {}, { summary: summaryTask({ measured }) })
})
