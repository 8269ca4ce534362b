// What differs between a graph's tasks and those of its last run.

import { basename } from 'node:path'
import type { Hash } from '../../cache/hash.ts'
import { artifactsIn } from '../../cache/local/reachable.ts'
import type { Cause, InputFingerprint, ParameterRecord, TaskRecord } from '../../cache/runs.ts'
import { plural } from '../../system/plural.ts'
import { allVersions, stageNamed } from '../core/stage.ts'
import { publicName } from '../core/task.ts'
import { isMetadataOnly, isStep } from '../define-task.ts'
import type { HistoryEntry } from '../history/history.ts'
import { formatValue, oneLine } from './format.ts'
import { matchTasks } from './match.ts'
import type { PreviousRun } from './previous-run.ts'

export interface GraphChange extends Pick<Cause, 'kind' | 'text'> {
  /** The tasks that the change affects directly. */
  readonly origins: HistoryEntry[]
}

/** Nodes made in a loop may change by the thousand. Past this many, changes are only counted. */
const MAX_CHANGES = 50

export const hasRun = ({ record }: HistoryEntry): boolean => Object.keys(record.computed).length > 0

export class Comparison {
  readonly entries: readonly HistoryEntry[]
  /** The earlier run's task for each that has one, by key. */
  readonly matches: ReadonlyMap<Hash, TaskRecord>
  readonly #changes = new Map<string, GraphChange>()
  readonly #isPlan: boolean
  readonly #internal: ReadonlySet<Hash>

  /** @param isPlan Whether the work is yet to be done. */
  constructor(entries: readonly HistoryEntry[], { run, unfinished }: PreviousRun, isPlan: boolean) {
    this.entries = entries
    this.#isPlan = isPlan
    this.#internal = new Set(entries.filter(({ task }) => task.internal).map(({ record }) => record.key))
    this.matches = matchTasks(
      entries.map(({ record }) => record),
      run?.tasks ?? [],
    )
    if (!run) {
      this.add(unfinished ? 'resumed' : 'first', unfinished ? formatUnfinished(unfinished) : 'first run', entries)
      return
    }
    const names = new Set(run.tasks.map(({ name }) => name))
    // The tasks that one such as selfcal requests while it runs follow from its own input and parameters, so a change
    // in them is not listed as a separate cause.
    const implied = new Set<Hash>()
    for (const { record, task } of [...entries].reverse()) {
      if (task.delegates || implied.has(record.key)) for (const key of record.needs ?? []) implied.add(key)
      if (implied.has(record.key)) for (const key of record.inputs) implied.add(key)
    }
    for (const entry of entries) {
      if (!entry.task.internal && (entry.isDeclared || !implied.has(entry.record.key))) this.#compareTask(entry, names)
    }
    this.#compareFiles(run.tasks.flatMap(({ sightings = [] }) => sightings))
    for (const [name, version] of Object.entries(allVersions())) {
      const before = run.versions?.[name] ?? version
      if (before === version) continue
      const row = stageNamed(name)?.reportRow
      const reaches = ({ record }: HistoryEntry): boolean =>
        row && !isPlan ? row in record.computed : !record.isReused
      this.add('version', `recube's ${row ?? name} version ${before} -> ${version}`, entries.filter(reaches))
    }
  }

