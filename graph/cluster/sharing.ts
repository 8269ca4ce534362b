// Pushes whatever a run computes or reuses to the shared store.
import * as Cause from 'effect/Cause'
import * as Effect from 'effect/Effect'
import type { Hash } from '../../cache/hash.ts'
import { artifactsIn } from '../../cache/local/reachable.ts'
import type { Store } from '../../cache/local/store.ts'
import type { Remote } from '../../cache/remote/remote.ts'
import type { Events } from '../core/events.ts'
import type { StoreView } from '../core/stage.ts'
import type { Reporter } from '../report/reporter.ts'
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
  const sharing = new Sharing(store, view, remote, reporter, commit)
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
  readonly #view: StoreView
  readonly #reporter: Reporter
  readonly #commit: () => Promise<void>
  readonly #timer: NodeJS.Timeout
  readonly #all = new Set<Hash>()
  readonly #shared = new Set<Hash>()
  #keys: Hash[] = []
  #data: unknown[] = []
  #latest: Promise<unknown> = Promise.resolve()

  constructor(store: Store, view: StoreView, remote: Remote, reporter: Reporter, commit: () => Promise<void>) {
    this.#store = store
    this.#view = view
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
      if (!this.#shared.has(key)) this.#keys.push(key)
      this.#all.add(key)
    }
    if (data) this.#data.push(data)
  }

  /** Notes results that a worker has just pushed, so that they are not looked over until the run ends. */
  markShared(keys: Iterable<Hash>): void {
    for (const key of keys) this.#shared.add(key)
  }

  /**
   * Adds the artifacts that a job names and the store lacks. Most came from workers, and then the job need not wait for
   * a commit.
   */
  offer(data: unknown): void {
    const isThere = (hash: Hash): boolean =>
      this.remote.has('b', hash) || (this.remote.has('a', hash) && !this.#view.artifact(hash)?.kept)
    const lacking = [...artifactsIn(data).values()].filter(({ hash }) => !isThere(hash))
    if (lacking.length > 0) this.use([], lacking)
  }

  /** Pushes everything that `use` was given before this call. */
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

  /** Pushes all of the run's results once more, since some may have been found damaged in the shared store. */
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
