// Gathers the tasks of one run from the engine's events, for the run's record and for the HISTORY of its exports.
import { basename } from 'node:path'
import { Service } from 'effect/Context'
import * as Effect from 'effect/Effect'
import type { Hash } from '../../cache/hash.ts'
import type { ParameterRecord, TaskRecord, TaskResult } from '../../cache/runs.ts'
import type { Listener } from '../core/events.ts'
import { declaredHandles, type Handle, handlesIn, isHandle, mapHandles, nameOf, originOf } from '../core/handle.ts'
import { fullHash } from '../core/keys.ts'
import { CurrentTask } from '../core/running-task.ts'
import { type Call, callOf, type KeyedCall, publicName, type TaskRun } from '../core/task.ts'
import type { Trace } from '../core/trace.ts'
import { type AnyTask, isStep } from '../define-task.ts'
import { isPreview } from '../preview.ts'
import { productNames, productOf } from '../report/products.ts'
import { canonicalParameters, factOf, filesRead, type LineageTask, lineageOf, type Outcome } from './lineage.ts'

/** What made a value. */
export interface Lineage {
  /** The hash of the value, if its task is cached. */
  readonly hash?: Hash
  /** One line for each call that led to the value, inputs first. */
  readonly calls: readonly string[]
  /** Looks up one of the `facts` in the nearest upstream tasks that give it. Returns each distinct value once. */
  fact?(name: string): unknown[]
}

/** A task of this run, with what its record leaves out. */
export interface HistoryEntry {
  readonly record: TaskRecord
  readonly task: AnyTask
  /** False if it is not in the graph's text, and was only requested by a running task. */
  readonly isDeclared: boolean
  /** The number of parts of its work, such as planes, in which the stage named by its `headline` ran. */
  readonly parts: number
  /** For a user's node that is not cached: why its code could not be hashed. */
  readonly reason?: string
}

/** All that is known of the task with one key. */
interface TrackedTask extends Outcome {
  readonly task: AnyTask
  record: TaskRecord
  readonly reason?: string
  /** A task runs more than once if the graph is walked again. */
  readonly runs: TaskRun[]
  /** How many nodes it computed, by stage. */
  readonly computed: Record<string, number>
  /** The parts of its work, such as planes, in which the stage of its headline ran. */
  readonly parts: Set<number>
}

const MAX_LITERAL_CHARACTERS = 200

function literalOf(value: unknown): ParameterRecord | undefined {
  if (value === null || value === undefined) return undefined
  const isShort = typeof value !== 'object' && String(value).length <= MAX_LITERAL_CHARACTERS
  return { written: isShort ? value : undefined, hash: fullHash(value) }
}

const keysOf = (calls: readonly LineageTask[]): Hash[] => [...new Set(calls.map(({ key }) => key))]

export class History {
  readonly #declared: readonly Handle[]
  readonly #params: ReadonlyMap<string, unknown>
  readonly #targets: unknown
  readonly #tasks = new Map<Hash, TrackedTask>()
  readonly #calls = new Map<Handle, LineageTask>()
  /** The stage calls that a preview computed. Each counts for the first task that then reuses it. */
  readonly #previewed = new Set<Hash>()

  /** @param declared The handles that the targets are declared from, inputs first. */
  constructor(declared: readonly Handle[], params: ReadonlyMap<string, unknown>, targets?: unknown) {
    this.#declared = declared
    this.#targets = targets
    this.#params = params
  }