  get changes(): GraphChange[] {
    const all = [...this.#changes.values()]
    const rest = all.splice(MAX_CHANGES)
    if (rest.length > 0) {
      all.push({
        kind: rest[0].kind,
        text: plural(rest.length, 'other change'),
        origins: rest.flatMap(({ origins }) => origins),
      })
    }
    return all.map((change) => {
      const remembered = change.origins.filter(({ task }) => task.cached !== false)
      const isBack =
        (change.kind === 'parameter' || change.kind === 'code') &&
        remembered.length > 0 &&
        remembered.every(({ record }) => record.isReused)
      return isBack ? { ...change, text: `${change.text} (as in an earlier run)` } : change
    })
  }

  add(kind: GraphChange['kind'], words: string, origins: readonly HistoryEntry[]): void {
    const text = oneLine(words)
    const change = this.#changes.get(text) ?? { kind, text, origins: [] }
    for (const origin of origins) change.origins.push(origin)
    this.#changes.set(text, change)
  }

  /**
   * All that a change in `origins` affects: those tasks, their dependants, and the tasks that any of them requested.
   */
  reach(origins: readonly HistoryEntry[]): HistoryEntry[] {
    const keys = new Set(origins.map(({ record }) => record.key))
    for (const { record } of this.entries) {
      if ([...record.inputs, ...(record.needs ?? [])].some((key) => keys.has(key))) keys.add(record.key)
    }
    const asked = new Set<Hash>()
    for (const { record, isDeclared } of [...this.entries].reverse()) {
      if (!isDeclared && asked.has(record.key)) keys.add(record.key)
      if (keys.has(record.key)) for (const key of [...record.inputs, ...(record.needs ?? [])]) asked.add(key)
    }
    return this.entries.filter(({ record }) => keys.has(record.key))
  }

  #compareTask(entry: HistoryEntry, earlierNames: ReadonlySet<string>): void {
    const { record, task, isDeclared, reason } = entry
    const name = publicName(task)
    const old = this.matches.get(record.key)
    const isForgotten = this.#isPlan ? !record.code || (old && !old.outputHash) : hasRun(entry) && !record.outputHash
    if (task.identity && isForgotten && !record.isReused) {
      this.add('uncached', `${name} is not cached${reason ? ` (${reason})` : ''}`, [entry])
    }
    if (!old) {
      const isFirstOfKind = !earlierNames.has(record.name)
      const followsNew = record.inputs.some((key) => !this.matches.has(key) && !this.#internal.has(key))
      if (!isDeclared || followsNew) return
      // Giving an existing call a new parameter can add a task to it. That is reported as a change of the parameter.
      const isGained = isFirstOfKind && isStep(task) && [...earlierNames].some((other) => other.split('.')[0] === name)
      const given = isGained ? Object.entries(record.parameters).filter(([, { written }]) => written !== undefined) : []
      for (const [parameter, { written }] of given) {
        this.add('parameter', `${name}.${parameter} unset -> ${formatValue(written)}`, [entry])
      }
      const text = isFirstOfKind ? `${record.label ?? record.name} is new` : `another ${name} is new`
      if (given.length === 0) this.add('graph', `${text} in the graph`, [entry])
      return
    }
    if (old.key === record.key) return
    if (old.version !== record.version)
      this.add('version', `${name} version ${old.version} -> ${record.version}`, [entry])
    if (record.code && old.code !== record.code) this.add('code', `the code of ${name} changed`, [entry])
    for (const parameter of this.#changedParameters(entry, old)) {
      // A parameter that holds another task's table or image changed because of that task, whose cause is listed
      // already.
      if ([old, record].every(({ parameters }) => artifactsIn(parameters[parameter]?.written).size > 0)) continue
      const show = (value?: ParameterRecord): string => {
        const written = value?.written ?? task.parameters?.[parameter]?.default
        return written === undefined || written === '' ? 'unset' : formatValue(written)
      }
      const [from, to] = [show(old.parameters[parameter]), show(record.parameters[parameter])]
      this.add('parameter', `${name}.${parameter} ${from === to ? 'changed' : `${from} -> ${to}`}`, [entry])
    }
    const [from, to] = [old.literal?.written, record.literal?.written]
    const isRewired = record.inputs.some((key) => {
      const match = this.matches.get(key)
      return match && !this.#internal.has(key) && !old.inputs.includes(match.key)
    })
    if (from !== undefined && to !== undefined && old.literal?.hash !== record.literal?.hash) {
      this.add('parameter', `the input of ${name} ${formatValue(from)} -> ${formatValue(to)}`, [entry])
    } else if (isRewired || old.literal?.hash !== record.literal?.hash) {
      this.add('graph', `${name} has another input`, [entry])
    }
  }

  #changedParameters({ record, task }: HistoryEntry, old: TaskRecord): string[] {
    // A plan leaves out the parameters that wait for a result.
    const names = Object.keys({ ...(this.#isPlan || task.parameters ? {} : old.parameters), ...record.parameters })
    // A parameter that the earlier release's task did not have has not changed.
    const isComparable = (name: string): boolean => !task.parameters || name in old.parameters
    const changed = names.filter(
      (name) => isComparable(name) && old.parameters[name]?.hash !== record.parameters[name]?.hash,
    )
    // A task that only reads metadata resolves its parameters against the file. If its output is unchanged, then they
    // were only written differently.
    if (isMetadataOnly(task) && record.outputHash && record.outputHash === old.outputHash) return []
    if (task.cached === false) return changed
    const isCanonicallyEqual = Object.entries(record.spelt ?? {}).every(([name, hash]) => old.spelt?.[name] === hash)
    return isCanonicallyEqual ? changed.filter((name) => !record.spelt?.[name]) : changed
  }

  #compareFiles(earlier: readonly InputFingerprint[]): void {
    const fingerprints = this.entries.flatMap(({ record }) => record.sightings ?? [])
    const twins = ({ file, part, scope }: InputFingerprint): InputFingerprint[] =>
      earlier.filter((old) => old.file === file && old.part === part && old.scope === scope)
    const differs = (now: InputFingerprint): boolean =>
      twins(now).length > 0 && twins(now).every(({ hash }) => hash !== now.hash)
    for (const file of new Set(fingerprints.filter((now) => !now.part && differs(now)).map(({ file }) => file))) {
      const saw = this.entries.filter(({ record }) => record.sightings?.some((now) => now.file === file))
      const before = new Set(saw.map(({ record }) => record.key))
      for (const { record } of [...this.entries].reverse()) {
        if (before.has(record.key)) for (const key of record.inputs) before.add(key)
      }
      const origins = this.entries.filter(
        ({ record, task }) => isMetadataOnly(task) && !task.internal && before.has(record.key),
      )
      const parts = fingerprints.filter((now) => now.file === file && now.part)
      const changed = [...new Set(parts.filter(differs).map(({ part }) => part))]
      const isAllSeen =
        parts.every((now) => twins(now).length > 0) &&
        earlier.every((old) => old.file !== file || !old.part || parts.some(({ part }) => part === old.part))
      const name = basename(file)
      if (changed.length > 0) this.add('input', `${changed.join(' and ')} of ${name} changed`, origins)
      else if (isAllSeen) this.add('touched', `${name} was touched, but what is read from it is unchanged`, origins)
      else this.add('touched', `${name} was touched or changed`, origins)
    }
  }
}

export const formatUnfinished = (status: 'failed' | 'stopped'): string =>
  `going on from a run that ${status === 'failed' ? 'failed' : 'was stopped'}`
