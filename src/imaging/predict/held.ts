// A thread keeps the planes of a model that it last used, so that block after block finds them in memory.
import { type Held, hold } from '../../kernels/heap.ts'
import type { Degridder } from './degridder.ts'

export const MAX_HELD_BYTES = 48 * 1024 * 1024
/** The heap is slow with very many arrays. */
const MAX_HELD_PLANES = 128

const held = new Map<string, Held<Degridder> & { readonly bytes: number }>()
let heldBytes = 0

/** The degridder under a key, made if it is not held. It takes about `bytes`, and is valid until another is asked for. */
export function heldDegridder(key: string, bytes: number, make: () => Degridder): Degridder {
  const known = held.get(key)
  if (known) return known.value
  for (const [oldest, plane] of held) {
    if (heldBytes + bytes <= MAX_HELD_BYTES && held.size < MAX_HELD_PLANES) break
    plane.release()
    heldBytes -= plane.bytes
    held.delete(oldest)
  }
  const made = hold(make)
  held.set(key, { ...made, bytes })
  heldBytes += bytes
  return made.value
}
