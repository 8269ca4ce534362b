// Describes a result or an artifact for `recube cache show`, as far as that needs no knowledge of astronomy.

import type { Hash } from '../../cache/hash.ts'
import { entryOf } from '../../cache/local/catalogue.ts'
import { artifactsIn } from '../../cache/local/reachable.ts'
import type { Store } from '../../cache/local/store.ts'
import { isRecord } from '../core/keys.ts'
import { type RunHeading, runHeading } from './log.ts'
import { type CacheItem, inputsOf, labelIn, readersOf, type TaskUse, usesOf, writtenParameters } from './relations.ts'

export interface HashLink {
  readonly hash: Hash
  /** The stage of the result, or of the result that made the artifact. */
  readonly stage: string
}

export interface ArtifactLink extends HashLink {
  readonly bytes: number
  /** False if only its hash is in the cache. */
  readonly kept: boolean
}

export interface CacheItemDescription extends HashLink {
  /** An output is the value of a task, by the hash that a FITS file's HISTORY gives. */
  readonly kind: CacheItem['kind']
  /** The key of the result: its own, or its maker's. */
  readonly result: Hash
  readonly version?: string
  readonly made?: string
  readonly seconds?: number
  readonly bytes: number
  /** For an artifact: whether its bytes are in the cache. */
  readonly kept?: boolean
  /** The parameters that the user gave to this task, or to the task that this stage call is part of. */
  readonly parameters: Record<string, unknown>
  /** A stage's own input, abridged. One that reads the input files has none recorded. */
  readonly input?: unknown
  /** A task's input tasks, or a stage's input artifacts. */
  readonly inputs: HashLink[]
  /** The artifacts in a stage's output, or those that a task made itself. */
  readonly artifacts: ArtifactLink[]
  /** The value, abridged. */
  readonly preview: unknown
  readonly warnings: string[]
  readonly usedBy: { readonly results: HashLink[]; readonly runs: RunHeading[] }
}

const PREVIEW_ITEMS = 4
const PREVIEW_DEPTH = 4
/** The search for the results that read an item covers this many of the latest runs that used it. */
const SEARCHED_RUNS = 20

function abridge(value: unknown, depth = 0): unknown {
  if (Array.isArray(value) || ArrayBuffer.isView(value)) {
    const list = value as unknown[]
    if (depth >= PREVIEW_DEPTH) return `(${list.length} items)`
    const first = Array.from(list.slice(0, PREVIEW_ITEMS), (item) => abridge(item, depth + 1))
    return list.length > PREVIEW_ITEMS ? [...first, `(${list.length - PREVIEW_ITEMS} more)`] : first
  }
  if (!isRecord(value)) return value
  const entries = Object.entries(value).filter(([, part]) => part !== undefined)
  if (depth >= PREVIEW_DEPTH) return `(${entries.length} fields)`
  return Object.fromEntries(entries.map(([name, part]) => [name, abridge(part, depth + 1)]))
}

export function describeItem(store: Store, { kind, hash, key, record, artifact }: CacheItem): CacheItemDescription {
  const stageOf = (result = ''): string => (result && entryOf(store.tables.catalogue, result)?.stage) || 'unknown'
  const resultLink = (result: Hash): HashLink => ({ hash: result, stage: stageOf(result) })
  const artifactLink = (other: Hash): ArtifactLink => {
    const { maker, size = 0, kept = false } = store.artifact(other) ?? {}
    return { hash: other, stage: stageOf(maker), bytes: size, kept }
  }
  const uses = [...usesOf(store, key)]
  const runs = [...new Set(uses.map(({ run }) => run))]
  const isTask = record?.outputHash !== undefined
  const use: TaskUse | undefined = uses.find(({ task }) => !isTask || task.key === key)
  const own = isTask ? record.kept : [...artifactsIn(record?.output).keys()]
  const read = artifactsIn(record?.input)
  const given = artifact ? [hash] : own.filter((other) => !read.has(other))
  const tasks = uses.flatMap(({ run, task }) =>
    task.key === key ? run.tasks.filter(({ inputs }) => inputs.includes(key)) : [task],
  )
  const users = new Map([
    ...readersOf(store, runs.slice(0, SEARCHED_RUNS), given).map((reader) => [reader, resultLink(reader)] as const),
    ...tasks.map((task) => [task.key, { hash: task.key, stage: labelIn(task) }] as const),
  ])
  const entry = entryOf(store.tables.catalogue, key)
  return {
    kind,
    hash,
    stage: stageOf(key),
    result: key,
    version: record?.version,
    made: entry && new Date(entry.made).toISOString(),
    seconds: record?.seconds,
    bytes: artifact?.size ?? entry?.bytes ?? 0,
    kept: artifact && artifactLink(hash).kept,
    parameters: use ? writtenParameters(use.task) : {},
    input: abridge(record?.input),
    inputs:
      isTask && use
        ? inputsOf(use).map((input) => ({ hash: input.key, stage: labelIn(input) }))
        : [...read.keys()].map(artifactLink),
    artifacts: artifact ? [] : own.map(artifactLink),
    preview: abridge(record?.output),
    warnings: (record?.remarks ?? []).filter(({ level }) => level === 'warning').map(({ text }) => text),
    usedBy: { results: [...users.values()], runs: runs.map(runHeading) },
  }
}
