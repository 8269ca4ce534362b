// A run's dealings with a shared store: it is given whatever the run computes or reuses.
import { mkdir, rm, utimes } from 'node:fs/promises'
import { join } from 'node:path'
import * as Effect from 'effect/Effect'
import type * as Scope from 'effect/Scope'
import type { Hash } from '../cache/hash.ts'
import { ABANDONED_MS } from '../cache/remote/collect.ts'
import { type RemotePlace, scratchFolder } from '../cache/remote/folder.ts'
import type { Remote } from '../cache/remote/remote.ts'
import type { Store } from '../cache/store.ts'
import { type Failure, toFailure } from './errors.ts'
import { missingEntries } from './publish.ts'
import type { Tally } from './report.ts'

/** How often a long run's results so far are shared. */
const PUBLISH_MILLISECONDS = 30_000

export class Sharing {
  readonly remote: Remote
  readonly #store: Store
  readonly #tally: Tally
  readonly #flush: () => Promise<void>
  readonly #timer: NodeJS.Timeout
  readonly #all = new Set<Hash>()
  #keys: Hash[] = []
  #data: unknown[] = []
  #latest: Promise<unknown> = Promise.resolve()

  /** @param flush Commits what the main thread has made. */
  constructor(store: Store, remote: Remote, tally: Tally, flush: () => Promise<void>) {
    this.#store = store
    this.remote = remote
    this.#tally = tally
    this.#flush = flush
    this.#timer = setInterval(() => this.#publishOrWarn(), PUBLISH_MILLISECONDS).unref()
    tally.traffic = { fetchedBytes: 0, pushedBytes: 0 }
  }

  async start(): Promise<void> {
    const { folder } = this.remote.place
    for (const name of await this.remote.scan()) {
      this.#tally.say(
        'note',
        `The pack ${name} in ${folder} is damaged, and is passed over. recube cache gc --remote removes it.`,
      )
    }
  }

  /** Adds results, and the artifacts that `data` names, to what is next published. */
  use(keys: Iterable<Hash>, data?: unknown): void {
    if (this.remote.place.isReadOnly) return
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
      await this.#flush()
      this.#store.refresh()
      const { bytes } = await this.remote.add(missingEntries(this.#store, this.remote, keys, data))
      this.#tally.countPushed(bytes)
    })
    this.#latest = next.catch(() => {})
    return next
  }

  #publishOrWarn(): Promise<void> {
    return this.publish().catch((error: Error) => this.#tally.say('warning', error.message))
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
export function temporaryFolder(place: RemotePlace): Effect.Effect<string, Failure, Scope.Scope> {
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
