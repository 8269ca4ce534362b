// Tracks the workers that can serve a run, and warns the user of those that cannot.
import type { Hash } from '../../cache/hash.ts'
import { RunError } from '../core/errors.ts'
import type { Reporter } from '../report/reporter.ts'
import type { MissingPath } from './messages.ts'
import { type Compatibility, incompatibilityOf, type WorkerInfo } from './worker-registry.ts'

/** How long to wait before warning that nobody serves the run, since workers or Redis may only be starting. */
const GRACE_MILLISECONDS = 2000

export class Workers {
  readonly #compatibility: Compatibility
  readonly #reporter: Reporter
  readonly #queue: string
  readonly #wait: number
  #workers: readonly WorkerInfo[] = []
  /** The names of the workers that cannot see each path. */
  readonly #missingOn = new Map<string, Set<string>>()
  #aloneSince: number | undefined

  /** @param wait How long work may wait with no one to do it, in milliseconds. */
  constructor(compatibility: Compatibility, reporter: Reporter, queue: string, wait: number) {
    this.#compatibility = compatibility
    this.#reporter = reporter
    this.#queue = queue
    this.#wait = wait
  }

  get threads(): number {
    return this.#workers.reduce((sum, { threads }) => sum + threads, 0)
  }

  update(registry: readonly WorkerInfo[]): void {
    this.#workers = registry.filter((worker) => {
      const problem = incompatibilityOf(worker, this.#compatibility)
      if (problem) this.#reporter.remark('warning', problem)
      return !problem
    })
  }

  noteMissingPath({ worker, path }: MissingPath): void {
    this.#missingOn.set(path, (this.#missingOn.get(path) ?? new Set<string>()).add(worker))
    this.#reporter.remark(
      'warning',
      `The worker ${worker} cannot see ${path}, so that work is done elsewhere. Mount it there under the same path.`,
    )
  }

  /** Whether some worker may be able to read this path. False once every worker has reported it missing. */
  maySee(path: string): boolean {
    const without = this.#missingOn.get(path)
    return !without || this.#workers.some(({ name }) => !without.has(name))
  }

  hasNode(code: Hash): boolean {
    return this.#workers.some(({ nodes }) => nodes.includes(code))
  }

  /** Warns while work waits for a worker or for Redis, and gives an error when it has waited too long. */
  checkWaiting(hasWork: boolean, isConnected: boolean): RunError | undefined {
    this.#aloneSince = hasWork && (!isConnected || this.threads === 0) ? (this.#aloneSince ?? Date.now()) : undefined
    if (this.#aloneSince === undefined) return undefined
    const waited = Date.now() - this.#aloneSince
    const problem = isConnected
      ? `No worker serves this run on ${this.#queue}. Start one with recube worker, and the same --queue and --remote.`
      : `The queue ${this.#queue} no longer answers. Start redis-server there again.`
    if (waited >= this.#wait) return new RunError(`${problem} Finished work is kept. To wait longer, raise --wait.`)
    if (waited >= GRACE_MILLISECONDS)
      this.#reporter.remark('warning', `${problem} The run waits up to ${this.#wait / 1000} s.`)
    return undefined
  }
}
