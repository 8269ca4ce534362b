import type { Hash } from '../cache/hash.ts'
import type { ParameterRecord, TaskRecord } from '../cache/runs.ts'
import type { Call } from './calls.ts'
import type { Handle } from './handle.ts'
import { fullHash } from './keys.ts'
import { type Ancestor, lineageOf } from './lineage.ts'
import type { Identity, Lineage } from './task.ts'

/** How a task came to have its value. */
export type Outcome = Pick<TaskRecord, 'outputHash' | 'isReused' | 'computed'>

/** Gathers the tasks of one run, for its record. */
export class History {
  readonly #tasks = new Map<Hash, TaskRecord>()
  readonly #uses = new Map<Hash, ReadonlyMap<string, ReadonlySet<Hash>>>()
  readonly #ancestors = new Map<Hash, Ancestor>()
  readonly #keys = new WeakMap<Handle, Hash>()

  /** @param written The parameters before they were decoded. */
  begin(
    handle: Handle,
    key: Hash,
    { task, parameters }: Call,
    written: Call['parameters'],
    inputs: readonly Hash[],
    identity?: Identity,
  ): void {
    this.#keys.set(handle, key)
    if (this.#tasks.has(key)) return
    this.#ancestors.set(key, { task, input: undefined, parameters, inputs })
    const entries = Object.entries(parameters).map(([name, value]): [string, ParameterRecord] => [
      name,
      { written: written[name], hash: fullHash(value) },
    ])
    this.#tasks.set(key, {
      name: task.name,
      version: String(task.version ?? 1),
      code: identity?.code,
      key,
      inputs: [...new Set(inputs)],
      parameters: Object.fromEntries(entries),
      isReused: false,
      computed: {},
    })
  }

  end(key: Hash, outcome: Outcome, spelt: Ancestor['spelt']): void {
    Object.assign(this.#ancestors.get(key) as Ancestor, { spelt })
    this.#tasks.set(key, { ...(this.#tasks.get(key) as TaskRecord), ...outcome })
  }

  /** Follows the keys that a running task uses, in case it is never remembered. */
  watch(key: Hash, uses: ReadonlyMap<string, ReadonlySet<Hash>>): void {
    this.#uses.set(key, uses)
  }

  get loose(): string {
    const forgotten = [...this.#uses].filter(([key]) => !this.#tasks.get(key)?.outputHash)
    return forgotten.flatMap(([, uses]) => [...uses.values()].flatMap((keys) => [...keys])).join('')
  }

  lineage(handle: Handle): Lineage | undefined {
    const key = this.#keys.get(handle)
    return key === undefined
      ? undefined
      : { hash: this.#tasks.get(key)?.outputHash, calls: lineageOf(key, this.#ancestors) }
  }

  get tasks(): TaskRecord[] {
    return [...this.#tasks.values()]
  }
}
