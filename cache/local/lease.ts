// Which processes have a cache open, and what they are using. Each keeps a file in `running/`, to which it adds the
// keys of the results that it looks at, so that a collection in another process leaves those alone.
import { appendFileSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs'
import { hostname, uptime } from 'node:os'
import { join } from 'node:path'
import { isRunning } from '../../system/process.ts'
import { CacheError } from '../errors.ts'
import { type Hash, splitHashes } from '../hash.ts'

const HOST = hostname().replace(/\W/g, '_')
/** Another machine's process cannot be asked whether it is alive. */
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

/** Allows for the clock being set meanwhile. */
const SLACK_MS = 60_000

function isAlive(path: string, host: string, { pid, since, isExclusive }: LeaseHolder): boolean {
  if (host !== HOST) return Date.now() - (statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0) < FOREIGN_LIFE_MS
  // Process numbers are used again after a restart, and a dead holder that wanted the cache to itself would stop every run.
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
    // Each side announces itself and then looks for the other, so at least one of them sees the other.
    for (;;) {
      writeFileSync(join(this.#folder, this.#name), '')
      const owner = isExclusive ? undefined : this.others().find((other) => other.isExclusive)
      if (!owner) return
      this.release()
      if (owner.name.startsWith(`${HOST}-${process.pid}-`)) {
        throw new CacheError(`This program is compacting the cache ${cache}. Await cacheCompact before using it.`)
      }
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, POLL_MS)
    }
  }

  /** The other living holders. Those that died are cleared away. */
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

  use(keys: readonly Hash[]): void {
    try {
      if (keys.length > 0) appendFileSync(join(this.#folder, this.#name), keys.join(''))
    } catch {
      // The disk is full, which the next commit will report. Whatever is collected meanwhile is made again.
    }
  }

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
