// The cache as the evaluator sees it.
import * as Effect from 'effect/Effect'
import * as Layer from 'effect/Layer'
import type { Store } from '../../cache/local/store.ts'
import { isEmptyBatch } from '../../cache/records.ts'
import { type RunError, toFailure } from '../core/errors.ts'
import { Events } from '../core/events.ts'
import { RunStore } from '../core/services.ts'
import type { CacheView } from './cache-view.ts'

/** Runs something that reads or writes the cache. */
export const usingCache = <Value>(use: () => Value | Promise<Value>): Effect.Effect<Value, RunError> =>
  Effect.tryPromise({ try: async () => use(), catch: (error) => toFailure(error, 'The cache') as RunError })

/** Gives the function that commits what has been added to a view, and settles once every thread can read it. */
export function committer(store: Store, view: CacheView): () => Promise<void> {
  let latest: Promise<void> = Promise.resolve()
  return () => {
    const batch = view.take()
    if (isEmptyBatch(batch)) return latest
    latest = Promise.all([latest, store.commit(batch)]).then(() => view.forget(batch))
    return latest
  }
}

/** Commits each task's result as it comes, and leases whatever the run uses, so that a collection leaves it. */
export function storeLayer(
  { lease }: Store,
  view: CacheView,
  commit: () => Promise<void>,
): Layer.Layer<RunStore, never, Events> {
  const make = Effect.gen(function* () {
    const events = yield* Events
    const leased = new Set<string>()
    events.listen((event) => {
      if (event.type === 'keyed' && event.call.task.cached !== false && !leased.has(event.call.key)) {
        leased.add(event.call.key)
        lease?.use([event.call.key])
      }
      if (event.type === 'traced') lease?.use(event.trace.visits.map(({ key }) => key))
      // A failure to write is met again by the run's last commit.
      if (event.type === 'stored') commit().catch(() => {})
    })
    // It runs last, so that a run which fails or is stopped keeps its finished work.
    yield* Effect.addFinalizer(() => Effect.ignore(usingCache(commit)))
    return { view, commit: usingCache(commit) }
  })
  return Layer.effect(RunStore, make)
}
