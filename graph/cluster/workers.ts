// What a submitter knows of its workers, and tells the user of them.
import type { Hash } from '../../cache/hash.ts'
import { RunError } from '../core/errors.ts'
import type { Tally } from '../report/report.ts'
import type { MissingPath } from './messages.ts'
import { type Compatibility, objectionTo, type Presence } from './worker-registry.ts'

/** Workers that are starting, or a Redis that is restarting, are not worth a warning. */
const GRACE_MILLISECONDS = 2000

export class Workers {
  readonly #compatibility: Compatibility
  readonly #tally: Tally
  readonly #queue: string
  readonly #wait: number
  #workers: readonly Presence[] = []
  /** The names of the workers that cannot see each path. */
  readonly #blind = new Map<string, Set<string>>()
  #aloneSince: number | undefined

  /** @param wait How long work may wait with no one to do it, in milliseconds. */
  constructor(compatibility: Compatibility, tally: Tally, queue: string, wait: number) {
    this.#compatibility = compatibility
    this.#tally = tally
    this.#queue = queue
    this.#wait = wait
  }

  get threads(): number {
    return this.#workers.reduce((sum, { threads }) => sum + threads, 0)
  }

  update(registry: readonly Presence[]): void {
    this.#workers = registry.filter((worker) => {
      const objection = objectionTo(worker, this.#compatibility)
      if (objection) this.#tally.say('warning', objection)
      return !objection
    })
  }

  hear({ worker, path }: MissingPath): void {
    this.#blind.set(path, (this.#blind.get(path) ?? new Set<string>()).add(worker))
    this.#tally.say(
      'warning',
      `The worker ${worker} cannot see ${path}, so that work is done elsewhere. Mount it there under the same path.`,
    )
  }

  /** False once every worker has said that it cannot. */
  maySee(path: string): boolean {
    const blind = this.#blind.get(path)
    return !blind || this.#workers.some(({ name }) => !blind.has(name))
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
      this.#tally.say('warning', `${problem} The run waits up to ${this.#wait / 1000} s.`)
    return undefined
  }
}
