// Runs graphs of toy stages on real worker threads.
import * as Cause from 'effect/Cause'
import * as Effect from 'effect/Effect'
import { checkGraph } from '../../../graph/check-graph.ts'
import { defineTask } from '../../../graph/define-task.ts'
import { runGraph } from '../../../graph/run.ts'
import { Cache } from '../../../graph/store/cache.ts'
import { workerOf } from '../../support/own-worker.ts'
import { lenders } from '../../support/warm-threads.ts'

export const toyWorker = await workerOf('test/graph/core/toy-worker.ts')

/** Makes each run start threads of its own. Call it in a file that is about threads. */
export const useOwnThreads = () => lenders.clear()

export async function runToys(targets, cache, { signal, script = toyWorker, ...options } = {}) {
  const program = Effect.flatMap(checkGraph(targets, { threads: 2, ...options }), (graph) =>
    Effect.provide(runGraph(graph, { script, release: '0' }), Cache.layer(cache)),
  )
  const exit = await Effect.runPromiseExit(program, { signal })
  if (exit._tag === 'Success') return exit.value
  throw signal?.aborted ? signal.reason : Cause.squash(exit.cause)
}

/** A function that declares one stage, from its input. */
export const taskOf = (stage) =>
  defineTask({ name: `${stage.name}Task`, run: (input, _, context) => context.call(stage, input) })
