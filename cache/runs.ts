// The record of each run, as the cache stores it. Renaming a field would change the cache's format.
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
  /** The hash of the decoded value, so that two ways of writing one value compare equal. */
  readonly hash: Hash
}

/** A hash of an input file as a task found it: of its stamp, or if `part` is given, of that column or other part. */
export interface InputFingerprint {
  readonly file: string
  readonly part?: string
  /** Which of the file's rows were looked at. Hashes can be compared only within one scope. */
  readonly scope?: Hash
  readonly hash: Hash
}

export interface TaskResult extends ResultRecord {
  /** The fingerprints of the input files that the task read. */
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
  /** `computed`, in words. */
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
  /** The file's stamp just after it was written. */
  readonly stamp?: string
  /** The hash of the exported value and the calls that made it, as they go into the file's HISTORY. */
  readonly lineage?: { readonly hash?: Hash; readonly calls: readonly string[] }
  /** The artifact that holds its value, unless that is the result of the task's first input. */
  readonly value?: { readonly hash: Hash; readonly size: number }
}

/** One handle that a run evaluated. */
export interface TaskRecord {
  readonly name: string
  /** The name shown to the user, if that differs from `name`. */
  readonly label?: string
  readonly version: string
  /** For a user's node: the hash of its code. */
  readonly code?: Hash
  readonly key: Hash
  /** The keys of the tasks whose values are in its input or parameters. */
  readonly inputs: readonly Hash[]
  /** The parameters that this task reads. The other tasks of its call may read others. */
  readonly parameters: Readonly<Record<string, ParameterRecord>>
  /** Absent if it failed, or is not cached. */
  readonly outputHash?: Hash
  /** Whether its result came whole from the cache. */
  readonly isReused: boolean
  /** How many of its stage calls were computed, by their row in the run's report. */
  readonly computed: Readonly<Record<string, number>>
  /** The keys of the tasks that it asked for while running. */
  readonly needs?: readonly Hash[]
  /** The part of its input that does not come from other tasks. `written` is present if that is a short scalar. */
  readonly literal?: ParameterRecord
  /** For each parameter that the task resolved while it ran, the hash of its canonical value. */
  readonly spelt?: Readonly<Record<string, Hash>>
  /** The fingerprints of the input files that it read. */
  readonly sightings?: readonly InputFingerprint[]
  readonly file?: ExportRecord
  /** How long it took when it last ran. Present only if the task has its own row in the run's report. */
  readonly seconds?: number
  /** The names of the products, such as cleans, that it is part of or is made from. */
  readonly products?: readonly string[]
  /** True for an internal task: one that the user did not declare, and that explanations leave out. */
  readonly unspoken?: true
  /** True for one of the tasks that a call unfolds into, if the user has no name for it. */
  readonly isStep?: true
  /** If it computed anything: the indices, in the run's `causes`, of those that affected it. */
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
  /**
   * The keys of the results used by tasks that failed or are not cached, as one string. Other tasks list theirs in
   * `uses`.
   */
  readonly loose: string
  /** The version of every stage. */
  readonly versions?: Readonly<Record<string, number>>
  /** Each task comes after its inputs. */
  readonly tasks: readonly TaskRecord[]
}

/** Runs are stored in the order in which they started. */
export const runKey = ({ started, id }: RunRecord): string => `${String(started).padStart(15, '0')} ${id}`
