import * as Effect from 'effect/Effect'
import type { Saved } from '../../graph/core/stage.ts'
import type { Context } from '../../graph/core/task.ts'
import { defineTask } from '../../graph/define-task.ts'
import { layOutTimes, poolsOf } from '../../src/vis/weights/bins.ts'
import { prepareAll, readingMemory } from '../kit/blocks/pass.ts'
import { passForecast } from '../kit/blocks/size.ts'
import type { Block, BlockSource, ViewSource } from '../kit/blocks/vis.ts'
import type { Series, SetPlan, StatwtOptions, StatwtPlan } from './statwt-plan.ts'
import { type PoolInput, poolTallies, type SpreadInput, type Tallied, weighBlock } from './statwt-stages.ts'
import { tallyView } from './views/statwt.ts'

/** The weights of the block at this place in its set. */
export interface Measured extends SpreadInput {
  readonly block: number
}

/** Measured: a block has a tally, a pool and a table of weights besides. */
const BLOCK_WEIGHT = 1.3
const BOUNDARIES = ['scan', 'state', 'field'] as const

const lowest = (values: readonly number[]): number => values.reduce((a, b) => Math.min(a, b))

const measureSeries = Effect.fnUntraced(function* (
  context: Context,
  { set, column, subtractsModel }: SetPlan,
  { cells, correlations, ...series }: Series,
  { combine, timebin, slidetimebin, chanbin, minsamp }: StatwtOptions,
) {
  const all = context.work.load(set.blocks)
  const blocks = series.blocks.map((index) => all[index])
  const kindOf = (block: Block): string => BOUNDARIES.map((id) => (combine.includes(id) ? '' : block[id])).join()
  const timed = blocks.map((block) => ({ kind: kindOf(block), times: block.times }))
  const layout = layOutTimes(timed, timebin, slidetimebin)
  // Segments are counted from the start of each block and pool, so that their keys do not depend on what lies before.
  const starts = layout.blocks.map(({ segments }) => lowest(segments))
  const toTally = blocks.map(({ sources, times }, index) => {
    const segmentRuns = layout.blocks[index].segments.flatMap((at, run) => [at - starts[index], times[2 * run + 1]])
    return tallyView([sources[column], ...(subtractsModel ? [sources.model] : [])] as BlockSource[], {
      cells,
      segmentRuns,
    })
  })
  const pinned = (yield* prepareAll(context, toTally)) as ViewSource[]
  const tallied = pinned.map(({ made }) => made as Tallied)
  const memory = readingMemory(pinned)

  const pools = poolsOf(layout)
  const toPool = pools.map((pool): PoolInput => {
    const origin = layout.bins[pool.bins[0]][0]
    return {
      parts: pool.blocks.map((index) => ({ ...tallied[index], firstSegment: starts[index] - origin })),
      bins: pool.bins.map((bin) => [layout.bins[bin][0] - origin, layout.bins[bin][1] - origin]),
      cells,
      minsamp,
    }
  })
  const variances = yield* context.map(poolTallies, toPool, { memory })

  const homes = new Map(pools.flatMap(({ bins }, pool) => bins.map((bin, place) => [bin, { pool, place }] as const)))
  const toWeigh = layout.blocks.map(({ bins }, index) => {
    const own = bins.map((bin) => homes.get(bin) as { pool: number; place: number })
    const used = [...new Set(own.map(({ pool }) => pool))]
    const runs = own.map(
      ({ pool, place }, run) => [used.indexOf(pool), place, blocks[index].times[2 * run + 1]] as const,
    )
    return { groups: tallied[index].groups, pools: used.map((pool) => variances[pool]), runs, cells, correlations }
  })
  const tables = yield* context.map(weighBlock, toWeigh, { memory })
  return tables.map(
    (table, index): Measured => ({
      block: series.blocks[index],
      source: pinned[index].of[0],
      table,
      cells,
      addsSpectrum: chanbin !== null,
    }),
  )
})

/** The weights of each set's selected blocks. */
export const measureTask = defineTask({
  name: 'statwt.measure',
  forecast: passForecast('statwt', BLOCK_WEIGHT),
  run: ({ sets, options }: StatwtPlan, _, context) =>
    Effect.forEach(sets, (plan) =>
      Effect.map(
        Effect.forEach(plan.series, (series) => measureSeries(context, plan, series, options)),
        (measured): Saved<Measured[]> => context.work.save(measured.flat()),
      ),
    ),
})
