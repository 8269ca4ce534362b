// One run: gives the evaluator its services and its listeners, and walks the graph until no artifact is lost.
import * as Effect from 'effect/Effect'
import * as Layer from 'effect/Layer'
import type { Scope } from 'effect/Scope'
import type { Hash } from '../cache/hash.ts'
import { networkFileSystem } from '../cache/local/folder.ts'
import { relocationNote } from '../cache/local/location.ts'
import { keysOfRun } from '../cache/local/reachable.ts'
import type { CheckedGraph } from './check-graph.ts'
import { queueLayer } from './cluster/executor.ts'
import { remoteOfRun, versionsOf } from './cluster/options.ts'
import { openSharing } from './cluster/sharing.ts'
import { type Failure, GraphError, RunError, toFailure } from './core/errors.ts'
import { makeEvaluator } from './core/evaluate.ts'
import { Events, type Listener } from './core/events.ts'
import { declaredHandles, type Handle, type Resolved } from './core/handle.ts'
import { forgetMaker } from './core/stage-runner.ts'
import { isTweaked } from './explain/tweaked.ts'
import { claimsOfRun, type FileRules } from './files/claims.ts'
import { warningOfExportsLeftOut } from './files/declared-exports.ts'
import { filesLayer } from './files/layer.ts'
import { History, RunHistory } from './history/history.ts'
import { RunRecorder } from './history/record-run.ts'
import { Budget } from './memory/budget.ts'
import { settingsLayer } from './parameters/calls.ts'
import { prepare } from './prepare.ts'
import type { PlanePixels, Preview } from './preview.ts'
import { reportListener } from './report/listen.ts'
import type { Report } from './report/report.ts'
import { Reporter } from './report/reporter.ts'
import { WarningSubjects } from './report/subjects.ts'
import { type ChromeTrace, Timeline } from './report/timeline.ts'
import { Cache } from './store/cache.ts'
import { CacheView } from './store/cache-view.ts'
import { committer, storeLayer, usingCache } from './store/layer.ts'
import { threadsLayer } from './threads/executor.ts'

export interface RunResult<Targets> extends Report {
  /** The run's id in the cache's history. */
  readonly run: string
  /** The real paths of the files and folders that it read. */
  readonly inputs: readonly string[]
  /** The targets, with each handle replaced by its value. */
  readonly values: Resolved<Targets>
  /** Present if the option `trace` is set. */
  readonly trace?: ChromeTrace
}

/** Follows a run task by task. */
export interface Observer {
  /** Whenever a task has its key, and so is in the history. */
  began(key: Hash, history: History): void
  /** Once any process can read what the value refers to. */
  ended(key: Hash, handle: Handle, value: unknown): void
}

/** Gives a value with each handle in it replaced by its result. */
export type Need = (value: unknown) => Effect.Effect<unknown, Failure>

/** What recube's own commands may add to a run. */
export interface RunExtras extends FileRules {
  readonly observer?: Observer
  /** Work to do once the graph has been described, ahead of its targets. `need` serves until the run ends. */
  readonly ahead?: (need: Need) => Effect.Effect<unknown, Failure, Scope>
  /** The exports that the graph file declared, so that any which the run leaves out can be pointed out. */
  readonly declaredExports?: readonly Handle[]
  /** False to leave the run out of the cache's history. */
  readonly isRecorded?: false
  /** False where a changed value is often one that the cache has: workers then start only once a task is missing. */
  readonly startsEarly?: false
  /** True to run a user's node even if it is cached, if it asks for other tasks, so that the history has those too. */
  readonly revisitsNodes?: true
}

/** What the library gives the engine. */
export interface Engine {
  /** The file that the worker threads run. */
  readonly script: string
  /** The version of the package. */
  readonly release: string
}

