// What the cache remembers of each run.
import type { Hash } from './hash.ts'

export interface StageCount {
  /** Nodes that ran, whatever the reason. */
  computed: number
  /** Nodes whose results came from the cache. */
  reused: number
  /** Time in the nodes that ran, summed over threads. */
  seconds: number
}

export interface ParameterRecord {
  /** As the user gave it, with handles replaced by their values. Absent if the default was taken. */
  readonly written?: unknown
  /** Of the decoded value, so that two spellings of one value are equal. */
  readonly hash: Hash
}

/** One handle that a run evaluated. */
export interface TaskRecord {
  readonly name: string
  readonly version: string
  /** For a user's node: the hash of its code. */
  readonly code?: Hash
  readonly key: Hash
  /** The keys of the tasks whose values are in its input or parameters. */
  readonly inputs: readonly Hash[]
  /** Only those that it reads. */
  readonly parameters: Readonly<Record<string, ParameterRecord>>
  /** Absent if it failed, or is not cached. */
  readonly outputHash?: Hash
  /** Whether its result came whole from the cache. */
  readonly isReused: boolean
  /** How many of its nodes ran, by the name of their row in the closing table. */
  readonly computed: Readonly<Record<string, number>>
}

export interface RunRecord {
  readonly id: Hash
  /** In milliseconds since 1970. */
  readonly started: number
  readonly seconds: number
  readonly status: 'done' | 'failed' | 'stopped'
  /** The graph file's absolute path; or for a program's run, the name that it gave, or else its folder. */
  readonly graph: string
  readonly params: Readonly<Record<string, unknown>>
  readonly stages: Readonly<Record<string, StageCount>>
  readonly outputs: readonly { readonly path: string; readonly written: boolean }[]
  readonly warnings: readonly string[]
  /** The joined keys of the results used by tasks that were not remembered, and so cannot list them. */
  readonly loose: string
  /** Inputs first. */
  readonly tasks: readonly TaskRecord[]
}

/** Runs are stored in the order in which they started. */
export const runKey = ({ started, id }: RunRecord): string => `${String(started).padStart(15, '0')} ${id}`
