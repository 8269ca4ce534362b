// A per-thread cache of recently unpacked values. A few are loaded again and again: the blocks of a selection, the
// sampling of a plane, the gains of a window.
import type { Hash } from '../../cache/hash.ts'
import { unpack } from '../../cache/pack.ts'
import type { Artifact } from '../core/stage.ts'
import { collectIfDue, currentAllowance, discard } from '../memory/garbage.ts'
import { shareParts } from './share-parts.ts'

const MAX_VALUES = 16
/** Reading one block can need this many values at once, so this many are kept whatever their size. */
const MIN_VALUES = 3
/** An unpacked value is assumed to take this many times its packed size. */
const GROWTH = 2
const LONG_LIST = 1000

const loaded = new Map<Hash, { readonly value: unknown; readonly size: number }>()
let loadedBytes = 0

function unpackNew(size: number, read: (into: Uint8Array) => void): unknown {
  collectIfDue()
  const bytes = new Uint8Array(size)
  read(bytes)
  const value = unpack(bytes)
  discard(bytes)
  if (Array.isArray(value) && value.length >= LONG_LIST) shareParts(value)
  return value
}

/** Unpacks an artifact, calling `read` for its bytes, unless this thread still has the value. */
export function loadOnce({ hash, size }: Artifact, read: (into: Uint8Array) => void): unknown {
  const entry = loaded.get(hash) ?? { value: unpackNew(size, read), size }
  if (!loaded.delete(hash)) loadedBytes += size
  loaded.set(hash, entry)
  for (const [oldest, own] of loaded) {
    if (loaded.size <= (GROWTH * loadedBytes > currentAllowance() ? MIN_VALUES : MAX_VALUES)) break
    loaded.delete(oldest)
    loadedBytes -= own.size
  }
  return entry.value
}
