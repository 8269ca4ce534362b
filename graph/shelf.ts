import { copyBytes } from '../cache/bytes.ts'
import { type Hash, hashBytes } from '../cache/hash.ts'
import { pack, unpack } from '../cache/pack.ts'
import {
  type ArtifactRecord,
  type Batch,
  CHUNK_BYTES,
  chunkKey,
  emptyBatch,
  type ResultRecord,
} from '../cache/records.ts'
import type { Remote } from '../cache/remote/remote.ts'
import type { Store } from '../cache/store.ts'
import { discard } from './garbage.ts'
import { stageNamed } from './stage.ts'

/**
 * One thread's view of the store: what is committed, and what this thread has made that is not yet. With a shared store
 * behind it, records are copied from there as they are looked up, and bytes as they are fetched.
 */
export class Shelf {
  readonly #store: Store
  readonly #remote: Remote | undefined
  readonly #chunks = new Map<string, Uint8Array>()
  readonly #artifacts = new Map<Hash, ArtifactRecord>()
  readonly #results = new Map<Hash, Uint8Array>()
  #batch = emptyBatch()
  /** Bytes of chunks that wait in the batch. */
  waitingBytes = 0

  constructor(store: Store, remote?: Remote) {
    this.#store = store
    this.#remote = remote
  }

  result(key: Hash): ResultRecord | undefined {
    const packed = this.#results.get(key)
    return packed ? unpack<ResultRecord>(packed) : (this.#store.result(key) ?? this.#adoptResult(key))
  }

  #adoptResult(key: Hash): ResultRecord | undefined {
    const record = this.#remote?.record<ResultRecord>('r', key)
    if (record) this.addResult(key, record, stageNamed(record.node)?.counted)
    if (record?.outputHash) this.artifact(record.outputHash)
    return record
  }

  artifact(hash: Hash): ArtifactRecord | undefined {
    return this.#artifacts.get(hash) ?? this.#store.artifact(hash) ?? this.#adoptArtifact(hash)
  }

  #adoptArtifact(hash: Hash): ArtifactRecord | undefined {
    const record = this.#remote?.record<ArtifactRecord>('a', hash)
    if (record) this.addArtifact(hash, record)
    return record
  }

  /** Whether the shared store is thought to have an artifact's bytes. */
  isShared(hash: Hash): boolean {
    return this.#remote?.has('b', hash) ?? false
  }

  /** Copies an artifact's bytes from the shared store into `into`, and into the cache. False if they are not there, whole. */
  fetch(hash: Hash, into: Uint8Array): boolean {
    if (this.#remote?.read('b', hash, into) !== into) return false
    if (into.length > (this.#remote.place.mostCopiedBytes ?? Infinity)) return true
    for (let start = 0; start < into.length; start += CHUNK_BYTES) {
      this.addChunk(hash, start / CHUNK_BYTES, into.subarray(start, start + CHUNK_BYTES))
    }
    const known = this.artifact(hash)
    if (!known) return true
    this.addArtifact(hash, { ...known, kept: true, stored: Date.now() })
    // Its maker's entry in the catalogue now counts these bytes.
    const maker = this.result(known.maker)
    if (maker) this.addResult(known.maker, maker, stageNamed(maker.node)?.counted)
    return true
  }

  /** Copies an artifact's bytes into `into`. False if any are missing or do not match the hash. */
  read(hash: Hash, into: Uint8Array): boolean {
    for (let start = 0; start < into.length; start += CHUNK_BYTES) {
      const key = chunkKey(hash, start / CHUNK_BYTES)
      const chunk = this.#chunks.get(key) ?? this.#store.chunk(key)
      if (chunk?.length !== Math.min(CHUNK_BYTES, into.length - start)) return false
      copyBytes(chunk, into, start)
    }
    return hashBytes(into) === hash
  }

  /** Chunks mean nothing until their artifact's record is added, so they may be committed ahead of it. */
  addChunk(hash: Hash, index: number, bytes: Uint8Array): void {
    const copy = new Uint8Array(Buffer.allocUnsafeSlow(bytes.length).buffer)
    copyBytes(bytes, copy)
    this.#chunks.set(chunkKey(hash, index), copy)
    this.#batch.chunks.push([chunkKey(hash, index), copy])
    this.waitingBytes += copy.length
  }

  addArtifact(hash: Hash, record: ArtifactRecord): void {
    this.#artifacts.set(hash, record)
    this.#batch.artifacts.push([hash, record])
  }

  /** Gives the output as a later run will read it, so that cold and warm runs cannot differ. */
  addResult(key: Hash, record: ResultRecord, stage: string = record.label ?? record.node): unknown {
    const packed = pack({ ...record, remarks: record.remarks.filter(({ isPassing }) => !isPassing) })
    this.#results.set(key, packed)
    const own = record.kept
      .map((hash) => this.artifact(hash))
      .filter((artifact) => artifact?.maker === key && artifact.kept)
    const bytes = own.reduce((sum, artifact) => sum + (artifact?.size ?? 0), packed.length)
    this.#batch.results.push([key, packed, { stage, bytes, seconds: record.seconds, made: Date.now() }])
    return unpack<ResultRecord>(packed).output
  }

  /** Hands over the writes so far. They stay readable here until `forget` is told that they are committed. */
  take(): Batch {
    const batch = this.#batch
    for (const key of this.#remote?.damaged ?? []) batch.damaged.push(key)
    this.#remote?.damaged.clear()
    this.#batch = emptyBatch()
    this.waitingBytes = 0
    return batch
  }

  forget(batch: Batch): void {
    for (const [key, bytes] of batch.chunks) {
      this.#chunks.delete(key)
      discard(bytes)
    }
    for (const [hash] of batch.artifacts) this.#artifacts.delete(hash)
    for (const [key] of batch.results) this.#results.delete(key)
    this.#store.refresh()
  }
}
