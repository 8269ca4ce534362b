import * as Effect from 'effect/Effect'
import type { Handle, Lazy } from '../../graph/core/handle.ts'
import type { Saved } from '../../graph/core/stage.ts'
import { defineTask } from '../../graph/define-task.ts'
import type { Written } from '../../graph/parameters/parameters.ts'
import { addToSpread } from '../../src/vis/weights/verdict.ts'
import { readingMemory } from '../kit/blocks/pass.ts'
import type { Block, SourceColumn, Vis, VisSet } from '../kit/blocks/vis.ts'
import { mapSources } from '../kit/blocks/vis.ts'
import { type Measured, measureTask } from './statwt-measure.ts'
import type { statwtParameters } from './statwt-parameters.ts'
import { planTask, type SetPlan, type StatwtOptions, type StatwtPlan } from './statwt-plan.ts'
import { weightSpread } from './statwt-stages.ts'
import { type MeasuredSpec, measuredWeightsView } from './views/statwt.ts'

/** Of the new weights of the data that were unflagged, before `wtrange` flagged any. Null if there are too few. */
export interface WeightSummary {
  readonly mean: number | null
  readonly variance: number | null
}

interface Findings {
  readonly plan: StatwtPlan
  readonly measured: readonly Saved<Measured[]>[]
}

/**
 * The scatter of CORRECTED_DATA sets WEIGHT, and that of DATA sets SIGMA, and WEIGHT too if there is no CORRECTED_DATA.
 * As in CASA's split, DATA beside CORRECTED_DATA gains no spectrum, and takes its median.
 */
function takesWeights({ set, column }: SetPlan, target: SourceColumn): MeasuredSpec['takes'] {
  if (column === 'corrected') return target === 'raw' ? 'never' : 'always'
  if (!set.columns.includes('corrected')) return 'always'
  return target === 'raw' ? 'row' : 'never'
}

function reweigh({ sources }: Block, plan: SetPlan, options: StatwtOptions, measured?: Measured): Block['sources'] {
  if (!measured) return sources
  const { table, cells, addsSpectrum } = measured
  const spec = { table, cells, addsSpectrum, wtrange: options.wtrange }
  const needsRaw = plan.column === 'data' && plan.set.columns.includes('corrected')
  return mapSources(needsRaw ? { raw: sources.data, ...sources } : sources, (source, target) =>
    measuredWeightsView(source, { ...spec, takes: takesWeights(plan, target) }),
  )
}

const viewTask = defineTask({
  name: 'statwt.view',
  version: 3,
  run({ plan: { sets, options }, measured }: Findings, _, { work }): Vis {
    if (options.preview) return { sets: sets.map(({ set }) => set) }
    const changed = sets.map((plan, index): VisSet => {
      const byBlock = new Map(work.load(measured[index]).map((own) => [own.block, own]))
      const blocks = work
        .load(plan.set.blocks)
        .map((block, place) => ({ ...block, sources: reweigh(block, plan, options, byBlock.get(place)) }))
      return { ...plan.set, blocks: work.save(blocks) }
    })
    return { sets: changed }
  },
})

const summaryTask = defineTask({
  name: 'statwt.summary',
  label: 'statwt.summary',
  run({ measured }: Pick<Findings, 'measured'>, _, context) {
    const inputs = measured.flatMap((saved) => context.work.load(saved)).map(({ block: _, ...input }) => input)
    const memory = readingMemory(inputs.map(({ source }) => source))
    return Effect.map(context.map(weightSpread, inputs, { label: 'statwt', memory }), (spreads): WeightSummary => {
      const all = { count: 0, mean: 0, scatter: 0 }
      for (const { count, mean, scatter } of spreads) addToSpread(all, count, mean, scatter)
      return { mean: all.count > 0 ? all.mean : null, variance: all.count > 1 ? all.scatter / (all.count - 1) : null }
    })
  },
})

/**
 * Visibilities whose selected rows are weighted by their own scatter, and flagged where that cannot be found.
 * The input keeps its weights and flags. `.summary` is what CASA's task returns.
 */
export function statwt(
  vis: Lazy<Vis>,
  options: Written<typeof statwtParameters> = {},
): Handle<Vis> & { readonly summary: Handle<WeightSummary> } {
  const plan = planTask(vis, options)
  const measured = measureTask(plan)
  return viewTask({ plan, measured }, {}, { summary: summaryTask({ measured }) })
}
