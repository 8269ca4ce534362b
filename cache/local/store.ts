import type { Hash } from '../hash.ts'
import { pack } from '../pack.ts'
import { type ArtifactRecord, CHUNK_BYTES, chunkKey, type ResultRecord, type WriteBatch } from '../records.ts'
import { type RunRecord, runKey } from '../runs.ts'
import { checkPages, leaveStamp } from '../upkeep/integrity.ts'
import { packEntry } from './catalogue.ts'
import { unpackChecked, withChecksum } from './checksum.ts'
import { cannotOpen, closeTables, openTables, type Tables, write } from './database.ts'
import { prepareFolder } from './folder.ts'
import type { Gate } from './gate.ts'
import { Lease } from './lease.ts'

/** The LMDB database: artifacts by content hash, and results by recipe key. Any thread reads; one commits. */
export class Store {
  readonly folder: string
  /** For the code in this folder that walks or prunes whole tables. */
  readonly tables: Tables
  /** A worker thread has none of its own. */
  readonly lease?: Lease
  readonly #gate: Gate | undefined
  #isSound = true

  /** @param gate For a worker thread, which only reads, and so never waits for the writer's lock, nor dies holding it. */
  constructor(folder: string, gate?: Gate) {
    const readOnly = gate !== undefined
    this.folder = folder
    this.#gate = gate
    try {
      prepareFolder(folder)
      this.lease = readOnly ? undefined : new Lease(folder)
      this.tables = openTables(folder, readOnly)
    } catch (error) {
      this.lease?.release()
      throw cannotOpen(folder, error)
    }
  }

  /** Every read that a worker thread may make goes through here. */
  reading<Value>(read: (tables: Tables) => Value): Value {
    return this.#gate ? this.#gate.pass(() => read(this.tables)) : read(this.tables)
  }

  #record<Value>(table: 'results' | 'artifacts' | 'memos', key: string): Value | undefined {
    const bytes = this.reading((tables) => tables[table].getBinary(key))
    return bytes && unpackChecked<Value>(key, bytes)
  }

  /** Sees what other threads and processes have committed since the last read. */
  refresh(): void {
    this.reading(({ root }) => root.resetReadTxn())
  }

  /** Throws if the database's own structure is damaged. */
  checkPages(): void {
    this.#isSound = false
    checkPages(this.folder, this.tables.root)
    this.#isSound = true
  }

  /** A damaged record counts as absent, here and below. */
  result(key: Hash): ResultRecord | undefined {
    return this.#record('results', key)
  }

  artifact(hash: Hash): ArtifactRecord | undefined {
    return this.#record('artifacts', hash)
  }

  /** The bytes are valid only until the next read. */
  chunk(key: string): Uint8Array | undefined {
    const bytes = this.reading(({ chunks }) => chunks.getBinaryFast(key))
    return bytes?.subarray(0, bytes.length)
  }

  /** A copy of a few of an artifact's bytes, unchecked. They must lie in one chunk. */
  peekBytes(hash: Hash, start: number, length: number): Uint8Array | undefined {
    const from = start % CHUNK_BYTES
    const bytes = this.chunk(chunkKey(hash, Math.floor(start / CHUNK_BYTES)))?.subarray(from, from + length)
    return bytes?.length === length ? new Uint8Array(bytes) : undefined
  }

  /** A fact about the world outside that may be replaced, such as how an exported file looked when it was written. */
  memo<Value>(name: string): Value | undefined {
    return this.#record('memos', name)
  }

  setMemo(name: string, value: unknown): Promise<void> {
    return write(this.folder, this.tables, () => this.tables.memos.put(name, withChecksum(name, pack(value))))
  }

  addRun(run: RunRecord): Promise<void> {
    return write(this.folder, this.tables, () =>
      this.tables.runs.put(runKey(run), withChecksum(runKey(run), pack(run))),
    )
  }

  /** The latest first. */
  runs(): Iterable<RunRecord> {
    return this.tables.runs
      .getRange({ reverse: true })
      .map(({ key, value }) => unpackChecked<RunRecord>(key, value))
      .filter((run) => run !== undefined) as Iterable<RunRecord>
  }

  commit(batch: WriteBatch): Promise<void> {
    const { chunks, artifacts, results, catalogue, remote } = this.tables
    return write(this.folder, this.tables, () => {
      for (const key of batch.damaged) remote.remove(key)
      for (const [key, bytes] of batch.chunks) chunks.put(key, bytes)
      for (const [hash, record] of batch.artifacts) artifacts.put(hash, withChecksum(hash, pack(record)))
      for (const [key, packed, entry] of batch.results) {
        results.put(key, withChecksum(key, packed))
        catalogue.put(key, packEntry(entry))
      }
    })
  }

  async close(): Promise<void> {
    await closeTables(this.folder, this.tables)
    if (this.lease) leaveStamp(this.folder, this.#isSound)
    this.lease?.release()
  }
}
