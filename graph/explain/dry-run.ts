// Walks a graph for a plan. Only tasks that read metadata run, and what they make stays in memory.

import * as Effect from 'effect/Effect'
import * as Layer from 'effect/Layer'
import type { CheckedGraph } from '../check-graph.ts'
import { type Failure, RunError } from '../core/errors.ts'
import { type Evaluator, makeEvaluator, serialOf } from '../core/evaluate.ts'
import { Events } from '../core/events.ts'
import { declaredHandles, type Handle, handlesIn, mapHandles } from '../core/handle.ts'
import { fullHash } from '../core/keys.ts'
import { Executor, RunStore } from '../core/services.ts'
import { attempt, type Call, callOf } from '../core/task.ts'
import { type AnyTask, isMetadataOnly } from '../define-task.ts'
import { claimsOfRun } from '../files/claims.ts'
import { filesLayer } from '../files/layer.ts'
import { History, RunHistory } from '../history/history.ts'
import { Budget } from '../memory/budget.ts'
import { decodeCall, settingsLayer } from '../parameters/calls.ts'
import { prepare } from '../prepare.ts'
import { reportListener } from '../report/listen.ts'
import { Reporter } from '../report/reporter.ts'
import { WarningSubjects } from '../report/subjects.ts'
import { Cache } from '../store/cache.ts'
import { CacheView } from '../store/cache-view.ts'
import { inlineExecutor } from '../threads/inline-executor.ts'

/** Stops a dry run at a task whose value is not in the cache. */
class NotComputed extends RunError {}

const notComputed = (): Effect.Effect<never, Failure> => Effect.fail(new NotComputed('A plan computes nothing.'))

const dryExecutor = (inline: Executor['Service'], budget: Budget): Executor['Service'] => ({
  ...inline,
  admit: (task: AnyTask) =>
    !task.writes && (isMetadataOnly(task) || task.internal || task.delegates) ? Effect.void : notComputed(),
  // A stage that the closing table does not count is bookkeeping, such as reading an image's header.
  run: (stage, ...rest) => (stage.reportRow ? notComputed() : inline.run(stage, ...rest)),
  scratch: notComputed,
  requireMemory: (what, bytes, remedy) => budget.require({ what, bytes, remedy }),
})

/** Gives the history of a run that computes nothing, and the values that the cache and the metadata can give. */
export const dryRun = Effect.fnUntraced(function* ({ targets, params, memory, folder, graph }: CheckedGraph<unknown>) {
  const handles = declaredHandles(targets)
  const [view, reporter, history] = [new CacheView(yield* Cache), new Reporter(), new History(handles, params)]
  const [events, budget] = [Events.make(), new Budget(memory)]
  events.listen(history.listener)
  events.listen(reportListener(reporter, new WarningSubjects(targets, params, history)))
  const services = Layer.mergeAll(
    Layer.succeed(RunStore, { view, commit: Effect.void }),
    Layer.succeed(Executor, dryExecutor(inlineExecutor(view), budget)),
    Layer.succeed(RunHistory, history),
    settingsLayer(params),
    filesLayer(claimsOfRun(folder, graph, { isReadOnly: true })),
  ).pipe(Layer.provideMerge(Layer.succeed(Events, events)))
  const known = new Map<Handle, unknown>()
  const walk = Effect.gen(function* () {
    const evaluator = yield* makeEvaluator(new Set())
    yield* prepare(evaluator, targets, budget)
    for (const handle of handles)
      if (evaluator.planned.has(handle)) yield* planHandle(handle, evaluator, history, known)
  })
  yield* Effect.provide(Effect.scoped(walk), services)
  return { view, reporter, history, known }
})

/** Adds a handle to the history, and to `known` if its value is available. Call it on the handle's inputs first. */
const planHandle = Effect.fnUntraced(function* (
  handle: Handle,
  evaluator: Evaluator,
  history: History,
  known: Map<Handle, unknown>,
) {
  const isKnown = (part: unknown): boolean => handlesIn(part).every((other) => known.has(other))
  const call = callOf(handle)
  if (!call || isKnown([call.input, call.parameters])) {
    const isExpected = (failure: Failure): boolean => failure instanceof NotComputed || failure._tag === 'LostArtifact'
    const enter = Effect.map(evaluator.resolve(handle), (value) => void known.set(handle, value))
    return yield* Effect.catch(enter, (failure) => (isExpected(failure) ? Effect.void : Effect.fail(failure)))
  }
  // Its real key depends on values that are not computed yet. It gets a placeholder key, and only its known parameters.
  const [task, { input, parameters: declared }]: [AnyTask, Call] = [call.task, call]
  const names = (task.reads ?? Object.keys(task.parameters ?? declared)) as string[]
  const reads = names.filter((name) => isKnown(declared[name]))
  const given = Object.fromEntries(reads.map((name) => [name, declared[name]]))
  const written = mapHandles(given, (other) => known.get(other)) as Call['parameters']
  const parameters = yield* attempt(task, () => decodeCall({ ...task, reads }, written))
  const identity = task.identity && (yield* attempt(task, task.identity))
  // Equal calls must get equal placeholders, since they will get equal keys.
  const standIns = mapHandles([input, declared], (other) => history.keyOf(other) ?? known.get(other))
  const key = fullHash(['unknown', task.name, identity && (identity.code ?? serialOf(handle)), standIns])
  history.add({ handle, key, task, parameters, written, identity })
})
