// The library's side of `recube cache push`, `pull` and `gc --remote`.
import { findRun } from '../../cache/local/lookup.ts'
import { keysOfRun, ReachableSet } from '../../cache/local/reachable.ts'
import type { Store } from '../../cache/local/store.ts'
import { collectRemote, type RemoteCollection } from '../../cache/remote/collect.ts'
import { openRemote, requireWritable } from '../../cache/remote/folder.ts'
import { Remote } from '../../cache/remote/remote.ts'
import { toFailure } from '../core/errors.ts'
import { CacheView } from '../store/cache-view.ts'
import { committer } from '../store/layer.ts'
import { type GcOptions, limitsOf } from '../store/upkeep.ts'
import { type CacheOptions, withStore } from '../store/with-store.ts'
import { checkRemote } from './address.ts'
import { missingEntries } from './publish.ts'

const COMMIT_BYTES = 64 * 1024 * 1024

export interface TransferOptions extends CacheOptions {
  /** The shared store's folder. */
  readonly remote: string
  /** A run's id, or `'last'`: only what that run used. By default, everything. */
  readonly run?: string
}

async function withRemote<Value>(remote: Remote, use: (remote: Remote) => Promise<Value>): Promise<Value> {
  try {
    await remote.scan()
    return await use(remote)
  } finally {
    remote.close()
  }
}

/** Gives a shared store the results that it lacks. */
export function cachePush({
  remote: folder,
  run,
  ...where
}: TransferOptions): Promise<{ packs: number; bytes: number }> {
  return withStore(where, (store) => {
    const keys = run ? keysOfRun(store, findRun(store, run)) : [...store.tables.results.getKeys()]
    const place = openRemote(checkRemote(folder), 'create')
    requireWritable(place)
    return withRemote(new Remote(store, place), async (remote) => {
      const { packs, bytes } = await remote.add(missingEntries(store, remote, keys))
      return { packs: packs.length, bytes }
    })
  })
}

/** Copies a shared store's results into the cache, so that runs need the store no more. */
export async function cachePull({
  remote: folder,
  run,
  ...where
}: TransferOptions): Promise<{ artifacts: number; bytes: number; damaged: number }> {
  try {
    const place = openRemote(checkRemote(folder), 'read')
    const use = (store: Store) => withRemote(new Remote(store, place), (remote) => pull(store, remote, run))
    return await withStore(where, use, { create: !run })
  } catch (error) {
    throw toFailure(error, 'The cache')
  }
}

async function pull(
  store: Store,
  remote: Remote,
  run: string | undefined,
): Promise<{ artifacts: number; bytes: number; damaged: number }> {
  const view = new CacheView(store, remote)
  const commit = committer(store, view)
  const reachable = new ReachableSet(view)
  for (const key of run ? keysOfRun(store, findRun(store, run)) : remote.list('r')) reachable.addResult(key)
  const pulled = { artifacts: 0, bytes: 0, damaged: 0 }
  for (const hash of reachable.artifacts) {
    const record = view.artifact(hash)
    if (!record || record.kept || !remote.has('b', hash)) continue
    if (view.fetch(hash, new Uint8Array(record.size))) {
      pulled.artifacts++
      pulled.bytes += record.size
    } else pulled.damaged++
    if (view.waitingBytes > COMMIT_BYTES) await commit()
  }
  await commit()
  return pulled
}

/** Frees room in a shared store. With neither limit, it takes only what is damaged or was left by a killed run. */
export async function remoteGc({
  remote,
  dryRun = false,
  ...limits
}: Omit<GcOptions, keyof CacheOptions> & { readonly remote: string }): Promise<RemoteCollection & { dryRun: boolean }> {
  try {
    const request = { ...limitsOf(limits), dryRun }
    const place = openRemote(checkRemote(remote), 'write')
    if (!dryRun) requireWritable(place)
    return { ...(await collectRemote(place, request)), dryRun }
  } catch (error) {
    throw toFailure(error, 'The shared store')
  }
}
