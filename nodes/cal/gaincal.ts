import * as Effect from 'effect/Effect'
import type { Handle, Lazy } from '../../graph/handle.ts'
import type { Written } from '../../graph/parameters.ts'
import type { Saved, Work } from '../../graph/stage.ts'
import { type Context, defineTask } from '../../graph/task.ts'
import type { Label } from '../../src/calibration/finish.ts'
import type { Interval, Piece } from '../../src/calibration/intervals.ts'
import type { SolveRule } from '../../src/calibration/solve-interval.ts'
import { parallelHands, type RowSums } from '../../src/calibration/sums.ts'
import { spansOf } from '../../src/regrid/layout.ts'
import type { ChannelRange } from '../../src/vis/chunk.ts'
import { readingMemory, unitsOf } from '../vis/pass.ts'
import { sightColumns } from '../vis/sightings.ts'
import { reportSteps } from '../vis/step.ts'
import { withChannels } from '../vis/steps/channels.ts'
import type { Block, Source, Vis } from '../vis/vis.ts'
import { correctedSources, withTablesRead } from './apply.ts'
import type { CalTable } from './cal.ts'
import { gaincalParameters, refusedGaincalParameters, spellSolint } from './gaincal-parameters.ts'
import { type Choice, choose, type GaincalOptions, layOut } from './gaincal-plan.ts'
import { type GaincalSummary, report } from './gaincal-report.ts'
import { countLosses, makeTable, type SolveInput, solveIntervals, sumBlocks } from './gaincal-stages.ts'
import { checkedModel, declaredModel, type Model, type ModelInput, modelSources, type WrittenModel } from './model.ts'

export type { GaincalSummary }

export type GaincalParameters = Written<typeof gaincalParameters> & {
  /** A clean's result or its `.model`, or a point source such as `{ flux: '1.2Jy' }`. Default: MODEL_DATA. */
  readonly model?: WrittenModel
  /** CASA's way to give a point source at the phase centre: `[I, Q, U, V]` in Jy. */
  readonly smodel?: Lazy<readonly number[]>
}

interface Input {
  readonly vis: Vis
  readonly model: ModelInput
}

/** A unit of work solves intervals of about this many rows. */
const UNIT_ROWS = 1 << 16

const sumAll = Effect.fnUntraced(function* (context: Context, choice: Choice, options: GaincalOptions, sky?: Model) {
  const { place, selected } = choice
  const { meta, blocks } = selected
  const { work } = context
  const ranges = new Map(selected.windows.map(({ window, channels }) => [window, channels]))
  const channelsOf = ({ window }: Block): readonly ChannelRange[] => ranges.get(window) as readonly ChannelRange[]
  const narrowed = (source: Source, index: number): Source =>
    withChannels(source, channelsOf(blocks[index]), meta.windows[blocks[index].window].frequencies.length)
  if (!sky) work.note(`gaincal takes its model from MODEL_DATA of ${place.set.$name}.`)
  if (place.set.columns.includes('corrected') && options.gaintable.length === 0) {
    work.note(
      `gaincal solves on DATA of ${place.set.$name}, not on its CORRECTED_DATA. Give earlier tables as gaintable.`,
    )
  }
  const data = correctedSources(work, place, selected, options).map(narrowed)
  const models = sky
    ? yield* modelSources(context, 'gaincal', sky, meta, blocks, channelsOf)
    : blocks.map(({ sources }) => sources.model as Source).map(narrowed)
  const inputs = blocks.map(({ polarization }, index) => ({
    data: data[index],
    model: models[index],
    hands: parallelHands(meta.polarizations[polarization]),
    corrdepflags: options.corrdepflags,
  }))
  const units = unitsOf(data).map(({ first, end }) => inputs.slice(first, end))
  const summed = (yield* context.each(sumBlocks, units, { label: 'gaincal', memory: 2 * readingMemory(data) })).flat()
  const pinned = summed.flatMap(({ sources }) => sources)
  sightColumns(context, pinned)
  reportSteps(work, pinned)
  return summed.map(({ sums }) => sums)
})

