import type * as Scope from 'effect/Scope'
import type { Hash } from '../cache/hash.ts'
import { isEmptyBatch } from '../cache/records.ts'
import type { Store } from '../cache/store.ts'
import type { Dispatcher } from './cluster/dispatcher.ts'
import type { Files } from './files.ts'
import type { Handle } from './handle.ts'
import type { History } from './history.ts'
import type { Pool } from './pool.ts'
import type { Tally } from './report.ts'
import type { Sharing } from './sharing.ts'
import type { Shelf } from './shelf.ts'
import type { Subjects } from './subjects.ts'

/** Follows a run task by task. */
export interface Observer {
  /** Whenever a task has its key, and so is in the history. */
  began(key: Hash, history: History): void
  /** Once any process can read what the value refers to. */
  ended(key: Hash, handle: Handle, value: unknown): void
}

/** What the tasks of one walk over a graph share. */
export interface Session {
  readonly store: Store
  /** The main thread's view of the store. */
  readonly shelf: Shelf
  readonly pool: Pool
  readonly sharing?: Sharing
  readonly dispatcher?: Dispatcher
  readonly tally: Tally
  readonly history: History
  readonly observer?: Observer
  /** Tasks run as fibers of this scope, so that one may be awaited by many. */
  readonly scope: Scope.Scope
  readonly threads: number
  readonly folder: string
  readonly params: ReadonlyMap<string, unknown>
  /** Artifacts that an earlier walk found to be gone. */
  readonly lost: ReadonlySet<Hash>
  /** True if only light tasks may run. Any other that is not in the cache fails with NotComputed. */
  readonly isPlan?: boolean
  /** The handles that the targets are declared to need. */
  readonly planned: Set<Handle>
  readonly finalChecks: (() => void)[]
  readonly files: Files
  readonly subjects: Subjects
  /** Commits what the main thread has made, and waits until every thread can read it. */
  flush(): Promise<void>
}

/** Makes `Session.flush`. */
export function flusher(store: Store, shelf: Shelf): () => Promise<void> {
  let latest: Promise<void> = Promise.resolve()
  return () => {
    const batch = shelf.take()
    if (isEmptyBatch(batch)) return latest
    latest = Promise.all([latest, store.commit(batch)]).then(() => shelf.forget(batch))
    return latest
  }
}
