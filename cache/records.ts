import type { Hash } from './hash.ts'
import type { CatalogueEntry } from './local/catalogue.ts'

/** Artifacts are stored in chunks of this size, because LMDB finds room for small values more easily. */
export const CHUNK_BYTES = 2 * 1024 * 1024

/** What is known of an artifact. It outlives the bytes. */
export interface ArtifactRecord {
  readonly size: number
  /** The key of a result whose node makes these bytes. */
  readonly maker: Hash
  /** Whether the chunks are in the store. A task's output is listed too, by its hash, with a size of 0 and no chunks. */
  readonly kept: boolean
  /** When the chunks were written, in milliseconds since 1970. */
  readonly stored?: number
}

/** Something that a node told the user. It is told again whenever the result is reused. */
export interface Remark {
  readonly level: 'warning' | 'note'
  readonly text: string
  /** True if it is about this run alone, and so is not told again. */
  readonly isTransient?: true
}

/** What a node gave for one recipe key. */
export interface ResultRecord {
  readonly node: string
  /** For a task: what the user knows it as, if not by `node`. */
  readonly label?: string
  readonly version: string
  /** Kept for stages, so that their artifacts can be made again. */
  readonly input?: unknown
  readonly output: unknown
  /** For a task: the hash of its output, which stands for it in the keys of later tasks. */
  readonly outputHash?: Hash
  /** For a task: the one spelling of those parameters that only it can resolve. */
  readonly spelt?: Readonly<Record<string, unknown>>
  /** The artifacts that it made and kept. */
  readonly kept: readonly Hash[]
  readonly seconds: number
  readonly remarks: readonly Remark[]
  /** For a task: the keys of the stages that it was made of, joined, by the row that counts them ('' for none). */
  readonly uses?: Readonly<Record<string, string>>
}

/** Writes that become visible together. Records are packed, so a batch crosses threads as bytes. */
export interface WriteBatch {
  readonly chunks: [key: string, bytes: Uint8Array][]
  readonly artifacts: [hash: Hash, record: ArtifactRecord][]
  readonly results: [key: Hash, packed: Uint8Array, entry: CatalogueEntry][]
  /** Places in a shared store that turned out to be damaged, and are to be forgotten. */
  readonly damaged: string[]
}

export const emptyBatch = (): WriteBatch => ({ chunks: [], artifacts: [], results: [], damaged: [] })

export const isEmptyBatch = (batch: WriteBatch): boolean => Object.values(batch).every((part) => part.length === 0)

export const chunkKey = (hash: Hash, index: number): string => `${hash}.${index}`
