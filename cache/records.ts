// The records of artifacts and results, as the cache stores them. Renaming a field would change the cache's format.
import type { Hash } from './hash.ts'

/** Artifacts are stored in chunks of this size, because LMDB finds room for small values more easily. */
export const CHUNK_BYTES = 2 * 1024 * 1024

/** Describes an artifact. The record stays when the bytes are collected, so that they can be made again. */
export interface ArtifactRecord {
  readonly size: number
  /** The key of a result whose node makes these bytes. */
  readonly maker: Hash
  /** Whether the chunks are in the store. A task's output is listed too, by its hash, with a size of 0 and no chunks. */
  readonly kept: boolean
  /** When the chunks were written, in milliseconds since 1970. */
  readonly stored?: number
}

/** A warning or a note from a stage or a task. It is repeated whenever the result is reused. */
export interface Remark {
  readonly level: 'warning' | 'note'
  readonly text: string
  /** True if it applies only to this run, and so is not stored with the result. */
  readonly isTransient?: true
}

/** The result of one call of a stage or a task, stored under that call's key. */
export interface ResultRecord {
  /** The name of the stage or the task. */
  readonly node: string
  /** For a task: the name shown to the user, if that differs from `node`. */
  readonly label?: string
  readonly version: string
  /** Kept for stages, so that their artifacts can be made again. */
  readonly input?: unknown
  readonly output: unknown
  /** For a task: the hash of its output, which stands for it in the keys of later tasks. */
  readonly outputHash?: Hash
  /**
   * For a task: the canonical values of those parameters that it resolved while it ran, such as a field's name to its
   * id.
   */
  readonly spelt?: Readonly<Record<string, unknown>>
  /** The artifacts that it made and kept. */
  readonly kept: readonly Hash[]
  readonly seconds: number
  readonly remarks: readonly Remark[]
  /**
   * For a task: the keys of the stage calls that it used, grouped by report row ('' for none). Each group is one
   * string, which `splitHashes` splits.
   */
  readonly uses?: Readonly<Record<string, string>>
}

/** The catalogue's summary of a result. */
export interface CatalogueEntry {
  /** The name of the row that counts it in a run's report, or else the name of its stage or task. */
  readonly stage: string
  /** The size of its record, plus that of the stored artifacts that it made. */
  readonly bytes: number
  /** How long it took to compute. */
  readonly seconds: number
  /** When it was computed, in milliseconds since 1970. */
  readonly made: number
}

/** Writes that become visible together. Records are packed, so a batch crosses threads as bytes. */
export interface WriteBatch {
  readonly chunks: [key: string, bytes: Uint8Array][]
  readonly artifacts: [hash: Hash, record: ArtifactRecord][]
  readonly results: [key: Hash, packed: Uint8Array, entry: CatalogueEntry][]
  /** The keys, in the table `remote`, of entries of a shared store that were found damaged. The commit removes them. */
  readonly damaged: string[]
}

export const emptyBatch = (): WriteBatch => ({ chunks: [], artifacts: [], results: [], damaged: [] })

export const isEmptyBatch = (batch: WriteBatch): boolean => Object.values(batch).every((part) => part.length === 0)

export const chunkKey = (hash: Hash, index: number): string => `${hash}.${index}`
