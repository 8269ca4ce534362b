// Garbage collection of the local cache. Artifacts' bytes are deleted before records, since a record is tiny and still
// stops a change from spreading. Bytes that are cheap to make again go before expensive ones. Whatever is deleted is
// made again when it is next needed.

import type { Hash } from '../hash.ts'
import { packEntry, unpackEntry } from '../local/catalogue.ts'
import { unpackChecked, withChecksum } from '../local/checksum.ts'
import { addLatest, addPinned, addRunning, ReachableSet } from '../local/reachable.ts'
import type { Store } from '../local/store.ts'
import { pack } from '../pack.ts'
import { type ArtifactRecord, CHUNK_BYTES, chunkKey } from '../records.ts'
import { type RunRecord, runKey } from '../runs.ts'
import { usedBytes } from './usage.ts'

export interface CollectRequest {
  readonly maxBytes?: number
  /** Takes the bytes that no run has made or used since this time, in milliseconds since 1970. */
  readonly unusedSince?: number
  /** If true, each graph's latest run is kept as if it were pinned. Otherwise it is the last to be deleted. */
  readonly sparesLatest?: boolean
  readonly dryRun?: boolean
}

export interface Collection {
  readonly bytesBefore: number
  /** An estimate, in a dry run. */
  readonly bytesAfter: number
  /** How many artifacts lost their bytes. */
  readonly artifacts: number
  /** How many results and runs were forgotten. */
  readonly results: number
  readonly runs: number
  /** The bytes taken, by stage. */
  readonly stages: Record<string, number>
  /** How many other processes had the cache open. What they use was left alone. */
  readonly running: number
}

/** A result whose record is larger than this holds bulk data of its own, and so counts as bytes. */
const BULKY_RECORD = 64 * 1024
/** About what a result's keys, catalogue entry and artifact records take. */
const OVERHEAD_BYTES = 250
/**
 * A stage whose input was not recorded must read the input files to be made again, so it counts as this much more
 * costly.
 */
const REREAD_FACTOR = 4
const ITEMS_AT_ONCE = 2000

type Candidate = {
  readonly stage: string
  readonly bytes: number
  /** When it was last written. */
  readonly made: number
  /** The seconds that it takes to make one byte again. Absent for small records, which are deleted last. */
  readonly costPerByte?: number
} & (
  | { readonly kind: 'artifact' | 'result'; readonly hash: Hash }
  | { readonly kind: 'run'; readonly hash: Hash; readonly run: RunRecord }
)

const isHeld = ({ kind, hash }: Candidate, reachable: ReachableSet): boolean => reachable[`${kind}s`].has(hash)

function* artifactItems(store: Store): Generator<Candidate> {
  for (const { key: hash, value } of store.tables.artifacts.getRange()) {
    const record = unpackChecked<ArtifactRecord>(hash, value)
    if (!record?.kept) continue
    const { size, maker, stored = 0 } = record
    const entry = store.tables.catalogue.get(maker)
    const { stage = 'other', seconds = 0, bytes = size } = entry ? unpackEntry(entry) : {}
    const factor = size >= BULKY_RECORD && store.result(maker)?.input === undefined ? REREAD_FACTOR : 1
    yield {
      kind: 'artifact',
      hash,
      stage,
      bytes: size,
      made: stored,
      costPerByte: (factor * seconds) / Math.max(bytes, size, 1),
    }
  }
}

function* recordItems(store: Store): Generator<Candidate> {
  for (const { key: hash, value } of store.tables.catalogue.getRange()) {
    const { stage, seconds, made } = unpackEntry(value)
    const size = store.tables.results.getBinaryFast(hash)?.length ?? 0
    yield {
      kind: 'result',
      hash,
      stage,
      bytes: size + OVERHEAD_BYTES,
      made,
      costPerByte: size > BULKY_RECORD ? seconds / size : undefined,
    }
  }
  for (const run of store.runs())
    yield { kind: 'run', hash: run.id, run, stage: 'runs', bytes: pack(run).length, made: run.started }
}

