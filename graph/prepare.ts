// What comes before a run's heavy work, so that most mistakes show at once.
import * as Effect from 'effect/Effect'
import { toFailure } from './core/errors.ts'
import type { Evaluator } from './core/evaluate.ts'
import type { Handle } from './core/handle.ts'
import { RunStore } from './core/services.ts'
import { StageRunner } from './core/stage-runner.ts'
import { attempt, callOf } from './core/task.ts'
import { emptyTrace } from './core/trace.ts'
import type { Budget } from './memory/budget.ts'
import { forecastMemory } from './memory/forecast.ts'

/** Describes every task that the targets need, and refuses them if they cannot fit the memory budget. */
export const prepare = Effect.fnUntraced(function* (
  evaluator: Evaluator,
  targets: unknown,
  budget: Budget,
  lost: ReadonlySet<string> = new Set(),
) {
  budget.gather()
  yield* evaluator.describe(targets)
  // Every user's node is looked at before any runs, so that one which writes what another reads is known.
  const tasks = new Set([...evaluator.planned.keys()].map((handle: Handle) => callOf(handle)?.task))
  for (const task of tasks) if (task?.identity) yield* attempt(task, task.identity)
  const work = new StageRunner((yield* RunStore).view, emptyTrace(), lost)
  yield* Effect.try({
    try: () => forecastMemory(evaluator, work, budget),
    catch: (error) => toFailure(error, 'The run', true),
  })
})
