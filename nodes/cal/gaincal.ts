// gaincal reads each block once, for its sums against the model. Intervals are solved from those, and then judged.
// Summing is a task of its own, so that another way of solving does not even plan the pass over the data again.

import * as Effect from 'effect/Effect'
import * as Schema from 'effect/Schema'
import type { Handle, Lazy } from '../../graph/core/handle.ts'
import { defineStage, type Saved, type Work } from '../../graph/core/stage.ts'
import type { Context } from '../../graph/core/task.ts'
import { defineTask } from '../../graph/define-task.ts'
import { parameter, type Written } from '../../graph/parameters/parameters.ts'
import { publicTask } from '../../graph/registry.ts'
import {
  type FinishOptions,
  finishSolutions,
  type SolutionIds,
  type SolveCounts,
} from '../../src/calibration/finish.ts'
import { type GaincalSummary, reportSolutions } from '../../src/calibration/gaincal-report.ts'
import { antennasNamed, formatSolint } from '../../src/calibration/gaincal-terms.ts'
import type { SolutionInterval } from '../../src/calibration/intervals.ts'
import { addLosses, type Losses } from '../../src/calibration/losses.ts'
import { type RawSolution, type SolveRule, type Summed, solveInterval } from '../../src/calibration/solve-interval.ts'
import { parallelHands, type RowSums, sumRows } from '../../src/calibration/sums.ts'
import { type GainTable, handsOf } from '../../src/calibration/table.ts'
import { batchOf, type EmptyTable, layOutTable, rowsInInterval } from '../../src/calibration/table-layout.ts'
import { type TableSize, tableMemory } from '../../src/calibration/table-memory.ts'
import { ParameterError } from '../../src/errors.ts'
import { filled, floats, scoped } from '../../src/kernels/heap.ts'
import { grouped, once, sum } from '../../src/lists.ts'
import type { ChannelRange } from '../../src/vis/chunk.ts'
import type { VisMeta } from '../../src/vis/meta.ts'
import { selectedChannels } from '../../src/vis/selection/window.ts'
import { spansOf } from '../../system/spans.ts'
import { fingerprintColumns } from '../kit/blocks/fingerprints.ts'
import { readingMemory, unitsOf } from '../kit/blocks/pass.ts'
import { prepareSource } from '../kit/blocks/prepare.ts'
import {
  eachSet,
  inChannels,
  resolveTerm,
  rowSelectionParameters,
  type Selected,
  type SelectionOrContDat,
  type SetInTask,
  select,
} from '../kit/blocks/selection.ts'
import { readBlock, whileUnchanged } from '../kit/blocks/source.ts'
import { reportViews } from '../kit/blocks/view.ts'
import type { Block, BlockSource, Vis } from '../kit/blocks/vis.ts'
import { applyParameters, planGains, uncalibrated, withGains, withRowsFlagged, withTablesRead } from './apply-tables.ts'
import type { CalTable } from './cal-table.ts'
import { forecastModel, forecastSolving } from './forecast.ts'
import { type GaincalOptions, gaincalParameters, refusedGaincalParameters } from './gaincal-parameters.ts'
import { modelSources } from './model.ts'
import { checkedModel, declaredModel, type VisAndModel, type WrittenModel } from './model-parameters.ts'

interface SumInput {
  readonly data: BlockSource
  readonly model: BlockSource
  readonly hands: readonly number[]
  readonly corrdepflags: boolean
}

const sumBlock = defineStage({
  name: 'gaincal.sum',
  version: 1,
  reportRow: 'gainsums',
  run: ({ data, model, hands, corrdepflags }: SumInput, work): Saved<RowSums> =>
    scoped(() =>
      whileUnchanged(work, [data, model], () => {
        const expected = filled(floats, readBlock(work, model).data)
        return work.save(sumRows(readBlock(work, data), expected, hands, corrdepflags))
      }),
    ),
})

/** Prepares each block just before it is summed, so that hashing and summing take one read. */
const sumBlocks = defineStage({
  name: 'gaincal.read',
  version: 1,
  remote: true,
  cached: false,
  memory: (inputs: readonly SumInput[]) => 2 * readingMemory(inputs.map(({ data }) => data)),
  run: (inputs, work) =>
    inputs.map((input) => {
      const given = [input.model, input.data]
      const [model, data] = whileUnchanged(work, given, () => given.map((source) => prepareSource(work, source)))
      return { sums: work.call(sumBlock, { ...input, data, model }), prepared: [data, model] }
    }),
})