/** Blocks are renumbered, so that a unit's key holds only what it reads. */
function unitOf(
  work: Work,
  intervals: readonly Interval[],
  blocks: readonly Block[],
  sums: readonly Saved<RowSums>[],
  rule: SolveRule,
): SolveInput {
  const used = [...new Set(intervals.flatMap((interval) => interval.map(([block]) => block)))]
  const places = new Map(used.map((block, place) => [block, place]))
  const groups = used.map((block) => `${blocks[block].window} ${blocks[block].field}`)
  const renumber = ([block, ...rest]: Piece): Piece => [places.get(block) as number, ...rest]
  return {
    blocks: used.map((block, place) => ({ sums: sums[block], group: groups.indexOf(groups[place]) })),
    intervals: work.save(intervals.map((interval) => interval.map(renumber))),
    rule,
  }
}

const solve = Effect.fnUntraced(function* ({ vis, model }: Input, options: GaincalOptions, context: Context) {
  const { work } = context
  const { gaintype, calmode, minblperant, minsnr, refantmode } = options
  const sky = checkedModel('gaincal', model)
  const choice = choose(context, vis, sky !== undefined, options)
  const { meta, blocks } = choice.selected
  const { intervals, filed, frame } = layOut(context, choice, options)
  const sums = yield* sumAll(context, choice, options, sky)

  const rule = { antennas: meta.antennas.length, gaintype, calmode, minblperant }
  const sizes = intervals.map((interval) => interval.reduce((rows, piece) => rows + piece[2], 0))
  const units = spansOf(sizes, UNIT_ROWS).map(({ first, end }) =>
    unitOf(work, intervals.slice(first, end), blocks, sums, rule),
  )
  const memory = units.reduce(
    (most, unit) =>
      Math.max(
        most,
        unit.blocks.reduce((all, own) => all + own.sums.size, 0),
      ),
    0,
  )
  const solved = yield* context.each(solveIntervals, units, { memory })

  const labels = intervals.map(([[block]]): Label => {
    const { window, field, scan, observation } = blocks[block]
    return { window: filed[window], field, scan, observation }
  })
  const norm = options.solnorm && calmode !== 'p' ? options.normtype : null
  const { gains, counts } = yield* context.call(makeTable, {
    solved,
    labels: work.save(labels),
    frame: work.save(frame),
    finish: { minsnr, refant: choice.refant, refantmode, norm },
  })
  const toApply = blocks.map(({ window }, index) => ({ sums: sums[index], window: filed[window] }))
  const { samples, linear, nearest } = yield* context.call(countLosses, { gains, blocks: toApply })
  const summary: GaincalSummary = {
    ...counts,
    flagged: linear / Math.max(1, samples),
    flaggedNearest: nearest / Math.max(1, samples),
    spwmap: frame.spwmap ?? [],
  }
  const $name = `gaincal(gaintype '${gaintype}', calmode '${calmode}', solint '${spellSolint(options.solint)}')`
  report(work, $name, summary, meta.antennas[choice.refant[0]]?.name)
  return { $name, gains, summary }
})

const solveTask = defineTask({
  name: 'gaincal.solve',
  label: 'gaincal',
  parameters: gaincalParameters,
  refused: refusedGaincalParameters,
  outline({ vis, model }: Input, options, context) {
    choose(context, vis, checkedModel('gaincal', model) !== undefined, options)
  },
  run: solve,
})

type Solved = CalTable & { readonly summary: GaincalSummary }

const tableTask = defineTask({
  name: 'gaincal.table',
  unspoken: true,
  run: ({ $name, gains }: Solved): CalTable => ({ $name, gains }),
})

const summaryTask = defineTask({
  name: 'gaincal.summary',
  unspoken: true,
  run: ({ summary }: Solved): GaincalSummary => summary,
})

/** Solves for the antenna gains that take a model to DATA. `.summary` counts the solutions, and what they would flag. */
export function gaincal(
  vis: Lazy<Vis>,
  { model, smodel, ...options }: GaincalParameters = {},
): Handle<CalTable> & { readonly summary: Handle<GaincalSummary> } {
  const solved = solveTask({ vis, model: declaredModel(model, smodel) }, withTablesRead(options))
  return tableTask(solved, {}, { summary: summaryTask(solved) })
}
