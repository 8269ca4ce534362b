import { resolve } from 'node:path'
import * as Cause from 'effect/Cause'
import * as Effect from 'effect/Effect'
import { networkFileSystem } from '../cache/folder.ts'
import type { Hash } from '../cache/hash.ts'
import { noteOfMove } from '../cache/location.ts'
import type { TaskRecord } from '../cache/runs.ts'
import { keysOfRun } from '../cache/usage.ts'
import { checkBudget } from './budget.ts'
import { Cache } from './cache.ts'
import { checkParameters, declaredHandles } from './calls.ts'
import {
  type CheckedCluster,
  type ClusterOptions,
  checkCluster,
  openDispatcher,
  remoteOfRun,
  versionsOf,
} from './cluster/attach.ts'
import { warningOfExportsLeftOut } from './declared-exports.ts'
import { GraphError, RunError, toFailure } from './errors.ts'
import { Evaluator } from './evaluate.ts'
import { findBaseline, stageVersions } from './explain/baseline.ts'
import { explainRun } from './explain/explain-run.ts'
import { type FileRules, filesOfRun } from './files.ts'
import { type Handle, handlesIn, originOf, type Resolved } from './handle.ts'
import { History } from './history.ts'
import { fullHash } from './keys.ts'
import { resolveParams } from './param.ts'
import { showValue } from './parameters.ts'
import { Pool } from './pool.ts'
import { type Report, type RunEvent, Tally } from './report.ts'
import { flusher, type Observer } from './session.ts'
import { Sharing } from './sharing.ts'
import { Shelf } from './shelf.ts'
import { Subjects } from './subjects.ts'
import { capOf, keepUnderCap } from './upkeep.ts'
import { forgetMaker } from './workbench.ts'

export interface RunOptions extends ClusterOptions {
  /** New values for the graph's `param`s. Text is read as the type of the param's default. */
  readonly set?: Readonly<Record<string, unknown>>
  /** Worker threads. By default, one for each core. */
  readonly threads?: number
  /** The memory budget, in bytes or like `'2GB'`. By default, half of the machine's memory, or of its cgroup's limit. */
  readonly memory?: number | string
  /** The folder that relative paths in the graph count from. By default, the current one. */
  readonly folder?: string
  /** What the cache's history knows this graph by. The command gives the graph file's path. By default, `folder`. */
  readonly graph?: string
  readonly onEvent?: (event: RunEvent) => void
}

export interface RunResult<Targets> extends Report {
  /** The run's id in the cache's history. */
  readonly run: string
  /** The real paths of the files and folders that it read. */
  readonly inputs: readonly string[]
  /** The targets, with each handle replaced by its value. */
  readonly values: Resolved<Targets>
}

/** A graph and its options, checked as far as they can be without touching a file. */
export interface CheckedGraph<Targets> {
  readonly targets: Targets
  readonly params: ReadonlyMap<string, unknown>
  readonly threads: number
  readonly memory: number
  readonly folder: string
  readonly graph: string
  readonly cluster?: CheckedCluster
  readonly onEvent?: (event: RunEvent) => void
}

/** What recube's own commands may add to a run. */
export interface RunExtras extends FileRules {
  readonly observer?: Observer
  /** The exports that the graph file declared, so that any which the run leaves out can be pointed out. */
  readonly declaredExports?: readonly Handle[]
  /** False to leave the run out of the cache's history. */
  readonly isRecorded?: false
}

/** What the library gives the engine. */
export interface Engine {
  /** The file that the worker threads run. */
  readonly script: string
  /** The version of the package. */
  readonly release: string
}

export function checkGraph<Targets>(
  targets: Targets,
  options: RunOptions,
): Effect.Effect<CheckedGraph<Targets>, GraphError> {
  const check = (): CheckedGraph<Targets> => {
    const { threads, memory } = checkBudget(options)
    const cluster = checkCluster(options)
    const strays = Array.isArray(targets) ? targets.filter((target) => handlesIn(target).length === 0) : []
    if (strays.length > 0 || handlesIn(targets).length === 0) {
      throw new GraphError(
        `${showValue(strays.length > 0 ? strays[0] : targets)} is not a target. ` +
          'Targets are what tasks return, such as [exportfits(cube.image, { fitsimage })].',
      )
    }
    const handles = declaredHandles(targets)
    const declared = handles.map(originOf).filter((origin) => origin.kind === 'param')
    const params = resolveParams(declared, options.set ?? {})
    checkParameters(handles, params)
    const folder = resolve(options.folder ?? '.')
    return {
      targets,
      params,
      threads,
      memory,
      folder,
      graph: options.graph ?? folder,
      cluster,
      onEvent: options.onEvent,
    }
  }
  return Effect.try({ try: check, catch: (error) => toFailure(error, 'The graph') as GraphError })
}

const withCache = <Value>(use: () => Value | Promise<Value>): Effect.Effect<Value, RunError> =>
  Effect.tryPromise({ try: async () => use(), catch: (error) => toFailure(error, 'The cache') as RunError })

