// What a run would do, from a dry run and the record of the last real one.

import * as Effect from 'effect/Effect'
import type { CheckedGraph } from '../check-graph.ts'
import { GraphError } from '../core/errors.ts'
import type { Handle } from '../core/handle.ts'
import { declaredHandles } from '../core/handle.ts'
import { Cache } from '../store/cache.ts'
import { dryRun } from './dry-run.ts'
import { Planner, type RunPlan, type StageKeys } from './planner.ts'
import { findPreviousRun } from './previous-run.ts'

export interface PlanAndStages {
  readonly plan: RunPlan
  readonly uses: ReadonlyMap<Handle, StageKeys>
}

export const makePlan = Effect.fnUntraced(function* (graph: CheckedGraph<unknown>) {
  if (graph.cluster)
    return yield* Effect.fail(
      new GraphError('A plan looks at the cache alone. Leave out remote and queue, or pull first.'),
    )
  const store = yield* Cache
  const { view, reporter, history, known } = yield* dryRun(graph)
  const values = new Map([...known].map(([handle, value]) => [history.keyOf(handle), value]))
  const planner = new Planner(view, history.entries, findPreviousRun(store, graph.graph), values)
  const { warnings, params } = reporter.report(graph.params)
  const isEmpty = [...store.tables.results.getKeys({ limit: 1 })].length === 0
  const uses = declaredHandles(graph.targets).flatMap((handle) => {
    const key = history.keyOf(handle)
    return key ? [[handle, planner.usesOf(key)] as const] : []
  })
  return {
    plan: { ...planner.plan(graph.threads, isEmpty), params, warnings },
    uses: new Map(uses),
  } satisfies PlanAndStages
})
