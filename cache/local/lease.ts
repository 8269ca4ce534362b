// Which processes have a cache open, and what they are using. Each keeps a file in `running/`, to which it adds the
// keys of the results that it looks at, so that a collection in another process leaves those alone.

import { appendFileSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs'
import { hostname, uptime } from 'node:os'
import { join } from 'node:path'
import { isRunning, sleepSync } from '../../system/process.ts'
import { CacheError } from '../errors.ts'
import { type Hash, splitHashes } from '../hash.ts'

const HOST = hostname().replace(/\W/g, '_')
/** We cannot ask whether another machine's process is alive, so its lease expires this long after its last change. */
const FOREIGN_LIFE_MS = 24 * 3600 * 1000
const POLL_MS = 50

export interface LeaseHolder {
  readonly name: string
  readonly pid: number
  /** In milliseconds since 1970. */
  readonly since: number
  /** Whether it wants the cache to itself. */
  readonly isExclusive: boolean
}

/** Allows for the system's clock having been adjusted since the lease was taken. */
const SLACK_MS = 60_000

function isAlive(path: string, host: string, { pid, since, isExclusive }: LeaseHolder): boolean {
  if (host !== HOST) return Date.now() - (statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0) < FOREIGN_LIFE_MS
  // Process ids are reused. A lease that is older than this process (if it has our id) or than the last boot (if it is
  // exclusive, and so would block every run) belongs to a dead one.
  const age = pid === process.pid ? process.uptime() : isExclusive ? uptime() : Infinity
  if (since < Date.now() - 1000 * age - SLACK_MS) return false
  return isRunning(pid)
}

export class Lease {
  readonly #folder: string
  readonly #name: string

  /** Waits while another process has the cache to itself. */
  constructor(cache: string, isExclusive = false) {
    this.#folder = join(cache, 'running')
    this.#name = [
      HOST,
      process.pid,
      Date.now(),
      isExclusive ? 'alone' : 'shared',
      crypto.randomUUID().slice(0, 8),
    ].join('-')
    mkdirSync(this.#folder, { recursive: true })
    // Each process writes its own lease before it looks for others, so of two that race at least one sees the other.
    for (;;) {
      writeFileSync(join(this.#folder, this.#name), '')
      const owner = isExclusive ? undefined : this.others().find((other) => other.isExclusive)
      if (!owner) return
      this.release()
      if (owner.name.startsWith(`${HOST}-${process.pid}-`)) {
        throw new CacheError(`This program is compacting the cache ${cache}. Await cacheCompact before using it.`)
      }
      sleepSync(POLL_MS)
    }
  }

  /** The other processes that have the cache open. The leases of dead ones are deleted. */
  others(): LeaseHolder[] {
    return readdirSync(this.#folder).flatMap((name) => {
      const [host, pid, since, mode] = name.split('-')
      if (name === this.#name || mode === undefined) return []
      const holder = { name, pid: Number(pid), since: Number(since), isExclusive: mode === 'alone' }
      if (isAlive(join(this.#folder, name), host, holder)) return [holder]
      rmSync(join(this.#folder, name), { force: true })
      return []
    })
  }

  /** Records that this process is using these results, so that no collection takes them. */
  use(keys: readonly Hash[]): void {
    try {
      if (keys.length > 0) appendFileSync(join(this.#folder, this.#name), keys.join(''))
    } catch {
      // The disk is full, which the next commit will report. Whatever is collected meanwhile is made again.
    }
  }

  /** The results that another process has said it is using. */
  keysOf({ name }: LeaseHolder): Hash[] {
    try {
      return splitHashes(readFileSync(join(this.#folder, name), 'latin1'))
    } catch {
      return []
    }
  }

  release(): void {
    rmSync(join(this.#folder, this.#name), { force: true })
  }
}