  readonly listener: Listener = (event) => {
    if (event.type === 'keyed') return isPreview(event.call.handle) || this.add(event.call)
    if (event.type === 'traced' && isPreview(event.task.call.handle)) {
      for (const { key, seconds } of event.trace.visits) if (seconds !== undefined) this.#previewed.add(key)
    }
    const key = 'call' in event ? event.call.key : 'task' in event ? event.task.call.key : undefined
    const known = this.#tasks.get(key ?? '')
    if (!known) return
    if (event.type === 'reused') end(known, { outputHash: event.record.outputHash, isReused: true }, event.record)
    else if (event.type === 'started') known.runs.push(event.task)
    else if (event.type === 'traced') countComputed(known, event.trace, this.#previewed, event.part)
    else if (event.type === 'read') known.files.add(basename(event.path))
    else if (event.type === 'exported') {
      known.record = { ...known.record, file: event.record }
    } else if (event.type === 'finished') {
      const { canonical, fingerprints, isUpToDate } = event.task
      const own = known.task.reportRow && !isUpToDate ? { seconds: event.seconds } : {}
      end(known, { isReused: false, ...own }, { spelt: canonical, sightings: fingerprints })
    } else if (event.type === 'stored') known.record = { ...known.record, outputHash: event.record.outputHash }
    else if (event.type === 'resolved') known.facts = known.task.facts?.(event.value)
  }

  add(call: Omit<KeyedCall, 'declared' | 'input'>): void {
    const { handle, task, key, parameters } = call
    const declared = callOf(handle) as Call
    const sources = this.#callsIn(declared.input)
    const inputs = [...sources, ...this.#callsIn(declared.parameters)]
    const outcome = this.#tasks.get(key) ?? this.#track(call, declared, inputs)
    const all = Reflect.get(originOf(handle), 'parameters')
    this.#calls.set(handle, { task, key, parameters, declared: all, inputs, sources, outcome })
  }

  #callsIn(value: unknown): LineageTask[] {
    return handlesIn(value).flatMap((handle) => this.#calls.get(handle) ?? [])
  }

  #track(call: Omit<KeyedCall, 'declared' | 'input'>, declared: Call, inputs: readonly LineageTask[]): TrackedTask {
    const { handle, key, parameters, written, identity } = call
    const task: AnyTask = call.task
    const literal = mapHandles(declared.input, (other) => {
      const origin = originOf(other)
      return origin.kind === 'param' ? this.#params.get(origin.name) : null
    })
    const entries = Object.entries(parameters).map(([name, value]): [string, ParameterRecord] => [
      name,
      { written: written[name], hash: fullHash(value) },
    ])
    const runs: TaskRun[] = []
    const tracked: TrackedTask = {
      task,
      needs: () => this.#callsIn(runs.map(({ needed }) => needed)),
      files: new Set(),
      reason: identity?.reason,
      runs,
      computed: {},
      parts: new Set(),
      record: {
        name: task.name,
        label: nameOf(handle) === task.name ? undefined : nameOf(handle),
        version: String(task.version ?? 1),
        code: identity?.code,
        unspoken: task.internal,
        isStep: (isStep(task) && nameOf(handle) === publicName(task)) || undefined,
        key,
        inputs: keysOf(inputs),
        parameters: Object.fromEntries(entries),
        literal: literalOf(literal),
        isReused: false,
        computed: {},
      },
    }
    this.#tasks.set(key, tracked)
    return tracked
  }

  /** The names of the files that a handle's task has read, itself or through what it asked for. */
  filesReadBy(handle: Handle): string[] {
    return this.#callsIn(handle).flatMap(filesRead)
  }

  /** The keys of the stage calls used by tasks that did not finish or are not cached, as one string. */
  get loose(): string {
    const forgotten = [...this.#tasks.values()].filter(({ record }) => !record.outputHash)
    const uses = forgotten.flatMap(({ runs }) => runs.flatMap(({ uses }) => [...uses.values()]))
    return uses.flatMap((keys) => [...keys]).join('')
  }

  /** What a handle's task asked for while it ran. */
  requestsOf(handle: Handle): Handle[] {
    return this.#tasks.get(this.keyOf(handle) ?? '')?.runs.flatMap(({ needed }) => needed) ?? []
  }

  /** The parameters of a handle's task, as HISTORY lists them. */
  parametersOf(handle: Handle): [name: string, value: unknown][] {
    return this.#callsIn(handle).flatMap(canonicalParameters)
  }

  keyOf(handle: Handle): Hash | undefined {
    return this.#calls.get(handle)?.key
  }

  lineage(value: unknown): Lineage | undefined {
    const last = isHandle(value) ? this.#calls.get(value) : undefined
    if (!last) return undefined
    const hash = this.#tasks.get(last.key)?.record.outputHash
    return { hash, calls: lineageOf(last), fact: (name) => factOf(name, last) }
  }

  /** By a task's key, the names of the products that its handles come from. */
  #productsByKey(): Map<Hash, string[]> {
    const names = productNames(declaredHandles([this.#declared, [...this.#calls.keys()]]), this.#targets, this.#params)
    const byKey = new Map<Hash, string[]>()
    for (const [handle, { key }] of this.#calls) {
      const [name, known = []] = [names.get(productOf(handle) as Handle), byKey.get(key)]
      if (name && !known.includes(name)) byKey.set(key, [...known, name].sort())
    }
    return byKey
  }

  /** Inputs first, and otherwise in the order of the graph's text, whichever happened to finish first. */
  get entries(): HistoryEntry[] {
    const declared = new Set(keysOf(this.#callsIn(this.#declared)))
    const products = this.#productsByKey()
    const seen = new Set<Hash>()
    const entries: HistoryEntry[] = []
    const visit = (key: Hash): void => {
      const known = this.#tasks.get(key)
      if (seen.has(key) || !known) return
      seen.add(key)
      const { record, task, reason, parts } = known
      const needs = keysOf(known.needs())
      for (const other of [...record.inputs, ...needs]) visit(other)
      const computed = {
        ...known.computed,
        ...(task.reportRow && record.seconds !== undefined && { [task.reportRow]: 1 }),
      }
      const whole = { ...record, computed, products: products.get(key), needs: needs.length > 0 ? needs : undefined }
      entries.push({ record: whole, task, isDeclared: declared.has(key), parts: parts.size, reason })
    }
    for (const key of [...declared, ...this.#tasks.keys()]) visit(key)
    return entries
  }
}

function end(known: TrackedTask, outcome: Partial<TaskRecord>, result: Pick<TaskResult, 'spelt' | 'sightings'>): void {
  const { spelt, sightings } = result
  const hashes = spelt && Object.fromEntries(Object.entries(spelt).map(([name, value]) => [name, fullHash(value)]))
  known.canonical = spelt
  known.record = { ...known.record, ...outcome, spelt: hashes, sightings }
}

function countComputed(
  { task, computed, parts }: TrackedTask,
  { visits }: Trace,
  previewed: Set<Hash>,
  part: number | undefined,
): void {
  for (const { stage, key, seconds } of visits) {
    if (!stage || (seconds === undefined && !previewed.delete(key))) continue
    computed[stage] = (computed[stage] ?? 0) + 1
    if (part !== undefined && stage === task.headline?.stage) parts.add(part)
  }
}

/** The history of the run so far, for exports. */
export class RunHistory extends Service<RunHistory, Pick<History, 'lineage'>>()('recube/RunHistory') {}

/** The lineage of the handle that the running task was given as the property `name` of its input. */
export const lineageOfInput = Effect.fnUntraced(function* (name: string) {
  const [history, { call }] = [yield* RunHistory, yield* CurrentTask]
  return history.lineage(Reflect.get(Object(callOf(call.handle)?.input), name))
})
