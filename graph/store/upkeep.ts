// Keeping a cache small: the library's side of `recube cache gc`, `pin`, `unpin` and `compact`, and the size cap.

import { findHash, findRun } from '../../cache/local/lookup.ts'
import type { Store } from '../../cache/local/store.ts'
import { type Collection, type CollectRequest, collect } from '../../cache/upkeep/collect.ts'
import { compact } from '../../cache/upkeep/compact.ts'
import { addPin, type Pin, pinsOf, removePin } from '../../cache/upkeep/pins.ts'
import { defaultCap, usedBytes } from '../../cache/upkeep/usage.ts'
import { GraphError, showValue, toFailure } from '../core/errors.ts'
import { formatSize, parseAge, parseSize } from '../parameters/sizes.ts'
import { type CacheOptions, withStore } from './with-store.ts'

/** An automatic collection goes a little below the cap, so that the next run need not collect again. */
const SHARE_OF_CAP = 0.9

export interface GcOptions extends CacheOptions {
  /** In bytes, or like `'20GB'`. Each graph's latest run is the last to go. */
  readonly maxSize?: number | string
  /** Like `'30d'`: takes the bytes that no run has made or used for so long. */
  readonly olderThan?: string
  readonly dryRun?: boolean
}

/** The size that the cache is kept under: `RECUBE_CACHE_MAX`, or else half of the room that its disk has for it. */
export function capOf(folder: string): number {
  const given = process.env.RECUBE_CACHE_MAX
  return given ? parseSize(given, 'RECUBE_CACHE_MAX') : defaultCap(folder)
}

/**
 * Collects down to below the cap, keeping each graph's latest run. Returns a note for the user if the cache was over
 * it.
 */
export function keepUnderCap(store: Store, cap: number): string | undefined {
  store.refresh()
  if (usedBytes(store) <= cap) return undefined
  const { bytesBefore, bytesAfter } = collect(store, { maxBytes: SHARE_OF_CAP * cap, sparesLatest: true })
  const rest = bytesAfter > cap ? ' The rest is pinned, in use, or the latest run of a graph.' : ''
  return `The cache was over its cap of ${formatSize(cap)}, and went from ${formatSize(bytesBefore)} to ${formatSize(bytesAfter)}.${rest}`
}

export function limitsOf({ maxSize, olderThan }: GcOptions): CollectRequest {
  const maxBytes = typeof maxSize === 'string' ? parseSize(maxSize, 'max-size') : maxSize
  if (maxBytes !== undefined && !(maxBytes >= 0))
    throw new GraphError(`max-size is ${showValue(maxSize)}. Write it like 20GB.`)
  return { maxBytes, unusedSince: olderThan === undefined ? undefined : Date.now() - parseAge(olderThan, 'older-than') }
}

/** Frees room in the cache. With neither limit, it applies the cap. Pins, and what running processes use, always stay. */
export async function cacheGc({
  maxSize,
  olderThan,
  dryRun = false,
  ...where
}: GcOptions = {}): Promise<Collection & { dryRun: boolean }> {
  const { maxBytes, unusedSince } = limitsOf({ maxSize, olderThan })
  return withStore(where, (store) => {
    const hasLimit = maxBytes !== undefined || unusedSince !== undefined
    const limits = hasLimit ? { maxBytes, unusedSince } : { maxBytes: capOf(store.folder), sparesLatest: true }
    return { ...collect(store, { ...limits, dryRun }), dryRun }
  })
}

function pinFor(store: Store, name: string): Pin {
  if (name.trim().startsWith('last')) return { kind: 'run', hash: findRun(store, name).id }
  const { kind, hash } = findHash(store, name)
  return { kind, hash }
}

/** Keeps a run (by its id, or `'last'`), a result or an artifact from every collection. With no name it only lists the pins. */
export function cachePin(name?: string, where: CacheOptions = {}): Promise<{ pins: Pin[] }> {
  return withStore(where, async (store) => {
    if (name !== undefined) await addPin(store, pinFor(store, name))
    return { pins: pinsOf(store) }
  })
}

export function cacheUnpin(name: string, where: CacheOptions = {}): Promise<{ pins: Pin[] }> {
  return withStore(where, async (store) => {
    const { hash } = pinFor(store, name)
    if (!pinsOf(store).some((pin) => pin.hash === hash))
      throw new GraphError(`${name} is not pinned. recube cache pin lists what is.`)
    await removePin(store, hash)
    return { pins: pinsOf(store) }
  })
}

/** Gives the room that collection has freed back to the disk. No other process may have the cache open. */
export async function cacheCompact(where: CacheOptions = {}): Promise<{ bytesBefore: number; bytesAfter: number }> {
  const folder = await withStore(where, (store) => store.folder)
  return compact(folder).catch((error: unknown) => Promise.reject(toFailure(error, 'The cache')))
}
