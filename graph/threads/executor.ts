// The executor that runs stages on this machine's worker threads.
import { closeSync, mkdirSync, openSync, unlinkSync } from 'node:fs'
import { join } from 'node:path'
import * as Effect from 'effect/Effect'
import * as Layer from 'effect/Layer'
import type * as Scope from 'effect/Scope'
import { type Failure, toFailure } from '../core/errors.ts'
import { Executor, RunStore } from '../core/services.ts'
import type { Scratch } from '../core/task.ts'
import type { Budget } from '../memory/budget.ts'
import { Cache, scratchFolderOf } from '../store/cache.ts'
import { type PoolOptions, ThreadPool } from './pool.ts'

/** Units under way for each thread: one running, one in hand, and the rest queued or being committed. */
const UNITS_PER_THREAD = 4

/** @param expectsWork True to start the workers at once, so that they load while the graph is being described. */
export function threadsLayer(
  budget: Budget,
  options: PoolOptions,
  expectsWork = false,
): Layer.Layer<Executor, never, Cache | RunStore> {
  const make = Effect.gen(function* () {
    const [store, { commit }] = [yield* Cache, yield* RunStore]
    const pool = yield* Effect.acquireRelease(
      Effect.sync(() => new ThreadPool(store, budget, options)),
      (started) => Effect.promise(() => Promise.allSettled([started.close()])),
    )
    if (expectsWork) pool.warm()
    return Executor.of({
      threads: () => options.threads,
      // A task that arranges stages will soon need the workers, which take a moment to start.
      admit: (task) => Effect.sync(() => void (task.cached !== false && !task.reportRow && pool.warm())),
      run: (_, unit, memory, onTrace) => Effect.andThen(commit, pool.run(unit, memory, onTrace)),
      forEach: (items, one) => Effect.forEach(items, one, { concurrency: UNITS_PER_THREAD * options.threads }),
      scratch: (bytes, unitBytes) => localScratch(pool, scratchFolderOf(store), bytes, unitBytes),
      requireMemory: (what, bytes, remedy) => budget.require({ what, bytes, remedy }),
    })
  })
  return Layer.effect(Executor, make)
}

/** Shared memory if the budget has room for it, and otherwise a file. */
function localScratch(
  pool: ThreadPool,
  folder: string,
  bytes: number,
  unitBytes: number,
): Effect.Effect<Scratch, Failure, Scope.Scope> {
  const open = (): [Scratch, close: () => void] => {
    const release = pool.claimScratch(bytes, unitBytes)
    if (release) return [{ memory: new SharedArrayBuffer(bytes) }, release]
    mkdirSync(folder, { recursive: true })
    const path = join(folder, crypto.randomUUID())
    const descriptor = openSync(path, 'w+')
    // With no name, it leaves nothing behind however the process ends.
    unlinkSync(path)
    return [{ descriptor, folder }, () => closeSync(descriptor)]
  }
  const opened = Effect.try({ try: open, catch: (error) => toFailure(error, 'The scratch file') })
  return Effect.map(
    Effect.acquireRelease(opened, ([, close]) => Effect.sync(close)),
    ([scratch]) => scratch,
  )
}
