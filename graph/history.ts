import type { Hash } from '../cache/hash.ts'
import type { ParameterRecord, TaskRecord } from '../cache/runs.ts'
import type { Call } from './calls.ts'
import { fullHash } from './keys.ts'
import type { Identity } from './task.ts'

/** How a task came to have its value. */
export type Outcome = Pick<TaskRecord, 'outputHash' | 'isReused' | 'computed'>

/** Gathers the tasks of one run, for its record. */
export class History {
  readonly #tasks = new Map<Hash, TaskRecord>()

  /** @param written The parameters before they were decoded. */
  begin(
    key: Hash,
    { task, parameters }: Call,
    written: Call['parameters'],
    inputs: readonly Hash[],
    identity?: Identity,
  ): void {
    if (this.#tasks.has(key)) return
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

  end(key: Hash, outcome: Outcome): void {
    this.#tasks.set(key, { ...(this.#tasks.get(key) as TaskRecord), ...outcome })
  }

  get tasks(): TaskRecord[] {
    return [...this.#tasks.values()]
  }
}