interface IntervalsInput {
  readonly blocks: readonly { readonly sums: Saved<RowSums>; readonly group: number }[]
  readonly intervals: Saved<readonly SolutionInterval[]>
  readonly rule: SolveRule
  readonly $windows: number
}

const solveIntervals = defineStage({
  name: 'gaincal.solve',
  version: 2,
  reportRow: 'gaincal',
  // An interval is solved with one block of each window in memory, and two where blocks meet.
  memory({ blocks, $windows }: IntervalsInput) {
    const sizes = blocks.map(({ sums }) => sums.size).sort((a, b) => b - a)
    return sum(sizes.slice(0, 2 * $windows + 2))
  },
  run({ blocks, intervals, rule }: IntervalsInput, work): Saved<RawSolution[]> {
    const all = work.load(intervals)
    // Short intervals share a few blocks, which are kept loaded. A lone interval may span more than fits in memory.
    const held = new Map<string, RowSums>()
    const rowsOf = (sums: Saved<RowSums>): RowSums =>
      all.length > 1 ? once(held, sums.hash, () => work.load(sums)) : work.load(sums)
    const summed = blocks.map(({ sums, group }): Summed => ({ load: () => rowsOf(sums), group }))
    return work.save(all.map((interval) => solveInterval(interval, summed, rule)))
  },
})

interface TableInput {
  readonly solved: readonly Saved<RawSolution[]>[]
  readonly labels: Saved<readonly SolutionIds[]>
  readonly frame: Saved<EmptyTable>
  readonly finish: FinishOptions
  readonly $size: TableSize
}

const makeTable = defineStage({
  name: 'gaincal.table',
  version: 3,
  memory: ({ $size }: TableInput) => tableMemory($size),
  run({ solved, labels, frame, finish }: TableInput, work): { gains: Saved<GainTable>; counts: SolveCounts } {
    const raw = solved.flatMap((saved) => work.load(saved))
    const { solutions, counts } = finishSolutions(raw, work.load(labels), work.load(frame), finish)
    return { gains: work.save({ ...work.load(frame), solutions }), counts }
  },
})

interface LossInput {
  readonly gains: Saved<GainTable>
  /** `window` is the table's. */
  readonly blocks: readonly { readonly sums: Saved<RowSums>; readonly window: number }[]
  readonly $size: TableSize
}

const countLosses = defineStage({
  name: 'gaincal.losses',
  version: 1,
  memory: ({ $size }: LossInput) => tableMemory($size),
  run({ gains, blocks }: LossInput, work): Losses {
    const { solutions, type } = work.load(gains)
    const losses = { samples: 0, linear: 0, nearest: 0 }
    for (const alike of grouped(blocks, ({ window }) => window)) {
      const own = solutions.filter(({ window }) => window === alike[0].window)
      const solved = Float64Array.from(own, ({ time }) => time)
      for (const { sums } of alike) addLosses(losses, work.load(sums), own, solved, handsOf(type))
    }
    return losses
  },
})

function selectOneSet(
  context: Context,
  vis: Vis,
  options: SelectionOrContDat,
): { place: SetInTask; selected: Selected } {
  const [place, ...others] = eachSet(vis, 'gaincal', context)
  if (others.length > 0) {
    throw new ParameterError(
      `gaincal solves one set, but was given ${others.length + 1} files. Join them with concat, or solve each by itself.`,
    )
  }
  const { $name, columns } = place.set
  if (!columns.includes('data')) {
    throw new ParameterError(`gaincal solves on DATA, which ${$name} lacks. Use split to make DATA of another column.`)
  }
  const selected = select(context.work, place, options)
  const { meta } = selected
  for (const polarization of new Set(selected.blocks.map((block) => block.polarization))) {
    const names = meta.polarizations[polarization]
    if (parallelHands(names).some((hand) => hand >= 0)) continue
    throw new ParameterError(`gaincal needs parallel hands, but ${$name} has only ${names.join(', ')}. Keep XX and YY.`)
  }
  return { place, selected }
}

/** In order of preference. */
function referenceAntennas(place: SetInTask, meta: VisMeta, options: GaincalOptions): number[] {
  const refant = options.refant.flatMap((item) =>
    resolveTerm(place, 'refant', item, (text) => antennasNamed(text, meta)),
  )
  if (options.refantmode === 'strict' && refant.length === 0) {
    throw new ParameterError("gaincal: refantmode = 'strict' needs a reference antenna. Give refant.")
  }
  return [...new Set(refant)]
}

