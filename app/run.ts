import * as Cause from 'effect/Cause'
import * as Effect from 'effect/Effect'
import { checkGraph, type RunOptions } from '../graph/check-graph.ts'
import type { GraphError, RunError } from '../graph/core/errors.ts'
import { type Engine, type RunExtras, type RunResult, runGraph } from '../graph/run.ts'
import { Cache, cacheFolder } from '../graph/store/cache.ts'
import { packageFacts, packageFile } from '../src/package-file.ts'

export const engine = (): Engine => ({ script: packageFile('dist', 'worker.cjs'), release: packageFacts().version })

export interface PromiseRunOptions extends RunOptions {
  /** The cache's folder. By default `RECUBE_CACHE`, or else `.recube` in `folder`. */
  readonly cache?: string
  /** Stops the run promptly and keeps finished work. The promise is then rejected with the signal's reason. */
  readonly signal?: AbortSignal
}

/** Computes the targets, as an Effect. Provide the cache with `Cache.layer(folder)`. */
export function runEffect<Targets>(
  targets: Targets,
  options: RunOptions = {},
): Effect.Effect<RunResult<Targets>, GraphError | RunError, Cache> {
  return Effect.flatMap(checkGraph(targets, options), (graph) => runGraph(graph, engine()))
}

/** Computes the targets. It is rejected with a GraphError if the graph is wrong, and a RunError if the run fails. */
export function run<Targets>(targets: Targets, options: PromiseRunOptions = {}): Promise<RunResult<Targets>> {
  return runWith(targets, options)
}

/** `run`, for recube's own commands. */
export async function runWith<Targets>(
  targets: Targets,
  options: PromiseRunOptions,
  extras?: RunExtras,
): Promise<RunResult<Targets>> {
  const cache = Cache.layer(cacheFolder(options.cache, options.folder))
  const program = Effect.flatMap(checkGraph(targets, options), (graph) =>
    Effect.provide(runGraph(graph, engine(), extras), cache),
  )
  const exit = await Effect.runPromiseExit(program, { signal: options.signal })
  if (exit._tag === 'Success') return exit.value
  throw options.signal?.aborted ? options.signal.reason : Cause.squash(exit.cause)
}
