// A run's dealings with a shared store: it is given whatever the run computes or reuses.
import { mkdir, rm, utimes } from 'node:fs/promises'
import { join } from 'node:path'
import * as Cause from 'effect/Cause'
import * as Effect from 'effect/Effect'
import type * as Scope from 'effect/Scope'
import type { Hash } from '../../cache/hash.ts'
import type { Store } from '../../cache/local/store.ts'
import { ABANDONED_MS } from '../../cache/remote/collect.ts'
import { type RemoteInfo, scratchFolder } from '../../cache/remote/folder.ts'
import type { Remote } from '../../cache/remote/remote.ts'
import { type Failure, toFailure } from '../core/errors.ts'
import type { Events } from '../core/events.ts'
import type { StoreView } from '../core/stage.ts'
import type { Reporter } from '../report/report.ts'
import { usingCache } from '../store/layer.ts'
import { missingEntries } from './publish.ts'

/** How often a long run's results so far are shared. */
const PUBLISH_MILLISECONDS = 30_000

interface SharingParts {
  readonly store: Store
  readonly view: StoreView
  readonly remote: Remote
  readonly reporter: Reporter
  readonly events: Events['Service']
  /** Commits what the main thread has made. */
  commit(): Promise<void>
}

/** Shares what the run's events show it to use, until the scope ends. */
export const openSharing = Effect.fnUntraced(function* ({
  store,
  view,
  remote,
  reporter,
  events,
  commit,
}: SharingParts) {
  const sharing = new Sharing(store, remote, reporter, commit)
  yield* Effect.addFinalizer((exit) =>
    Effect.promise(() => sharing.close(exit._tag === 'Failure' && Cause.hasInterruptsOnly(exit.cause))),
  )
  yield* usingCache(() => sharing.start())
  events.listen((event) => {
    if (event.type === 'reused') sharing.use([event.call.key])
    if (event.type === 'stored') sharing.use([event.task.call.key as Hash])
    if (event.type === 'traced') sharing.use(event.trace.visits.map(({ key }) => key))
    if (event.type === 'finished')
      sharing.use(
        [],
        event.kept.map((hash) => ({ hash, size: view.artifact(hash)?.size })),
      )
  })
  return sharing
})

export class Sharing {
  readonly remote: Remote
  readonly #store: Store
  readonly #reporter: Reporter
  readonly #commit: () => Promise<void>
  readonly #timer: NodeJS.Timeout
  readonly #all = new Set<Hash>()
  #keys: Hash[] = []
  #data: unknown[] = []
  #latest: Promise<unknown> = Promise.resolve()

  constructor(store: Store, remote: Remote, reporter: Reporter, commit: () => Promise<void>) {
    this.#store = store
    this.remote = remote
    this.#reporter = reporter
    this.#commit = commit
    this.#timer = setInterval(() => this.#publishOrWarn(), PUBLISH_MILLISECONDS).unref()
    reporter.traffic = { fetchedBytes: 0, pushedBytes: 0 }
  }

  async start(): Promise<void> {
    const { folder } = this.remote.info
    for (const name of await this.remote.scan()) {
      this.#reporter.remark(
        'note',
        `The pack ${name} in ${folder} is damaged, and is passed over. recube cache gc --remote removes it.`,
      )
    }
  }

  /** Adds results, and the artifacts that `data` names, to what is next published. */
  use(keys: Iterable<Hash>, data?: unknown): void {
    if (this.remote.info.isReadOnly) return
    for (const key of keys) {
      this.#keys.push(key)
      this.#all.add(key)
    }
    if (data) this.#data.push(data)
  }

  /** When it settles, the store has everything that was used before it was called. */
  publish(): Promise<void> {
    const next = this.#latest.then(async () => {
      const [keys, data] = [this.#keys.splice(0), this.#data.splice(0)]
      if (keys.length + data.length === 0) return
      await this.#commit()
      this.#store.refresh()
      const { bytes } = await this.remote.add(missingEntries(this.#store, this.remote, keys, data))
      this.#reporter.countPushed(bytes)
    })
    this.#latest = next.catch(() => {})
    return next
  }

  #publishOrWarn(): Promise<void> {
    return this.publish().catch((error: Error) => this.#reporter.remark('warning', error.message))
  }

  /** Looks at everything again, since some of it may have turned out to be damaged there. */
  finish(): Promise<void> {
    this.#keys = [...this.#all]
    return this.#publishOrWarn()
  }

  /** @param isStopped A run that is being stopped does not wait to share the rest. */
  async close(isStopped: boolean): Promise<void> {
    clearInterval(this.#timer)
    await (isStopped ? this.#latest : this.#publishOrWarn())
    this.remote.close()
  }
}

/** A folder in the shared store that lasts as long as the scope. It is touched now and then, so that collection leaves it. */
export function temporaryFolder(place: RemoteInfo): Effect.Effect<string, Failure, Scope.Scope> {
  const path = join(scratchFolder(place), crypto.randomUUID())
  const touch = (): void => void utimes(path, new Date(), new Date()).catch(() => {})
  const make = Effect.tryPromise({
    try: () => mkdir(path, { recursive: true }).then(() => setInterval(touch, ABANDONED_MS / 24).unref()),
    catch: (error) => toFailure(error, 'The shared store'),
  })
  const remove = (timer: NodeJS.Timeout): Promise<void> => {
    clearInterval(timer)
    return rm(path, { recursive: true, force: true }).catch(() => {})
  }
  return Effect.as(
    Effect.acquireRelease(make, (timer) => Effect.promise(() => remove(timer))),
    path,
  )
}