/**
 * For each block, DATA with the weights of SIGMA, divided by the gains of `gaintable`. Weights are calibrated, and data
 * that have no good solution are flagged.
 */
function correctedSources(work: Work, place: SetInTask, selected: Selected, options: SumOptions): BlockSource[] {
  const calwt = options.gaintable.map(() => true)
  const gains = planGains(work, place, selected, options, calwt, { unsolved: 'are left out', failed: 'are left out' })
  return selected.blocks.map((block, index) => {
    const [source, own] = [uncalibrated(block), gains[index]]
    if (own) return withGains(source, own, { data: true, weights: true, flags: true })
    return calwt.length > 0 ? withRowsFlagged(source, block, selected.meta, [0, block.rows]) : source
  })
}

type SumName = keyof typeof rowSelectionParameters | keyof typeof applyParameters | 'corrdepflags'
type SumOptions = Pick<GaincalOptions, SumName>
/** One for each selected block. */
type AllSums = Saved<readonly Saved<RowSums>[]>

/** `sky` is the user's model, if they gave one. */
function checkInputs({ vis, model }: VisAndModel, options: SumOptions, context: Context) {
  const sky = checkedModel('gaincal', model)
  const { place, selected } = selectOneSet(context, vis, options)
  if (sky || place.set.columns.includes('model')) return { place, selected, sky }
  throw new ParameterError(
    `gaincal needs a model, since ${place.set.$name} has no MODEL_DATA. ` +
      "Give a clean's result, an image in Jy/pixel, or a point source such as { flux: '1Jy' }.",
  )
}

const sumTask = defineTask({
  name: 'gaincal.pass',
  parameters: gaincalParameters,
  reads: [...Object.keys({ ...rowSelectionParameters, ...applyParameters }), 'corrdepflags'] as SumName[],
  refused: refusedGaincalParameters,
  describe(input: VisAndModel, options, context) {
    checkInputs(input, options, context)
    return {}
  },
  forecast: (_, forecaster, input) => forecastModel(forecaster, 'gaincal', input),
  run: Effect.fnUntraced(function* (input: VisAndModel, options: SumOptions, context: Context) {
    const { place, selected, sky } = checkInputs(input, options, context)
    const { meta, blocks } = selected
    const { work } = context
    const channelsOf = ({ window }: Block): readonly ChannelRange[] => selectedChannels(selected.windows, window)
    const narrowed = (source: BlockSource, index: number): BlockSource => inChannels(selected, blocks[index], source)
    if (!sky) work.note(`gaincal takes its model from MODEL_DATA of ${place.set.$name}.`)
    if (place.set.columns.includes('corrected') && options.gaintable.length === 0) {
      work.note(
        `gaincal solves on DATA of ${place.set.$name}, not on its CORRECTED_DATA. Give earlier tables as gaintable.`,
      )
    }
    const data = correctedSources(work, place, selected, options).map(narrowed)
    const models = sky
      ? yield* modelSources(context, 'gaincal', sky, meta, blocks, channelsOf)
      : blocks.map(({ sources }) => sources.model as BlockSource).map(narrowed)
    const inputs = blocks.map(({ polarization }, index) => ({
      data: data[index],
      model: models[index],
      hands: parallelHands(meta.polarizations[polarization]),
      corrdepflags: options.corrdepflags,
    }))
    const units = unitsOf(data).map(({ first, end }) => inputs.slice(first, end))
    const summed = (yield* context.map(sumBlocks, units, { label: 'gaincal' })).flat()
    const prepared = summed.flatMap(({ prepared }) => prepared)
    fingerprintColumns(context, prepared)
    reportViews(work, prepared)
    return work.save(summed.map(({ sums }) => sums)) as AllSums
  }),
})

/** A unit of work solves intervals of about this many rows. */
const UNIT_ROWS = 1 << 16

type TableAndSummary = CalTable & { readonly summary: GaincalSummary }
type DataAndSums = { readonly vis: Vis; readonly summed: AllSums }

