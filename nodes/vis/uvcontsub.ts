import * as Effect from 'effect/Effect'
import type { Handle, Lazy } from '../../graph/core/handle.ts'
import type { Context } from '../../graph/core/task.ts'
import { defineTask } from '../../graph/define-task.ts'
import type { Written } from '../../graph/parameters/parameters.ts'
import { eachSet, refusedVisParameters } from '../kit/blocks/selection.ts'
import { passForecast } from '../kit/blocks/size.ts'
import type { Vis } from '../kit/blocks/vis.ts'
import { type Options, parameters } from './contsub/parameters.ts'
import { type Plan, planSet } from './contsub/plan.ts'
import { poolFits } from './contsub/pooling.ts'
import { type ContsubSummary, type Side, subtractedSet, summarise } from './contsub/results.ts'

const shared = { parameters, refused: refusedVisParameters, shaping: () => ['fitorder'] }

const plansOf = (vis: Vis, options: Options, context: Context): Plan[] =>
  eachSet(vis, 'uvcontsub', context).map((place) => planSet(context.work, place, options))

const solvedPlans = (vis: Vis, options: Options, context: Context) =>
  Effect.forEach(plansOf(vis, options, context), (plan) => poolFits(context, plan, options))

/** A fit to each spectrum alone is only described, and made when its block is read. A wider one needs a pass first. */
function sideTasks(side: Side) {
  const label = side === 'line' ? 'uvcontsub' : 'uvcontsub.continuum'
  const visOf = (plans: readonly Plan[], options: Options, { work }: Context): Vis => ({
    sets: plans.map((plan) => subtractedSet(work, plan, side, options)),
  })
  return {
    plain: defineTask({
      ...shared,
      name: `uvcontsub.${side}`,
      label,
      describe: (vis: Vis, options, context): Vis => visOf(plansOf(vis, options, context), options, context),
    }),
    pooled: defineTask({
      ...shared,
      name: `uvcontsub.${side}.pooled`,
      label,
      describe(vis: Vis, options, context): undefined {
        if (vis?.sets) plansOf(vis, options, context)
      },
      run: (vis: Vis, options, context) =>
        Effect.map(solvedPlans(vis, options, context), (plans) => visOf(plans, options, context)),
    }),
  }
}

const lineTasks = sideTasks('line')
const continuumTasks = sideTasks('continuum')

const summaryTask = defineTask({
  ...shared,
  name: 'uvcontsub.summary',
  label: 'uvcontsub.summary',
  forecast: passForecast('uvcontsub'),
  run: (vis: Vis, options, context) =>
    Effect.flatMap(solvedPlans(vis, options, context), (plans) => summarise(context, plans)),
})

/**
 * Fits a polynomial to the line-free channels of each spectrum and subtracts it, as CASA's `uvcontsub_old` does, or
 * with `fitspec` its newer `uvcontsub`. It gives the line visibilities; their `.continuum` is the fit, and their
 * `.summary` counts the spectra.
 */
export function uvcontsub(
  vis: Lazy<Vis>,
  options: Written<typeof parameters> = {},
): Handle<Vis> & { readonly continuum: Handle<Vis>; readonly summary: Handle<ContsubSummary> } {
  const { solint = 'int', combine = '' } = options ?? {}
  // Any other spelling, or a handle, goes to the task that can do both.
  const kind = solint === 'int' && (combine === '' || combine === 'none' || combine === 'scan') ? 'plain' : 'pooled'
  return lineTasks[kind](vis, options, {
    continuum: continuumTasks[kind](vis, options),
    summary: summaryTask(vis, options),
  })
}
