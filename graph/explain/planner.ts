// Decides the status, the causes and the cost of each task of a plan.
import { basename } from 'node:path'
import { type Hash, splitHashes } from '../../cache/hash.ts'
import type { Cause, TaskRecord } from '../../cache/runs.ts'
import { exportStamp } from '../../system/stamp.ts'
import type { StoreView } from '../core/stage.ts'
import { publicName } from '../core/task.ts'
import { isMetadataOnly } from '../define-task.ts'
import type { HistoryEntry } from '../history/history.ts'
import { labelIn } from '../inspect/relations.ts'
import { Comparison, type GraphChange, hasRun } from './compare.ts'
import { oneLine } from './format.ts'
import type { PreviousRun } from './previous-run.ts'

export interface PlannedTask {
  /** Such as `split` or `tclean.clean`. */
  readonly name: string
  /** `maybe` if it depends on a result that is not known yet. A task that runs still reuses what nodes it can. */
  readonly status: 'cached' | 'run' | 'maybe'
  /**
   * How many stage calls it is made of, by stage. The counts come from its cached result, or else from the last run.
   */
  readonly stages: Record<string, number>
  /** The file that it exports, if that is known. */
  readonly file?: string
  readonly causes: string[]
  /** The tasks whose results it needs and which are not known yet. */
  readonly waitsFor: string[]
  /** The estimated time, assuming that nothing can be reused. Null if no cost has been recorded. */
  readonly seconds: number | null
}

export interface RunPlan {
  readonly tasks: PlannedTask[]
  readonly causes: Pick<Cause, 'kind' | 'text'>[]
  /** The recorded cost of the tasks that will run, and of those that may run too. Null if none is recorded. */
  readonly seconds: number | null
  readonly maybeSeconds: number | null
  readonly params: Record<string, unknown>
  readonly warnings: string[]
}

/** The keys of a task's nodes, by stage. */
export type StageKeys = ReadonlyMap<string, readonly Hash[]>

const COLLECTED = 'cached bytes were collected'

export class Planner {
  readonly #view: StoreView
  readonly #comparison: Comparison
  readonly #previous: PreviousRun
  readonly #values: ReadonlyMap<Hash | undefined, unknown>

  constructor(
    view: StoreView,
    entries: HistoryEntry[],
    previous: PreviousRun,
    values: ReadonlyMap<Hash | undefined, unknown>,
  ) {
    this.#view = view
    this.#comparison = new Comparison(entries, previous, true)
    this.#previous = previous
    this.#values = values
  }

  usesOf(key: Hash): StageKeys {
    const record = this.#view.result(key) ?? this.#view.result(this.#comparison.matches.get(key)?.key ?? key)
    return new Map(Object.entries(record?.uses ?? {}).map(([stage, keys]) => [stage, splitHashes(keys)]))
  }

