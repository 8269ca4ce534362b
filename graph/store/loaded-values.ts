// The saved values that this thread has lately unpacked. A few are loaded again and again: the blocks of a selection,
// the sampling of a plane, the gains of a window.
import type { Hash } from '../../cache/hash.ts'
import { unpack } from '../../cache/pack.ts'
import type { Artifact } from '../core/stage.ts'
import { collectIfDue, currentAllowance, discard } from '../memory/garbage.ts'
import { shareParts } from './share-parts.ts'

const MAX_VALUES = 16
/** One block may need this many at once, so they stay whatever their size. */
const MIN_VALUES = 3
/** Unpacked, a list of small objects takes several times its bytes. */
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

/** The value of an artifact, whose bytes `read` gives unless this thread still has it. */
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
