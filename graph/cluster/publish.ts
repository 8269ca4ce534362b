// Finds the entries that a shared store still needs, for another machine to use some results.
import type { Hash } from '../../cache/hash.ts'
import { artifactsIn, ReachableSet } from '../../cache/local/reachable.ts'
import type { Store } from '../../cache/local/store.ts'
import { pack } from '../../cache/pack.ts'
import type { ArtifactRecord } from '../../cache/records.ts'
import type { PackEntry } from '../../cache/remote/pack-file.ts'
import type { Remote } from '../../cache/remote/remote.ts'
import { CacheView } from '../store/cache-view.ts'

/**
 * The entries that the store lacks and the local cache has, records last so that they lie together.
 * @param data Plain data whose artifacts are wanted too. Those of a task that is still running have no records yet.
 */
export function* missingEntries(
  store: Store,
  remote: Remote,
  keys: Iterable<Hash>,
  data?: unknown,
): Generator<PackEntry> {
  const local = new CacheView(store)
  const reachable = new ReachableSet(store)
  for (const key of keys) reachable.addResult(key)
  const results = [...reachable.results].filter((key) => !remote.has('r', key))
  const named = artifactsIn(data)
  const outputs = results.flatMap((key) => store.result(key)?.outputHash ?? [])
  const artifacts = new Set([...reachable.artifacts, ...named.keys(), ...outputs])

  for (const hash of artifacts) {
    const record = store.artifact(hash)
    const size = named.get(hash)?.size ?? (record?.kept ? record.size : undefined)
    if (size === undefined || remote.has('b', hash)) continue
    const bytes = Buffer.allocUnsafe(size)
    if (local.read(hash, bytes)) yield { kind: 'b', key: hash, bytes }
  }
  for (const hash of artifacts) {
    const known = remote.has('a', hash) ? undefined : store.artifact(hash)
    const record: ArtifactRecord | undefined = known && { size: known.size, maker: known.maker, kept: false }
    if (record) yield { kind: 'a', key: hash, bytes: pack(record) }
  }
  for (const key of results) {
    const record = store.result(key)
    if (record) yield { kind: 'r', key, bytes: pack(record) }
  }
}
