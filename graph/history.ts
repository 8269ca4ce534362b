import type { Hash } from '../cache/hash.ts'
import type { ParameterRecord, TaskRecord, TaskResult } from '../cache/runs.ts'
import type { Call } from './calls.ts'
import type { TaskContext } from './context.ts'
import { type Handle, nameOf, originOf } from './handle.ts'
import { fullHash } from './keys.ts'
import { type Ancestor, factOf, filesRead, lineageOf } from './lineage.ts'
import { type AnyTask, type Identity, isStep, type Lineage, spokenName } from './task.ts'

/** How a task came to have its value. */
export type Outcome = Pick<TaskRecord, 'outputHash' | 'isReused' | 'file' | 'seconds'>

/** A task of this run, with what its record leaves out. */
export interface Entry {
  readonly record: TaskRecord
  readonly task: AnyTask
  /** False if only a running node asked for it. */
  readonly isDeclared: boolean
  /** In how many parts of its work the stage of its headline ran. */
  readonly parts: number
  /** Why its code cannot be part of a key. */
  readonly reason?: string
}

const MOST_LITERAL_CHARACTERS = 200

function literalOf(value: unknown): ParameterRecord | undefined {
  if (value === null || value === undefined) return undefined
  const isShort = typeof value !== 'object' && String(value).length <= MOST_LITERAL_CHARACTERS
  return { written: isShort ? value : undefined, hash: fullHash(value) }
}

/** Gathers the tasks of one run, for its record. */
export class History {
  readonly #declared: readonly Handle[]
  readonly #tasks = new Map<Hash, TaskRecord>()
  /** A task runs more than once if the graph is walked again. */
  readonly #contexts = new Map<Hash, TaskContext[]>()
  readonly #ancestors = new Map<Hash, Ancestor>()
  readonly #reasons = new Map<Hash, string | undefined>()
  readonly #keys = new WeakMap<Handle, Hash>()

  /** @param declared The handles that the targets are declared from, inputs first. */
  constructor(declared: readonly Handle[]) {
    this.#declared = declared
  }

  /**
   * @param call Its input has null in the place of other tasks' values.
   * @param written The parameters before they were decoded.
   */
  begin(
    handle: Handle,
    key: Hash,
    { task, input, parameters }: Call,
    written: Call['parameters'],
    { inputs, sources }: Pick<Ancestor, 'inputs' | 'sources'>,
    identity?: Identity,
  ): void {
    this.#keys.set(handle, key)
    if (this.#tasks.has(key)) return
    this.#ancestors.set(key, {
      task,
      parameters,
      declared: Reflect.get(originOf(handle), 'parameters'),
      inputs,
      sources,
      needs: () => this.#needsOf(key),
      files: new Set(),
    })
    this.#reasons.set(key, identity?.reason)
    const entries = Object.entries(parameters).map(([name, value]): [string, ParameterRecord] => [
      name,
      { written: written[name], hash: fullHash(value) },
    ])
    this.#tasks.set(key, {
      name: task.name,
      label: nameOf(handle) === task.name ? undefined : nameOf(handle),
      version: String(task.version ?? 1),
      code: identity?.code,
      unspoken: task.unspoken,
      isStep: (isStep(task) && nameOf(handle) === spokenName(task)) || undefined,
      key,
      inputs: [...new Set(inputs)],
      parameters: Object.fromEntries(entries),
      literal: literalOf(input),
      isReused: false,
      computed: {},
    })
  }

  end(key: Hash, outcome: Outcome, { spelt, sightings }: Pick<TaskResult, 'spelt' | 'sightings'>): void {
    Object.assign(this.#ancestors.get(key) as Ancestor, { spelt })
    const hashes = spelt && Object.fromEntries(Object.entries(spelt).map(([name, value]) => [name, fullHash(value)]))
    this.#tasks.set(key, { ...(this.#tasks.get(key) as TaskRecord), ...outcome, spelt: hashes, sightings })
  }

  conclude(key: Hash, facts: Ancestor['facts']): void {
    Object.assign(this.#ancestors.get(key) as Ancestor, { facts })
  }

  /** Records the name of a file that a running task reads. */
  read(handle: Handle, name: string): void {
    this.#ancestors.get(this.#keys.get(handle) ?? '')?.files.add(name)
  }

  /** The names of the files that a handle's task has read, itself or through what it asked for. */
  filesReadBy(handle: Handle): string[] {
    return filesRead(this.#keys.get(handle) ?? '', this.#ancestors)
  }

  #needsOf(key: Hash): Hash[] {
    const needed = (this.#contexts.get(key) ?? []).flatMap((context) => context.needed)
    return [...new Set(needed.flatMap((handle) => this.#keys.get(handle) ?? []))]
  }

  /** Follows what a running task uses and computes, in case it never ends or is never remembered. */
  watch(key: Hash, context: TaskContext): void {
    this.#contexts.set(key, [...(this.#contexts.get(key) ?? []), context])
  }

  get loose(): string {
    const forgotten = [...this.#contexts].filter(([key]) => !this.#tasks.get(key)?.outputHash)
    const uses = forgotten.flatMap(([, contexts]) => contexts.flatMap(({ uses }) => [...uses.values()]))
    return uses.flatMap((keys) => [...keys]).join('')
  }

  keyOf(handle: Handle): Hash | undefined {
    return this.#keys.get(handle)
  }

  lineage(handle: Handle): Lineage | undefined {
    const key = this.#keys.get(handle)
    if (key === undefined) return undefined
    const hash = this.#tasks.get(key)?.outputHash
    return { hash, calls: lineageOf(key, this.#ancestors), fact: (name) => factOf(name, key, this.#ancestors) }
  }

  /** Inputs first, and otherwise in the order of the graph's text, whichever happened to finish first. */
  get entries(): Entry[] {
    const declared = new Set(this.#declared.flatMap((handle) => this.#keys.get(handle) ?? []))
    const seen = new Set<Hash>()
    const entries: Entry[] = []
    const visit = (key: Hash): void => {
      if (seen.has(key) || !this.#tasks.has(key)) return
      seen.add(key)
      const entry = this.#entry(key, declared.has(key))
      for (const other of [...entry.record.inputs, ...(entry.record.needs ?? [])]) visit(other)
      entries.push(entry)
    }
    for (const key of [...declared, ...this.#tasks.keys()]) visit(key)
    return entries
  }

  #entry(key: Hash, isDeclared: boolean): Entry {
    const record = this.#tasks.get(key) as TaskRecord
    const { task } = this.#ancestors.get(key) as Ancestor
    const contexts = this.#contexts.get(key) ?? []
    const computed = new Map<string, number>()
    for (const [stage, count] of contexts.flatMap((context) => Object.entries(context.computed))) {
      computed.set(stage, (computed.get(stage) ?? 0) + count)
    }
    if (task.counted && record.seconds !== undefined) computed.set(task.counted, 1)
    const needs = this.#needsOf(key)
    return {
      record: { ...record, computed: Object.fromEntries(computed), needs: needs.length > 0 ? needs : undefined },
      task,
      isDeclared,
      parts: new Set(contexts.flatMap(({ parts }) => [...(parts.get(task.headline?.stage ?? '') ?? [])])).size,
      reason: this.#reasons.get(key),
    }
  }
}