/** Computes a checked graph's targets. */
export function runGraph<Targets>(
  {
    targets,
    params,
    threads,
    memory,
    folder,
    graph,
    cluster,
    trace,
    firstPlane,
    previews,
    onEvent,
  }: CheckedGraph<Targets>,
  { script, release }: Engine,
  { observer, ahead, declaredExports = [], isRecorded, startsEarly, revisitsNodes, ...rules }: RunExtras = {},
): Effect.Effect<RunResult<Targets>, GraphError | RunError, Cache> {
  return Effect.gen(function* () {
    const store = yield* Cache
    const [events, budget, lost] = [Events.make(), new Budget(memory), new Set<Hash>()]

    // The listeners. Finalizers run in reverse, so the run is recorded after all its work, and reported last.
    const declared = declaredHandles(targets)
    const [reporter, history] = [new Reporter(onEvent), new History(declared, params, targets)]
    const timeline = trace ? new Timeline() : undefined
    if (timeline) events.listen(timeline.listener)
    events.listen(history.listener)
    events.listen(reportListener(reporter, new WarningSubjects(targets, params, history)))
    yield* Effect.addFinalizer(() => Effect.sync(() => reporter.end(params)))
    const claims = yield* usingCache(() => claimsOfRun(folder, graph, rules))
    const recorder = yield* usingCache(() => new RunRecorder({ store, graph, params, history, reporter, claims, lost }))
    if (isRecorded !== false) yield* Effect.addFinalizer((exit) => recorder.record(exit))
    const remote = cluster && (yield* usingCache(() => remoteOfRun(store, cluster)))
    const view = new CacheView(store, remote)
    const commit = committer(store, view)
    const sharing = remote && (yield* openSharing({ store, view, remote, reporter, commit, events }))
    if (observer) events.listen(observerListener(observer, history, commit))
    if (revisitsNodes) events.listen(revisitListener(view))
    warnOfNetworkCache(store.folder, reporter)

    // The services.
    const { address, wait = 0 } = cluster ?? {}
    const queue =
      sharing &&
      address &&
      queueLayer({ address, wait, versions: versionsOf(release), sharing, view, reporter, timeline })
    // A queue's workers can go on from the last run's cycles only if they can see them.
    if (queue && recorder.previous.run) sharing.use(keysOfRun(store, recorder.previous.run))
    const { run: earlier } = recorder.previous
    const expectsWork = startsEarly !== false && !queue && earlier !== undefined && isTweaked(earlier, declared, params)
    const local = threadsLayer(budget, { threads, script, remote: remote?.info, timeline }, expectsWork)
    const services = yield* Layer.build(
      Layer.mergeAll(
        queue ? Layer.provide(queue, local) : local,
        settingsLayer(params),
        Layer.succeed(RunHistory, history),
      ).pipe(Layer.provideMerge(storeLayer(store, view, commit)), Layer.provideMerge(Layer.succeed(Events, events))),
    )

    const walk = Effect.gen(function* () {
      const evaluator = yield* makeEvaluator(lost)
      yield* prepare(evaluator, targets, budget, lost)
      reporter.emitWarnings()
      const show = ({ plane, image }: Preview) =>
        Effect.tap(evaluator.resolve(plane), (made) =>
          Effect.sync(() => made && reporter.emit({ type: 'plane', image, ...(made as PlanePixels) })),
        )
      const shown = yield* Effect.forEach(previews, show, { concurrency: 'unbounded' })
      if (shown.length > 0 && !shown.some(Boolean)) {
        return yield* Effect.fail(
          new GraphError(`firstPlane is ${firstPlane}, but no clean has that plane. They are counted from 0.`),
        )
      }
      if (ahead) yield* ahead(evaluator.resolve)
      const values = yield* evaluator.resolve(targets)
      for (const check of claims.finalChecks)
        yield* Effect.try({ try: check, catch: (error) => toFailure(error, 'The run') })
      return values as Resolved<Targets>
    }).pipe(Effect.scoped, Effect.provide(filesLayer(claims)), Effect.provideContext(services))
    const walkUntilWhole: Effect.Effect<Resolved<Targets>, GraphError | RunError, Cache> = Effect.catch(
      walk,
      (failure) => {
        if (failure._tag !== 'LostArtifact') return Effect.fail(failure)
        const { hash, message } = failure
        if (lost.has(hash))
          return Effect.fail(new RunError(`${message} Run again with a new --cache.`, { cause: failure }))
        lost.add(hash)
        forgetMaker(view, hash)
        return Effect.andThen(usingCache(commit), walkUntilWhole)
      },
    )
    const values = yield* walkUntilWhole

    yield* usingCache(commit)
    yield* usingCache(() => recorder.explain(true))
    const leftOut = declaredExports.filter((handle) => !history.keyOf(handle))
    const warning = warningOfExportsLeftOut(leftOut, { folder, params }, reporter.report(params).outputs)
    if (warning) reporter.remark('warning', warning)
    if (sharing) yield* Effect.promise(() => sharing.finish())
    const traced = timeline && { trace: timeline.toTrace() }
    return { ...reporter.report(params), run: recorder.id, inputs: claims.inputs, values, ...traced }
  }).pipe(Effect.scoped)
}

const observerListener =
  (observer: Observer, history: History, commit: () => Promise<void>): Listener =>
  (event) => {
    if (event.type === 'keyed') observer.began(event.call.key, history)
    if (event.type !== 'resolved') return
    // A failure to write is met again by the run's last commit.
    commit().then(
      () => observer.ended(event.call.key, event.call.handle, event.value),
      () => {},
    )
  }

function revisitListener(view: CacheView): Listener {
  const seen = new Set<Hash>()
  return (event) => {
    if (event.type !== 'keyed' || !event.call.identity || seen.has(event.call.key)) return
    seen.add(event.call.key)
    if (view.result(event.call.key)?.uses) view.hidden.add(event.call.key)
  }
}

function warnOfNetworkCache(folder: string, reporter: Reporter): void {
  const moved = relocationNote(folder)
  if (moved) reporter.remark('note', moved)
  const kind = networkFileSystem(folder)
  if (!kind) return
  const text = `The cache ${folder} is on ${kind}, where its database is not safe. Choose a local disk with --cache.`
  reporter.remark('warning', text)
}
