import { join } from 'node:path'
import { type Database, open, type RootDatabase } from 'lmdb'
import { CacheError } from './errors.ts'
import { prepareFolder } from './folder.ts'
import type { Hash } from './hash.ts'
import { pack, unpack } from './pack.ts'
import type { ArtifactRecord, Batch, ResultRecord } from './records.ts'
import { type RunRecord, runKey } from './runs.ts'

type Table = Database<Uint8Array, string>

/** Address space, not disk. A map that seldom grows is seldom remapped under the threads that read it. */
const MAP_BYTES = 64 * 1024 * 1024 * 1024

/** The LMDB database: artifacts by content hash, and results by recipe key. Any thread reads; one commits. */
export class Store {
  readonly folder: string
  readonly #root: RootDatabase
  readonly #chunks: Table
  readonly #artifacts: Table
  readonly #results: Table
  readonly #memos: Table
  readonly #runs: Table

  /** @param readOnly For a worker thread, which then never waits for the writer's lock, nor dies holding it. */
  constructor(folder: string, readOnly = false) {
    this.folder = folder
    try {
      prepareFolder(folder)
      const path = join(folder, 'cache.mdb')
      this.#root = open({ path, readOnly, noSubdir: true, mapSize: MAP_BYTES, maxReaders: 1024 })
      const table = (name: string): Table => this.#root.openDB({ name, encoding: 'binary' })
      this.#chunks = table('chunks')
      this.#artifacts = table('artifacts')
      this.#results = table('results')
      this.#memos = table('memos')
      this.#runs = table('runs')
    } catch (cause) {
      if (cause instanceof CacheError) throw cause
      throw new CacheError(
        `The cache ${folder} cannot be opened (${(cause as Error).message}). ` +
          'Choose a folder that you can write to with --cache, or delete this one to start again.',
        { cause },
      )
    }
  }

  /** Sees what other threads and processes have committed since the last read. */
  refresh(): void {
    this.#root.resetReadTxn()
  }

  result(key: Hash): ResultRecord | undefined {
    return read(this.#results, key)
  }

  artifact(hash: Hash): ArtifactRecord | undefined {
    return read(this.#artifacts, hash)
  }

  /** The bytes are valid only until the next read. */
  chunk(key: string): Uint8Array | undefined {
    const bytes = this.#chunks.getBinaryFast(key)
    return bytes?.subarray(0, bytes.length)
  }

  /** A fact about the world outside that may be replaced, such as how an exported file looked when it was written. */
  memo<Value>(name: string): Value | undefined {
    return read(this.#memos, name)
  }

  setMemo(name: string, value: unknown): Promise<void> {
    return this.#write(() => this.#memos.put(name, pack(value)))
  }

  addRun(run: RunRecord): Promise<void> {
    return this.#write(() => this.#runs.put(runKey(run), pack(run)))
  }

  /** The latest first. */
  runs(): Iterable<RunRecord> {
    return this.#runs.getRange({ reverse: true }).map(({ value }) => unpack<RunRecord>(value))
  }

  commit(batch: Batch): Promise<void> {
    return this.#write(() => {
      for (const [key, bytes] of batch.chunks) this.#chunks.put(key, bytes)
      for (const [hash, record] of batch.artifacts) this.#artifacts.put(hash, pack(record))
      for (const [key, packed] of batch.results) this.#results.put(key, packed)
    })
  }

  close(): Promise<void> {
    return this.#root.close()
  }

  async #write(writes: () => void): Promise<void> {
    try {
      await this.#root.batch(writes)
    } catch (error) {
      const cause = await Promise.resolve((error as { commitError?: Promise<never> }).commitError ?? error).catch(
        (reason: unknown) => reason,
      )
      throw new CacheError(
        `The cache ${this.folder} cannot be written (${(cause as Error).message}). ` +
          'Free some disk, or choose another folder with --cache. Finished work is kept.',
        { cause },
      )
    }
  }
}

function read<Value>(table: Table, key: string): Value | undefined {
  const bytes = table.getBinary(key)
  return bytes && unpack<Value>(bytes)
}
