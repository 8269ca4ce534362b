// Checks all that a cache holds, and drops what is damaged, so that a run which needs it makes it again.

import { type Hash, Hasher } from '../hash.ts'
import { unpackEntry } from '../local/catalogue.ts'
import { unpackChecked, withChecksum } from '../local/checksum.ts'
import type { Store } from '../local/store.ts'
import { pack } from '../pack.ts'
import { type ArtifactRecord, CHUNK_BYTES, chunkKey } from '../records.ts'
import { unreadable } from './integrity.ts'

export interface Damage {
  readonly kind: 'artifact' | 'result' | 'run' | 'memo'
  /** For a memo, its name. */
  readonly hash: string
  /** What made it, where that is still known. */
  readonly stage?: string
  readonly problem: string
}

export interface Inspection {
  /** How many artifacts have their bytes in the cache, and their size. */
  readonly artifacts: number
  readonly bytes: number
  readonly results: number
  readonly runs: number
  readonly damaged: Damage[]
}

const RECORDS = ['artifact', 'result', 'run', 'memo'] as const

function problemOfBytes(store: Store, hash: Hash, { size }: ArtifactRecord): string | undefined {
  const hasher = new Hasher()
  for (let start = 0; start < size; start += CHUNK_BYTES) {
    const chunk = store.chunk(chunkKey(hash, start / CHUNK_BYTES))
    if (chunk?.length !== Math.min(CHUNK_BYTES, size - start)) return 'some of its bytes are missing'
    hasher.update(chunk)
  }
  return hasher.digest() === hash ? undefined : 'its bytes do not match its hash'
}

function stageOf(store: Store, key: Hash | undefined): string | undefined {
  const entry = key && store.tables.catalogue.get(key)
  return entry ? unpackEntry(entry).stage : undefined
}

/** Deletes a damaged record or artifact. It checks again first, since another process may have rewritten it. */
function drop(store: Store, kind: Damage['kind'], key: string): void {
  const table = store.tables[`${kind}s`]
  const stored = table.getBinary(key)
  const record = stored && unpackChecked<ArtifactRecord>(key, stored)
  if (!record) {
    table.removeSync(key)
    if (kind === 'result') store.tables.catalogue.removeSync(key)
    // A key that is itself damaged may be out of order, where it is listed but cannot be found.
    if (!stored && [...table.getKeys()].includes(key)) throw unreadable(store.folder, 'its keys are out of order')
  } else if (kind === 'artifact' && record.kept && problemOfBytes(store, key, record)) {
    for (let index = 0; index * CHUNK_BYTES < record.size; index++) store.tables.chunks.removeSync(chunkKey(key, index))
    table.putSync(key, withChecksum(key, pack({ ...record, kept: false })))
  }
}

/** Chunks without a record do not count as damage: a stopped run leaves them, and collection removes them. */
export function verify(store: Store): Inspection {
  store.checkPages()
  store.refresh()
  const counts = { artifacts: 0, bytes: 0, results: 0, runs: 0 }
  const found: [key: string, damage: Damage][] = []
  for (const kind of RECORDS) {
    for (const { key, value } of store.tables[`${kind}s`].getRange()) {
      const record = unpackChecked<ArtifactRecord>(key, value)
      let problem = record === undefined ? 'its record does not match its checksum' : undefined
      if (kind === 'result' || kind === 'run') counts[`${kind}s`]++
      if (kind === 'artifact' && record?.kept) {
        counts.artifacts++
        counts.bytes += record.size
        problem = problemOfBytes(store, key, record)
      }
      if (problem === undefined) continue
      const hash = kind === 'run' ? String(key).replace(/^\d+ /, '') : String(key)
      found.push([key, { kind, hash, stage: stageOf(store, kind === 'result' ? key : record?.maker), problem }])
    }
  }
  if (found.length > 0) {
    store.tables.root.transactionSync(() => {
      for (const [key, { kind }] of found) drop(store, kind, key)
    })
    store.refresh()
  }
  return { ...counts, damaged: found.map(([, damage]) => damage) }
}