const solveTask = defineTask({
  name: 'gaincal.run',
  version: 2,
  parameters: gaincalParameters,
  refused: refusedGaincalParameters,
  describe({ vis }: DataAndSums, options, context) {
    const { place, selected } = selectOneSet(context, vis, options)
    referenceAntennas(place, selected.meta, options)
  },
  forecast: (options, forecaster) => forecastSolving(options, forecaster, 'gaincal'),
  run: Effect.fnUntraced(function* ({ vis, summed }: DataAndSums, options: GaincalOptions, context: Context) {
    const { work } = context
    const { gaintype, calmode, minblperant, minsnr, refantmode } = options
    const { place, selected } = selectOneSet(context, vis, options)
    const { meta, blocks } = selected
    const refant = referenceAntennas(place, meta, options)
    const { intervals, labels, filed, table } = layOutTable(selected, work.load(place.set.blocks), options)
    const sums = work.load(summed)

    const rule = { antennas: meta.antennas.length, gaintype, calmode, minblperant }
    const units = spansOf(intervals.map(rowsInInterval), UNIT_ROWS).map(({ first, end }): IntervalsInput => {
      const batch = batchOf(intervals.slice(first, end), blocks)
      const used = batch.blocks.map(({ index, group }) => ({ sums: sums[index], group }))
      return { blocks: used, intervals: work.save(batch.intervals), rule, $windows: selected.windows.length }
    })
    const solved = yield* context.map(solveIntervals, units)

    const $size = { intervals: intervals.length, gainsInEach: rule.antennas * handsOf(gaintype) }
    const finish = { minsnr, refant, refantmode, norm: options.solnorm && calmode !== 'p' ? options.normtype : null }
    const parts = { solved, labels: work.save(labels), frame: work.save(table), finish, $size }
    const { gains, counts } = yield* context.call(makeTable, parts)
    const toApply = blocks.map(({ window }, index) => ({ sums: sums[index], window: filed[window] }))
    const { samples, linear, nearest } = yield* context.call(countLosses, { gains, blocks: toApply, $size })
    const summary: GaincalSummary = {
      ...counts,
      flagged: linear / Math.max(1, samples),
      flaggedNearest: nearest / Math.max(1, samples),
      spwmap: table.spwmap ?? [],
    }
    const $name = `gaincal(gaintype '${gaintype}', calmode '${calmode}', solint '${formatSolint(options.solint)}')`
    reportSolutions(work, $name, summary, meta.antennas[refant[0]]?.name)
    return { $name, gains, summary }
  }),
})

const tableTask = defineTask({
  name: 'gaincal.gains',
  label: 'gaincal',
  run: ({ $name, gains }: TableAndSummary): CalTable => ({ $name, gains }),
})

const summaryTask = defineTask({
  name: 'gaincal.summary',
  version: 2,
  label: 'gaincal.summary',
  run: ({ summary }: TableAndSummary): GaincalSummary => summary,
})

const modelParameters = {
  /** A clean's result or its `.model`, or a point source such as `{ flux: '1.2Jy' }`. Default: MODEL_DATA. */
  model: parameter(Schema.Unknown.annotate({ description: 'a model' }), ''),
  /** CASA's way to give a point source at the phase centre: `[I, Q, U, V]` in Jy. Default: none. */
  smodel: parameter(Schema.Unknown.annotate({ description: 'a list such as [1, 0, 0, 0]' }), []),
}

export type GaincalParameters = Written<typeof gaincalParameters> & {
  /** A clean's result or its `.model`, or a point source such as `{ flux: '1.2Jy' }`. Default: MODEL_DATA. */
  readonly model?: WrittenModel
  /** CASA's way to give a point source at the phase centre: `[I, Q, U, V]` in Jy. */
  readonly smodel?: Lazy<readonly number[]>
}

type GaincalResult = Handle<CalTable> & {
  /** Counts of the solutions, and the share of the data that the failed ones would flag. */
  readonly summary: Handle<GaincalSummary>
}

/** Solves for the antenna gains that take a model to DATA. `.summary` counts the solutions, and what they would flag. */
export const gaincal = publicTask(
  {
    name: 'gaincal',
    inputs: ['vis'],
    parameters: { ...modelParameters, ...gaincalParameters },
    refused: refusedGaincalParameters,
  },
  (vis: Lazy<Vis>, { model, smodel, ...options }: GaincalParameters = {}): GaincalResult => {
    const written = withTablesRead(options)
    const summed = sumTask({ vis, model: declaredModel(model, smodel) }, written)
    const solved = solveTask({ vis, summed }, written)
    return tableTask(solved, {}, { summary: summaryTask(solved) })
  },
)