function dropBytes(store: Store, hash: Hash): void {
  const { artifacts, chunks, catalogue } = store.tables
  const record = store.artifact(hash)
  if (!record?.kept) return
  for (let index = 0; index * CHUNK_BYTES < record.size; index++) chunks.removeSync(chunkKey(hash, index))
  artifacts.putSync(hash, withChecksum(hash, pack({ ...record, kept: false })))
  const packed = catalogue.get(record.maker)
  const entry = packed && unpackEntry(packed)
  if (entry) catalogue.putSync(record.maker, packEntry({ ...entry, bytes: Math.max(0, entry.bytes - record.size) }))
}

function drop(store: Store, item: Candidate): void {
  if (item.kind === 'artifact') dropBytes(store, item.hash)
  else if (item.kind === 'run') store.tables.runs.removeSync(runKey(item.run))
  else for (const table of [store.tables.results, store.tables.catalogue]) table.removeSync(item.hash)
}

/**
 * Removes the records of artifacts that have neither bytes nor a maker, and chunks that a killed run left.
 * @param keepsIndex If false, the index of shared stores is cleared too. The next run rebuilds it.
 */
function sweep(store: Store, keepsIndex: boolean): void {
  const { root, artifacts, results, chunks, remote } = store.tables
  root.transactionSync(() => {
    // A running process commits a large artifact's chunks ahead of its record.
    if (store.lease?.others().length) return
    if (!keepsIndex) remote.clearSync()
    for (const key of [...chunks.getKeys()]) if (!store.artifact(key.split('.')[0])?.kept) chunks.removeSync(key)
    for (const hash of [...artifacts.getKeys()]) {
      const record = store.artifact(hash)
      if (!record || (!record.kept && !results.doesExist(record.maker))) artifacts.removeSync(hash)
    }
  })
}

export function collect(
  store: Store,
  { maxBytes = Infinity, unusedSince = 0, sparesLatest, dryRun }: CollectRequest,
): Collection {
  store.refresh()
  const [safe, latest, recent] = [new ReachableSet(store), new ReachableSet(store), new ReachableSet(store)]
  addPinned(store, safe)
  addLatest(store, sparesLatest ? safe : latest)
  for (const run of unusedSince > 0 ? store.runs() : []) {
    if (run.started < unusedSince) break
    recent.addRun(run)
  }
  const isOld = (item: Candidate): boolean =>
    item.costPerByte !== undefined && item.made < unusedSince && !isHeld(item, recent)
  const items = [...artifactItems(store), ...recordItems(store)].filter((item) => !isHeld(item, safe))
  const tierOf = (item: Candidate): number =>
    isOld(item) ? 0 : (item.costPerByte === undefined ? 3 : 1) + Number(isHeld(item, latest))
  const queue = items.map((item) => ({ item, tier: tierOf(item) }))
  queue.sort(
    (a, b) => a.tier - b.tier || (a.item.costPerByte ?? 0) - (b.item.costPerByte ?? 0) || a.item.made - b.item.made,
  )

  const bytesBefore = usedBytes(store)
  const counts = { artifacts: 0, results: 0, runs: 0, running: 0, stages: {} as Record<string, number> }
  let [size, next] = [bytesBefore, 0]
  const isWanted = (): boolean => next < queue.length && (queue[next].tier === 0 || size > maxBytes)
  const takeSome = (): void => {
    // No other process can commit during this transaction, so their leases are read now, as late as possible.
    const others = addRunning(store, safe)
    const busySince = others.reduce((earliest, { since }) => Math.min(earliest, since), Infinity)
    counts.running = Math.max(counts.running, others.length)
    for (const end = next + ITEMS_AT_ONCE; next < end && isWanted(); next++) {
      const { item } = queue[next]
      const made = item.kind === 'artifact' ? (store.artifact(item.hash)?.stored ?? 0) : item.made
      if (isHeld(item, safe) || made >= busySince) continue
      if (!dryRun) drop(store, item)
      size -= item.bytes
      counts[`${item.kind}s`]++
      counts.stages[item.stage] = (counts.stages[item.stage] ?? 0) + item.bytes
    }
  }
  while (isWanted()) {
    if (dryRun) takeSome()
    else {
      store.tables.root.transactionSync(takeSome)
      store.refresh()
      size = usedBytes(store)
    }
  }
  if (!dryRun) sweep(store, size <= maxBytes || sparesLatest === true)
  store.refresh()
  return { bytesBefore, bytesAfter: dryRun ? Math.max(0, size) : usedBytes(store), ...counts }
}
