// What the cache remembers of each run.
import type { Hash } from './hash.ts'
import type { ResultRecord } from './records.ts'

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

/** What a task saw of an input file: its stamp, or with `part` the content of a column or the like. */
export interface InputFingerprint {
  readonly file: string
  readonly part?: string
  /** Which of the file's rows were looked at. Hashes can be compared only within one scope. */
  readonly scope?: Hash
  readonly hash: Hash
}

export interface TaskResult extends ResultRecord {
  readonly sightings?: readonly InputFingerprint[]
}

/** One reason why a run differed from the graph's run before it. */
export interface Cause {
  readonly kind:
    | 'first'
    | 'resumed'
    | 'parameter'
    | 'input'
    | 'touched'
    | 'version'
    | 'code'
    | 'graph'
    | 'uncached'
    | 'bytes'
    | 'export'
  /** In the user's words, such as `tclean.threshold 5mJy -> 3mJy`. */
  readonly text: string
  /** How many nodes ran in the tasks that it reached, by stage. A node may count under several causes. */
  readonly computed: Readonly<Record<string, number>>
  /** The same in words. */
  readonly effect: string
}

export interface Explanation {
  /** The causes and what they led to, in one line. */
  readonly why: string
  readonly causes: readonly Cause[]
}

/** A file that a task exported. With the task's parameters, it is all that is needed to write the file again. */
export interface ExportRecord {
  readonly path: string
  /** How it looked afterwards. */
  readonly stamp?: string
  /** What made its value, for the file's own account of that. */
  readonly lineage?: { readonly hash?: Hash; readonly calls: readonly string[] }
  /** The artifact that holds its value, unless that is the result of the task's first input. */
  readonly value?: { readonly hash: Hash; readonly size: number }
}

/** One handle that a run evaluated. */
export interface TaskRecord {
  readonly name: string
  /** What the user knows it as, if not by its name. */
  readonly label?: string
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
  /** The keys of the tasks that it asked for while running. */
  readonly needs?: readonly Hash[]
  /** What its input holds apart from other tasks' values. `written` is there if it is a number or the like. */
  readonly literal?: ParameterRecord
  /** The hash of the spellings that it resolved, by parameter. */
  readonly spelt?: Readonly<Record<string, Hash>>
  readonly sightings?: readonly InputFingerprint[]
  readonly file?: ExportRecord
  /** What it took when it last did its work, if it has a row of its own in the closing table. */
  readonly seconds?: number
  /** True for bookkeeping that the user never declared. */
  readonly unspoken?: true
  /** True for a step within a call, which has no name of its own for the user. */
  readonly isStep?: true
  /** If any of its nodes ran: the run's causes that reached it, by their places. */
  readonly causes?: readonly number[]
}

export interface RunRecord extends Partial<Explanation> {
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
  /** The real paths of the files and folders that it read. */
  readonly inputs?: readonly string[]
  readonly warnings: readonly string[]
  /** The joined keys of the results used by tasks that were not remembered, and so cannot list them. */
  readonly loose: string
  /** The version of every stage. */
  readonly versions?: Readonly<Record<string, number>>
  /** Inputs first. */
  readonly tasks: readonly TaskRecord[]
}

/** Runs are stored in the order in which they started. */
export const runKey = ({ started, id }: RunRecord): string => `${String(started).padStart(15, '0')} ${id}`