/** Computes a checked graph's targets. */
export function runGraph<Targets>(
  { targets, params, threads, memory, folder, graph, cluster, onEvent }: CheckedGraph<Targets>,
  { script, release }: Engine,
  { observer, declaredExports = [], isRecorded, ...rules }: RunExtras = {},
): Effect.Effect<RunResult<Targets>, GraphError | RunError, Cache> {
  return Effect.gen(function* () {
    const store = yield* Cache
    const tally = new Tally(onEvent)
    yield* Effect.addFinalizer(() =>
      Effect.sync(() => {
        tally.sayWarnings()
        tally.emit({ type: 'end', report: tally.report(params) })
      }),
    )
    const files = yield* withCache(() => filesOfRun(folder, graph, rules))
    const cap = yield* withCache(() => capOf(store.folder))
    const history = new History(declaredHandles(targets))
    const subjects = new Subjects(targets, params, history)
    const baseline = yield* withCache(() => findBaseline(store, graph))
    const lost = new Set<Hash>()
    const [id, started] = [fullHash(crypto.randomUUID()), Date.now()]
    let tasks: readonly TaskRecord[] | undefined
    const explain = (isDone: boolean): readonly TaskRecord[] => {
      tasks ??= explainRun({ store, baseline, history, tally, lost, started, isDone })
      return tasks
    }
    yield* Effect.addFinalizer((exit) => {
      if (isRecorded === false) return Effect.void
      const status = exit._tag === 'Success' ? 'done' : Cause.hasInterruptsOnly(exit.cause) ? 'stopped' : 'failed'
      const { seconds, stages, outputs, warnings, ...report } = tally.report(params)
      const run = { id, started, seconds, status, graph, params: report.params, stages, outputs, warnings } as const
      // The run's results are safe by now, and a failure to write them has been reported.
      return Effect.promise(async () => {
        try {
          const tasks = explain(status === 'done')
          const { inputs } = files
          await store.addRun({
            ...run,
            ...tally.explanation,
            inputs,
            versions: stageVersions(),
            loose: history.loose,
            tasks,
          })
          const text = status === 'stopped' ? undefined : keepUnderCap(store, cap)
          if (text) tally.say('note', text)
        } catch {}
      })
    })
    const remote = cluster && (yield* withCache(() => remoteOfRun(store, cluster)))
    const shelf = new Shelf(store, remote)
    const flush = flusher(store, shelf)
    const sharing = remote && new Sharing(store, remote, tally, flush)
    if (sharing) {
      yield* Effect.addFinalizer((exit) =>
        Effect.promise(() => sharing.close(exit._tag === 'Failure' && Cause.hasInterruptsOnly(exit.cause))),
      )
      yield* withCache(() => sharing.start())
    }
    const pool = yield* Effect.acquireRelease(
      Effect.sync(() => new Pool(store, { threads, memory, script, remote: remote?.place })),
      (started) => Effect.promise(() => Promise.allSettled([started.close(), flush()])),
    )
    warnOfNetworkCache(store.folder, tally)
    const { address, wait = 0 } = cluster ?? {}
    const dispatcher =
      sharing &&
      address &&
      (yield* openDispatcher({ address, wait, versions: versionsOf(release), sharing, shelf, tally }))
    // Workers can go on from the last run's cycles only if they can see them.
    if (dispatcher && baseline.run) sharing.use(keysOfRun(store, baseline.run))

    const walk = Effect.scopedWith((scope) => {
      files.forgetWriters()
      const fresh = { scope, files, subjects, planned: new Set<Handle>(), finalChecks: [] as (() => void)[] }
      const evaluator = new Evaluator({
        store,
        shelf,
        pool,
        sharing,
        dispatcher,
        tally,
        history,
        observer,
        threads,
        folder,
        params,
        lost,
        flush,
        ...fresh,
      })
      const check = Effect.try({
        try: () => fresh.finalChecks.map((one) => one()),
        catch: (error) => toFailure(error, 'The run'),
      })
      const outline = Effect.tap(
        evaluator.prepare(targets),
        Effect.sync(() => tally.sayWarnings()),
      )
      return Effect.andThen(outline, Effect.tap(evaluator.resolve(targets), check))
    })
    const walkUntilWhole: Effect.Effect<unknown, GraphError | RunError> = Effect.catch(walk, (failure) => {
      if (failure._tag !== 'LostArtifact') return Effect.fail(failure)
      if (lost.has(failure.hash)) return Effect.fail(new RunError(`${failure.message} Run again with a new --cache.`))
      lost.add(failure.hash)
      forgetMaker(shelf, failure.hash)
      return Effect.andThen(withCache(flush), walkUntilWhole)
    })
    const values = (yield* walkUntilWhole) as Resolved<Targets>
    yield* withCache(flush)
    yield* withCache(() => explain(true))
    const leftOut = declaredExports.filter((handle) => !history.keyOf(handle))
    const warning = warningOfExportsLeftOut(leftOut, { folder, params }, tally.report(params).outputs)
    if (warning) tally.say('warning', warning)
    if (sharing) yield* Effect.promise(() => sharing.finish())
    return { ...tally.report(params), run: id, inputs: files.inputs, values }
  }).pipe(Effect.scoped)
}

function warnOfNetworkCache(folder: string, tally: Tally): void {
  const moved = noteOfMove(folder)
  if (moved) tally.say('note', moved)
  const kind = networkFileSystem(folder)
  if (!kind) return
  const text = `The cache ${folder} is on ${kind}, where its database is not safe. Choose a local disk with --cache.`
  tally.say('warning', text)
}
