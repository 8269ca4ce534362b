// Which processes have a cache open, and what they are using. Each keeps a file in `running/`, to which it adds the
// keys of the results that it looks at, so that a collection in another process leaves those alone.
import { appendFileSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs'
import { hostname } from 'node:os'
import { join } from 'node:path'
import { type Hash, splitHashes } from './hash.ts'

const HOST = hostname().replace(/\W/g, '_')
/** Another machine's process cannot be asked whether it is alive. */
const FOREIGN_LIFE_MS = 24 * 3600 * 1000
const POLL_MS = 50

export interface Holder {
  readonly name: string
  readonly pid: number
  /** In milliseconds since 1970. */
  readonly since: number
  /** Whether it wants the cache to itself. */
  readonly isExclusive: boolean
}

function isAlive(path: string, host: string, pid: number): boolean {
  if (host !== HOST) return Date.now() - (statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0) < FOREIGN_LIFE_MS
  try {
    return process.kill(pid, 0)
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM'
  }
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
      if (isExclusive || !this.others().some((other) => other.isExclusive && other.pid !== process.pid)) return
      this.release()
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, POLL_MS)
    }
  }

  /** The other living holders. Those that died are cleared away. */
  others(): Holder[] {
    return readdirSync(this.#folder).flatMap((name) => {
      const [host, pid, since, mode] = name.split('-')
      if (name === this.#name || mode === undefined) return []
      if (isAlive(join(this.#folder, name), host, Number(pid))) {
        return [{ name, pid: Number(pid), since: Number(since), isExclusive: mode === 'alone' }]
      }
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

  keysOf({ name }: Holder): Hash[] {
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