  /** The path that an export writes. It is in the value of one of the export's internal inputs. */
  #fileOf({ record, task }: HistoryEntry): string | undefined {
    if (!task.writes) return undefined
    const paths = record.inputs.map((key) => Reflect.get(Object(this.#values.get(key)), 'path'))
    return paths.filter((path) => typeof path === 'string').at(-1)
  }

  #hasInputs(record: TaskRecord): boolean {
    return record.inputs.every((key) => this.#values.has(key))
  }

  #status(entry: HistoryEntry, changes: readonly GraphChange[], isEmpty: boolean): PlannedTask['status'] {
    const { record, task } = entry
    if (record.isReused) return 'cached'
    if (isEmpty) return 'run'
    const own = changes.filter(({ origins }) => origins.includes(entry)).map(({ kind }) => kind)
    const isInDoubt = changes.length > 0 && changes.every(({ kind }) => kind === 'touched')
    if (task.delegates && this.#values.has(record.key)) return 'cached'
    if (isMetadataOnly(task) && this.#values.has(record.key)) {
      return hasRun(entry) || changes.some(({ kind }) => kind !== 'touched' && kind !== 'first') ? 'run' : 'cached'
    }
    const path = this.#fileOf(entry)
    if (path) {
      const old = this.#comparison.matches.get(record.key)
      const state = this.#previous.files.get(path)
      if (state === 'missing' || exportStamp(path) === undefined) return 'run'
      // The file's HISTORY lists the calls, so it may be rewritten even if the image is unchanged.
      if (old?.key === record.key) return state || changes.some(({ kind }) => kind !== 'touched') ? 'maybe' : 'cached'
      if (!old) return 'maybe'
    }
    if (isInDoubt) return 'maybe'
    const isChanged = own.some((kind) => ['parameter', 'code', 'graph', 'uncached'].includes(kind))
    return this.#hasInputs(record) || isChanged ? 'run' : 'maybe'
  }

  #isCollected(key: Hash): boolean {
    const keys = [key, ...[...this.usesOf(key).values()].flat()]
    return keys.some((used) => this.#view.result(used)?.kept.some((hash) => !this.#view.artifact(hash)?.kept))
  }

  #changesByTask(): Map<HistoryEntry, GraphChange[]> {
    const byTask = new Map(this.#comparison.entries.map((entry) => [entry, [] as GraphChange[]]))
    for (const change of this.#comparison.changes) {
      for (const entry of this.#comparison.reach(change.origins)) byTask.get(entry)?.push(change)
    }
    return byTask
  }

  plan(threads: number, isEmpty: boolean): Omit<RunPlan, 'params' | 'warnings'> {
    const comparison = this.#comparison
    const entries = comparison.entries.filter(({ task, isDeclared }) => isDeclared && !task.internal)
    const before = this.#changesByTask()
    for (const entry of entries) {
      const { record, task } = entry
      const path = this.#fileOf(entry)
      const state = path && this.#previous.files.get(path)
      if (state) {
        comparison.add('export', `${basename(path)} ${state === 'missing' ? 'is missing' : 'was touched or edited'}`, [
          entry,
        ])
      } else if (
        !path &&
        !isMetadataOnly(task) &&
        !this.#values.has(record.key) &&
        this.#hasInputs(record) &&
        !before.get(entry)?.length
      ) {
        comparison.add('bytes', `the cache has no result of ${publicName(task)}`, [entry])
      }
    }
    const changes = this.#changesByTask()
    const statuses = new Map(entries.map((entry) => [entry, this.#status(entry, changes.get(entry) ?? [], isEmpty)]))

    // Collected bytes matter only to a task that has to read them.
    const read = new Set<Hash>()
    for (const entry of [...entries].reverse()) {
      const { key, inputs, isReused } = entry.record
      if (statuses.get(entry) !== 'cached' || read.has(key)) for (const input of inputs) read.add(input)
      if (!isReused || !read.has(key) || !this.#isCollected(key)) continue
      statuses.set(entry, 'maybe')
      comparison.add('bytes', COLLECTED, [])
      changes.set(entry, [{ kind: 'bytes', text: COLLECTED, origins: [] }])
    }

    const costed = new Set<Hash>()
    /**
     * For each task whose value is unknown, the names of the tasks to wait for. An internal task passes on its inputs'
     * names.
     */
    const unknown = new Map<Hash, string[]>()
    const waitsOf = ({ inputs }: TaskRecord): string[] => [...new Set(inputs.flatMap((key) => unknown.get(key) ?? []))]
    for (const { record, task } of comparison.entries) {
      if (!this.#values.has(record.key)) unknown.set(record.key, task.internal ? waitsOf(record) : [labelIn(record)])
    }
    const isListed = (entry: HistoryEntry): boolean =>
      !entry.record.isStep || entry.task.reportRow !== undefined || statuses.get(entry) !== 'cached'
    const listed = entries.filter(isListed)
    const rows = listed.map((entry): PlannedTask => {
      const { record, task } = entry
      const status = statuses.get(entry) as PlannedTask['status']
      const uses = this.usesOf(record.key)
      const counts = [...uses].filter(([stage]) => stage !== '').map(([stage, keys]) => [stage, keys.length])
      return {
        name: labelIn(record),
        status,
        stages: Object.fromEntries(task.reportRow ? [[task.reportRow, 1]] : counts),
        file: this.#fileOf(entry),
        causes: status === 'cached' ? [] : (changes.get(entry) ?? []).map(({ text }) => text),
        waitsFor: waitsOf(record),
        seconds: status === 'cached' ? 0 : this.#cost(entry, uses, threads, costed),
      }
    })
    const tasks = joinRows(listed, rows)
    const total = (wanted: PlannedTask['status']): number | null => {
      const some = tasks.filter(({ status }) => status === wanted)
      if (some.length > 0 && some.every(({ seconds }) => seconds === null)) return null
      return some.reduce((sum, { seconds }) => sum + (seconds ?? 0), 0)
    }
    const causes = comparison.changes.map(({ kind, text }) => ({ kind, text: oneLine(text) }))
    return { tasks, causes, seconds: total('run'), maybeSeconds: total('maybe') }
  }

  /** @param costed The stage calls that earlier tasks' estimates already include. */
  #cost({ record, task }: HistoryEntry, uses: StageKeys, threads: number, costed: Set<Hash>): number | null {
    const old = this.#comparison.matches.get(record.key)
    if (!old) return null
    if (task.reportRow) return old.seconds ?? this.#view.result(old.key)?.seconds ?? null
    const keys = [...uses.values()].flat().filter((key) => !costed.has(key))
    for (const key of keys) costed.add(key)
    const seconds = keys.reduce((sum, key) => sum + (this.#view.result(key)?.seconds ?? 0), 0)
    // Take the larger estimate. The task's wall time includes work outside its stages, such as reading the input, but
    // may come from a run that reused most of them.
    return Math.max(seconds / Math.max(1, Math.min(threads, keys.length)), this.#view.result(old.key)?.seconds ?? 0)
  }
}

const STATUSES = ['run', 'maybe', 'cached'] as const

/** Merges consecutive tasks that have one name into one row, such as those that draw a picture and then write it. */
function joinRows(entries: readonly HistoryEntry[], rows: readonly PlannedTask[]): PlannedTask[] {
  const joined = new Map<Hash, { entry: HistoryEntry; row: PlannedTask }>()
  for (const [index, entry] of entries.entries()) {
    let row = rows[index]
    for (const key of isMetadataOnly(entry.task) ? [] : entry.record.inputs) {
      const { entry: input, row: before } = joined.get(key) ?? {}
      if (!input || before?.name !== row.name || isMetadataOnly(input.task) || input.task.name === entry.task.name)
        continue
      joined.delete(key)
      const { status } = row
      row = {
        ...row,
        status: STATUSES.find((one) => one === status || one === before.status) ?? status,
        stages: { ...before.stages, ...row.stages },
        causes: [...new Set([...before.causes, ...row.causes])],
        waitsFor: [...new Set([...before.waitsFor, ...row.waitsFor])].filter((name) => name !== before.name),
        seconds: before.seconds === null && row.seconds === null ? null : (before.seconds ?? 0) + (row.seconds ?? 0),
      }
    }
    joined.set(entry.record.key, { entry, row })
  }
  return [...joined.values()].map(({ row }) => row)
}
