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
  /** For code that scans or prunes whole tables. Other reads go through the methods below. */
  readonly tables: Tables
  /** Absent on a worker thread, which is covered by its process's lease. */
  readonly lease?: Lease
  readonly #gate: Gate | undefined
  #isSound = true

  /**
   * @param gate Given on a worker thread, which opens the cache read-only so that it never waits for or holds the
   * writer's lock.
   */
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

  /** Makes visible whatever other threads and processes have committed since the last read. */
  refresh(): void {
    this.reading(({ root }) => root.resetReadTxn())
  }

  /** Throws if the database's own structure is damaged. */
  checkPages(): void {
    this.#isSound = false
    checkPages(this.folder, this.tables.root)
    this.#isSound = true
  }

  /** A damaged record is treated as absent, by this and by the other readers of records. */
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

  /** Copies a few bytes of an artifact, without checking its hash. They must all lie in one chunk. */
  peekBytes(hash: Hash, start: number, length: number): Uint8Array | undefined {
    const from = start % CHUNK_BYTES
    const bytes = this.chunk(chunkKey(hash, Math.floor(start / CHUNK_BYTES)))?.subarray(from, from + length)
    return bytes?.length === length ? new Uint8Array(bytes) : undefined
  }

  /** Reads a memo: a named value that can be overwritten, such as the stamp that an exported file had when written. */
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
