// Finds the results and artifacts that a collection must keep: those that are pinned, in use, or part of a latest run.
import { type Hash, splitHashes } from '../hash.ts'
import type { RunRecord } from '../runs.ts'
import { pinsOf } from '../upkeep/pins.ts'
import type { LeaseHolder } from './lease.ts'
import type { Store } from './store.ts'

type ArtifactRef = { readonly hash: Hash; readonly size: number }

/** The artifacts that some plain data refer to, by hash. */
export function artifactsIn(value: unknown, found: Map<Hash, ArtifactRef> = new Map()): Map<Hash, ArtifactRef> {
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return found
  const { hash, size } = value as { hash?: unknown; size?: unknown }
  if (typeof hash === 'string' && typeof size === 'number') found.set(hash, { hash, size })
  else for (const part of Object.values(value)) artifactsIn(part, found)
  return found
}

/** The keys of all the results that a run used, whether it computed or reused them. */
export function keysOfRun(store: Pick<Store, 'result'>, run: RunRecord): Set<Hash> {
  const keys = new Set(splitHashes(run.loose))
  for (const { key } of run.tasks) {
    keys.add(key)
    for (const joined of Object.values(store.result(key)?.uses ?? {}))
      for (const used of splitHashes(joined)) keys.add(used)
  }
  return keys
}

/** A set of results and runs, together with every result that they used and every artifact that they refer to. */
export class ReachableSet {
  readonly results = new Set<Hash>()
  readonly artifacts = new Set<Hash>()
  readonly runs = new Set<Hash>()
  readonly #store: Pick<Store, 'result'>

  constructor(store: Pick<Store, 'result'>) {
    this.#store = store
  }

  addResult(key: Hash): void {
    if (this.results.has(key)) return
    this.results.add(key)
    const record = this.#store.result(key)
    if (!record) return
    for (const hash of record.kept) this.artifacts.add(hash)
    for (const hash of artifactsIn(record.output).keys()) this.artifacts.add(hash)
    for (const joined of Object.values(record.uses ?? {})) for (const used of splitHashes(joined)) this.addResult(used)
  }

  addRun(run: RunRecord): void {
    this.runs.add(run.id)
    for (const { file } of run.tasks) if (file?.value) this.artifacts.add(file.value.hash)
    for (const key of keysOfRun(this.#store, run)) this.addResult(key)
  }
}

export function addPinned(store: Store, reachable: ReachableSet): void {
  const pins = pinsOf(store)
  for (const run of pins.some(({ kind }) => kind === 'run') ? store.runs() : []) {
    if (pins.some(({ hash }) => hash === run.id)) reachable.addRun(run)
  }
  for (const { kind, hash } of pins) {
    if (kind === 'result') reachable.addResult(hash)
    if (kind !== 'artifact') continue
    reachable.artifacts.add(hash)
    const maker = store.artifact(hash)?.maker
    if (maker) reachable.addResult(maker)
  }
}

/** Adds the results that other processes are using. Returns those processes. */
export function addRunning(store: Store, reachable: ReachableSet): LeaseHolder[] {
  const others = store.lease?.others() ?? []
  for (const other of others) for (const key of store.lease?.keysOf(other) ?? []) reachable.addResult(key)
  return others
}

/** Adds each graph's latest run, and also its latest finished one if that is earlier. */
export function addLatest(store: Store, reachable: ReachableSet): void {
  const [seen, finished] = [new Set<string>(), new Set<string>()]
  for (const run of store.runs()) {
    if (!seen.has(run.graph) || (run.status === 'done' && !finished.has(run.graph))) reachable.addRun(run)
    seen.add(run.graph)
    if (run.status === 'done') finished.add(run.graph)
  }
}
