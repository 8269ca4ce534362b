import * as Effect from 'effect/Effect'
import type { Handle, Lazy } from '../../graph/core/handle.ts'
import type { Saved, Work } from '../../graph/core/stage.ts'
import type { Context } from '../../graph/core/task.ts'
import { defineTask } from '../../graph/define-task.ts'
import type { Written } from '../../graph/parameters/parameters.ts'
import type { Label } from '../../src/calibration/finish.ts'
import type { Interval, Piece } from '../../src/calibration/intervals.ts'
import type { SolveRule } from '../../src/calibration/solve-interval.ts'
import type { RowSums } from '../../src/calibration/sums.ts'
import { handsOf } from '../../src/calibration/table.ts'
import { spansOf } from '../../src/imaging/regrid/layout.ts'
import { sum } from '../../src/lists.ts'
import type { Block, Vis } from '../kit/blocks/vis.ts'
import { withTablesRead } from './apply.ts'
import type { CalTable } from './cal.ts'
import { forecastSolving, tableMemory } from './forecast.ts'
import { gaincalParameters, refusedGaincalParameters, spellSolint } from './gaincal-parameters.ts'
import { choose, type GaincalOptions, layOut, referenceAntennas } from './gaincal-plan.ts'
import { type GaincalSummary, report } from './gaincal-report.ts'
import { countLosses, makeTable, type SolveInput, solveIntervals } from './gaincal-stages.ts'
import { type AllSums, sumTask } from './gaincal-sum.ts'
import { declaredModel, type WrittenModel } from './model.ts'

export type { GaincalSummary }

export type GaincalParameters = Written<typeof gaincalParameters> & {
  /** A clean's result or its `.model`, or a point source such as `{ flux: '1.2Jy' }`. Default: MODEL_DATA. */
  readonly model?: WrittenModel
  /** CASA's way to give a point source at the phase centre: `[I, Q, U, V]` in Jy. */
  readonly smodel?: Lazy<readonly number[]>
}

interface Input {
  readonly vis: Vis
  readonly summed: AllSums
}

/** A unit of work solves intervals of about this many rows. */
const UNIT_ROWS = 1 << 16

/** An interval is solved with one block of each window in memory, and two where blocks meet. */
function solvingMemory({ blocks }: SolveInput, windows: number): number {
  const sizes = blocks.map(({ sums }) => sums.size).sort((a, b) => b - a)
  return sum(sizes.slice(0, 2 * windows + 2))
}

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

const solve = Effect.fnUntraced(function* ({ vis, summed }: Input, options: GaincalOptions, context: Context) {
  const { work } = context
  const { gaintype, calmode, minblperant, minsnr, refantmode } = options
  const choice = choose(context, vis, options)
  const refant = referenceAntennas(choice, options)
  const { meta, blocks } = choice.selected
  const selectedWindows = choice.selected.windows.length
  const { intervals, filed, frame } = layOut(context, choice, options)
  const sums = work.load(summed)

  const rule = { antennas: meta.antennas.length, gaintype, calmode, minblperant }
  const sizes = intervals.map((interval) => interval.reduce((rows, piece) => rows + piece[2], 0))
  const units = spansOf(sizes, UNIT_ROWS).map(({ first, end }) =>
    unitOf(work, intervals.slice(first, end), blocks, sums, rule),
  )
  const memory = units.reduce((most, unit) => Math.max(most, solvingMemory(unit, selectedWindows)), 0)
  const solved = yield* context.map(solveIntervals, units, { memory })

  const labels = intervals.map(([[block]]): Label => {
    const { window, field, scan, observation } = blocks[block]
    return { window: filed[window], field, scan, observation }
  })
  const forTable = tableMemory(intervals.length, rule.antennas * handsOf(gaintype))
  const norm = options.solnorm && calmode !== 'p' ? options.normtype : null
  const { gains, counts } = yield* context.call(
    makeTable,
    {
      solved,
      labels: work.save(labels),
      frame: work.save(frame),
      finish: { minsnr, refant, refantmode, norm },
    },
    forTable,
  )
  const toApply = blocks.map(({ window }, index) => ({ sums: sums[index], window: filed[window] }))
  const { samples, linear, nearest } = yield* context.call(countLosses, { gains, blocks: toApply }, forTable)
  const summary: GaincalSummary = {
    ...counts,
    flagged: linear / Math.max(1, samples),
    flaggedNearest: nearest / Math.max(1, samples),
    spwmap: frame.spwmap ?? [],
  }
  const $name = `gaincal(gaintype '${gaintype}', calmode '${calmode}', solint '${spellSolint(options.solint)}')`
  report(work, $name, summary, meta.antennas[refant[0]]?.name)
  return { $name, gains, summary }
})

const solveTask = defineTask({
  name: 'gaincal.run',
  version: 2,
  parameters: gaincalParameters,
  refused: refusedGaincalParameters,
  describe({ vis }: Input, options, context) {
    referenceAntennas(choose(context, vis, options), options)
  },
  forecast: (options, forecaster) => forecastSolving(options, forecaster, 'gaincal'),
  run: solve,
})

type Solved = CalTable & { readonly summary: GaincalSummary }

const tableTask = defineTask({
  name: 'gaincal.gains',
  label: 'gaincal',
  run: ({ $name, gains }: Solved): CalTable => ({ $name, gains }),
})

const summaryTask = defineTask({
  name: 'gaincal.summary',
  version: 2,
  label: 'gaincal.summary',
  run: ({ summary }: Solved): GaincalSummary => summary,
})

/** Solves for the antenna gains that take a model to DATA. `.summary` counts the solutions, and what they would flag. */
export function gaincal(
  vis: Lazy<Vis>,
  { model, smodel, ...options }: GaincalParameters = {},
): Handle<CalTable> & { readonly summary: Handle<GaincalSummary> } {
  const written = withTablesRead(options)
  const summed = sumTask({ vis, model: declaredModel(model, smodel) }, written)
  const solved = solveTask({ vis, summed }, written)
  return tableTask(solved, {}, { summary: summaryTask(solved) })
}
