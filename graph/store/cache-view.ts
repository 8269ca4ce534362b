import { copyBytes } from '../../cache/bytes.ts'
import { type Hash, hashBytes } from '../../cache/hash.ts'
import { shortHash } from '../../cache/local/lookup.ts'
import type { Store } from '../../cache/local/store.ts'
import { pack, unpack } from '../../cache/pack.ts'
import {
  type ArtifactRecord,
  CHUNK_BYTES,
  chunkKey,
  emptyBatch,
  type ResultRecord,
  type WriteBatch,
} from '../../cache/records.ts'
import type { Remote } from '../../cache/remote/remote.ts'
import { type StoreView, stageNamed } from '../core/stage.ts'
import type { Trace } from '../core/trace.ts'
import { collectIfDue, discard } from '../memory/garbage.ts'
import { loadOnce } from './loaded-values.ts'

/** An entry that has been replaced since belongs to a later batch. */
function forgetEntry<Value>(entries: Map<string, Value>, key: string, value: Value): void {
  if (entries.get(key) === value) entries.delete(key)
}

/**
 * One thread's view of the store: what is committed, and what this thread has made that is not yet. With a shared store
 * behind it, records are copied from there as they are looked up, and bytes as they are fetched.
 */
export class CacheView implements StoreView {
  readonly #store: Store
  readonly #remote: Remote | undefined
  readonly #chunks = new Map<string, Uint8Array>()
  readonly #artifacts = new Map<Hash, ArtifactRecord>()
  readonly #results = new Map<Hash, Uint8Array>()
  /** Results that count as missing until they are made again. */
  readonly hidden = new Set<Hash>()
  readonly #awaitCommit?: () => void
  #batch = emptyBatch()
  /** The size of the chunks that are not yet handed over for committing. */
  waitingBytes = 0

  readonly load = loadOnce
  readonly checkpoint: () => void

  /** @param awaitCommit Waits for the commit of chunks that have been moved to another thread, and forgets them. */
  constructor(store: Store, remote?: Remote, checkpoint: () => void = collectIfDue, awaitCommit?: () => void) {
    this.#awaitCommit = awaitCommit
    this.checkpoint = checkpoint
    this.#store = store
    this.#remote = remote
  }

  result(key: Hash): ResultRecord | undefined {
    if (this.hidden.has(key)) return undefined
    const packed = this.#results.get(key)
    return packed ? unpack<ResultRecord>(packed) : (this.#store.result(key) ?? this.#copyResult(key))
  }

  #copyResult(key: Hash): ResultRecord | undefined {
    const record = this.#remote?.record<ResultRecord>('r', key)
    if (record) this.addResult(key, record, stageNamed(record.node)?.reportRow)
    if (record?.outputHash) this.artifact(record.outputHash)
    return record
  }

  artifact(hash: Hash): ArtifactRecord | undefined {
    return this.#artifacts.get(hash) ?? this.#store.artifact(hash) ?? this.#copyArtifact(hash)
  }

  #copyArtifact(hash: Hash): ArtifactRecord | undefined {
    const record = this.#remote?.record<ArtifactRecord>('a', hash)
    if (record) this.addArtifact(hash, record)
    return record
  }

  hasBytes(hash: Hash): boolean {
    return this.artifact(hash)?.kept || this.isShared(hash)
  }

  readBytes(hash: Hash, into: Uint8Array, trace: Trace): boolean {
    if (this.read(hash, into)) return true
    const [isKept, isShared] = [this.artifact(hash)?.kept, this.isShared(hash)]
    if (isShared && this.fetch(hash, into)) {
      trace.fetchedBytes += into.length
      this.checkpoint()
      return true
    }
    if (isKept || isShared) {
      const text = isKept
        ? `The artifact ${shortHash(hash)} was damaged, so it is made again. Check the rest with recube cache verify.`
        : `The shared store's copy of the artifact ${shortHash(hash)} is damaged or gone, so it is made again.`
      trace.remarks.push({ level: 'note', text, isTransient: true })
    }
    return false
  }

  addBytes(hash: Hash, bytes: Uint8Array): void {
    for (let start = 0; start < bytes.length; start += CHUNK_BYTES) {
      this.addChunk(hash, start / CHUNK_BYTES, bytes.subarray(start, start + CHUNK_BYTES))
      this.checkpoint()
    }
  }

  /** Whether the shared store is thought to have an artifact's bytes. */
  isShared(hash: Hash): boolean {
    return this.#remote?.has('b', hash) ?? false
  }

  /** Copies an artifact's bytes from the shared store into `into`, and into the cache. False if they are not there, whole. */
  fetch(hash: Hash, into: Uint8Array): boolean {
    if (this.#remote?.read('b', hash, into) !== into) return false
    if (into.length > (this.#remote.info.maxCopiedBytes ?? Infinity)) return true
    for (let start = 0; start < into.length; start += CHUNK_BYTES) {
      this.addChunk(hash, start / CHUNK_BYTES, into.subarray(start, start + CHUNK_BYTES))
    }
    const known = this.artifact(hash)
    if (!known) return true
    this.addArtifact(hash, { ...known, kept: true, stored: Date.now() })
    // The result that made it is stored again, so that its entry in the catalogue counts these bytes.
    const maker = this.result(known.maker)
    if (maker) this.addResult(known.maker, maker, stageNamed(maker.node)?.reportRow)
    return true
  }

  /** Copies an artifact's bytes into `into`. False if any are missing or do not match the hash. */
  read(hash: Hash, into: Uint8Array): boolean {
    for (let start = 0; start < into.length; start += CHUNK_BYTES) {
      const key = chunkKey(hash, start / CHUNK_BYTES)
      if (this.#chunks.get(key)?.length === 0) this.#awaitCommit?.()
      const chunk = this.#chunks.get(key) ?? this.#store.chunk(key)
      if (chunk?.length !== Math.min(CHUNK_BYTES, into.length - start)) return false
      copyBytes(chunk, into, start)
    }
    return hashBytes(into) === hash
  }

  /** A chunk is unreachable until its artifact's record is added, so it may safely be committed first. */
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

  addResult(key: Hash, record: ResultRecord, stage: string = record.label ?? record.node): unknown {
    const packed = pack({ ...record, remarks: record.remarks.filter(({ isTransient }) => !isTransient) })
    this.#results.set(key, packed)
    this.hidden.delete(key)
    const own = record.kept
      .map((hash) => this.artifact(hash))
      .filter((artifact) => artifact?.maker === key && artifact.kept)
    const bytes = own.reduce((sum, artifact) => sum + (artifact?.size ?? 0), packed.length)
    this.#batch.results.push([key, packed, { stage, bytes, seconds: record.seconds, made: Date.now() }])
    return unpack<ResultRecord>(packed).output
  }

  /** Hands over the writes so far. They stay readable here until `forget` is told that they are committed. */
  take(): WriteBatch {
    const batch = this.#batch
    for (const key of this.#remote?.damaged ?? []) batch.damaged.push(key)
    this.#remote?.damaged.clear()
    this.#batch = emptyBatch()
    this.waitingBytes = 0
    return batch
  }

  forget(batch: WriteBatch): void {
    for (const [key, bytes] of batch.chunks) {
      forgetEntry(this.#chunks, key, bytes)
      discard(bytes)
    }
    for (const [hash, record] of batch.artifacts) forgetEntry(this.#artifacts, hash, record)
    for (const [key, packed] of batch.results) forgetEntry(this.#results, key, packed)
    this.#store.refresh()
  }
}
