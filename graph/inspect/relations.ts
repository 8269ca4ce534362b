// Finds what a hash stands for, and the tasks and runs that use it. There is no reverse index, since keeping one would
// slow every run. Hashes are stored as text, so the packed records are searched for them instead.

import { existsSync } from 'node:fs'
import type { Hash } from '../../cache/hash.ts'
import { findHash, findRun, type HashMatch } from '../../cache/local/lookup.ts'
import { artifactsIn, keysOfRun } from '../../cache/local/reachable.ts'
import type { Store } from '../../cache/local/store.ts'
import type { ResultRecord } from '../../cache/records.ts'
import type { RunRecord, TaskRecord } from '../../cache/runs.ts'
import { showValue } from '../core/errors.ts'
import type { Artifact } from '../core/stage.ts'

/** A result, or one of the artifacts that it made. */
export interface CacheItem {
  readonly kind: 'result' | 'artifact' | 'output'
  readonly hash: Hash
  /** The key of the result itself, or of the result that made the artifact. */
  readonly key: Hash
  /** Absent if collection has taken an artifact's maker. */
  readonly record?: ResultRecord
  readonly artifact?: Artifact
}

/** A task of one run that used some result, or whose own result it is. */
export interface TaskUse {
  readonly run: RunRecord
  readonly task: TaskRecord
}

export function findItem(store: Store, text: string): CacheItem | Extract<HashMatch, { kind: 'run' }> {
  const run = text.trim().startsWith('last') ? findRun(store, text) : undefined
  const found: HashMatch = run ? { kind: 'run', hash: run.id, run } : findHash(store, text)
  if (found.kind === 'run') return found
  const { hash } = found
  const artifact = found.kind === 'artifact' ? store.artifact(hash) : undefined
  if (!artifact) return { kind: 'result', hash, key: hash, record: store.result(hash) }
  const made = { hash, key: artifact.maker, record: store.result(artifact.maker) }
  return made.record?.outputHash === hash
    ? { kind: 'output', ...made }
    : { kind: 'artifact', ...made, artifact: { hash, size: artifact.size } }
}

function mentions(store: Store, key: Hash, hashes: readonly Hash[]): boolean {
  const packed = store.tables.results.getBinary(key)
  return packed !== undefined && hashes.some((hash) => packed.includes(hash))
}

/** The tasks that used the result `key`, or whose own result it is. The latest runs come first. */
export function* usesOf(store: Store, key: Hash): Generator<TaskUse> {
  const holds = new Map([[key, true]])
  for (const run of store.runs()) {
    const isLoose = run.loose.includes(key)
    for (const task of run.tasks) {
      if (!holds.has(task.key)) holds.set(task.key, mentions(store, task.key, [key]))
      // A task that failed has no record, and the run lists its results instead.
      if (holds.get(task.key) || (isLoose && !task.outputHash)) yield { run, task }
    }
  }
}

/** The results of these runs whose recorded input holds any of these artifacts. */
export function readersOf(store: Store, runs: readonly RunRecord[], hashes: readonly Hash[]): Hash[] {
  if (hashes.length === 0) return []
  const keys = new Set(runs.flatMap((run) => [...keysOfRun(store, run)]))
  return [...keys].filter((key) => {
    const read = mentions(store, key, hashes) ? artifactsIn(store.result(key)?.input) : undefined
    return read !== undefined && hashes.some((hash) => read.has(hash))
  })
}

export const inputsOf = ({ run, task }: TaskUse): TaskRecord[] =>
  run.tasks.filter(({ key }) => task.inputs.includes(key))

/** The parameters that the user gave. */
export function writtenParameters({ parameters }: TaskRecord): Record<string, unknown> {
  const given = Object.entries(parameters).filter(([, { written }]) => written !== undefined)
  return Object.fromEntries(given.map(([name, { written }]) => [name, written]))
}

/** The name under which a task is shown to the user. */
export const labelIn = ({ name, label }: TaskRecord): string => label ?? name

/** The calls that led to a task, inputs first, with the parameters as they were written. */
export function callsBehind(use: TaskUse): string[] {
  return ancestryOf(use).flatMap((task) => {
    const parameters = Object.entries(writtenParameters(task)).map(([name, value]) => `${name}=${showValue(value)}`)
    const isIdle = parameters.length === 0 && task !== use.task && (task.unspoken || task.isStep)
    return isIdle ? [] : [`${labelIn(task)}(${parameters.join(', ')})`]
  })
}

/** The files that the runs in the cache have read, as far as they still exist. */
export function inputsOfRuns(store: Store): string[] {
  const paths = [...store.runs()].flatMap(({ inputs = [], tasks }) => [
    ...inputs,
    ...tasks.flatMap(({ sightings = [] }) => sightings.map(({ file }) => file)),
  ])
  return [...new Set(paths)].filter((path) => existsSync(path))
}

/** A task and all that led to it, inputs first. */
function ancestryOf({ run, task }: TaskUse): TaskRecord[] {
  const wanted = new Set([task.key])
  for (const { key, inputs } of [...run.tasks].reverse())
    if (wanted.has(key)) for (const input of inputs) wanted.add(input)
  return run.tasks.filter(({ key }) => wanted.has(key))
}
