// Keeps each thread's garbage within its share of the budget. V8 sizes its heaps by the machine's memory: left alone, a
// thread piles up about 50 MB of young objects, 64 MB of arrays and three times its live objects before it collects.
import { getHeapStatistics, setFlagsFromString } from 'node:v8'
import { runInNewContext } from 'node:vm'
import { MessageChannel, type MessagePort } from 'node:worker_threads'

/** V8 keeps about this much garbage by itself, so an allowance of this size needs no enforcing. */
export const AMPLE_BYTES = 128e6
const MIN_BYTES = 12e6
/** The fraction of each thread's part of the budget that may be garbage. */
const SHARE = 0.15
/** A collection's time grows with the live data, so the heap must have grown by this fraction since the last one. */
const MIN_GROWTH = 0.25
const MIN_DISCARDED_BYTES = 32_768

/** How many bytes of garbage each thread may keep. It may keep as much again in values that are cached for reuse. */
export const allowanceOf = (memory: number, threads: number): number =>
  Math.max(MIN_BYTES, (SHARE * memory) / (threads + 1))

let allowance = Infinity
/** The smallest that this thread's heap has been since its last collection. */
let floor = Infinity
let drain: MessagePort | undefined
let collect: ((options?: { type: 'minor' }) => void) | undefined

/** Sets this thread's allowance of garbage. */
export function setAllowance(bytes: number): void {
  allowance = bytes < AMPLE_BYTES ? bytes : Infinity
}

export const currentAllowance = (): number => allowance

/** The size of this thread's objects and arrays, including garbage. */
export function heapBytes(): number {
  const { used_heap_size: objects, external_memory: arrays } = getHeapStatistics()
  return objects + arrays
}

/** Collects garbage if there may be more than the allowance. Call it after dropping anything large. */
export function collectIfDue(): void {
  if (allowance === Infinity) return
  const bytes = heapBytes()
  floor = Math.min(floor, bytes)
  const allowed = Math.max(allowance, MIN_GROWTH * floor)
  if (bytes - floor < allowed) return
  // Most garbage is young, and that is much quicker to collect.
  collector()({ type: 'minor' })
  if (heapBytes() - floor >= allowed / 2) collectNow()
}

export function collectNow(): void {
  collector()()
  floor = heapBytes()
}

function collector(): NonNullable<typeof collect> {
  // Arrays are otherwise freed in the background, and would still be counted afterwards.
  if (!collect) for (const flag of ['--expose-gc', '--no-concurrent-array-buffer-sweeping']) setFlagsFromString(flag)
  collect ??= runInNewContext('gc') as NonNullable<typeof collect>
  return collect
}

/**
 * glibc gives a freed array's pages back to the system, and the next array pays to touch new ones. Having freed one
 * array of up to 32 MB, it keeps twice that much for reuse.
 */
export const keepFreedPages = (): void => discard(Buffer.allocUnsafeSlow(31e6))

/**
 * Frees an array at once, by sending it through a closed port. Left as garbage, each 64 MB would start a full collection.
 * Nothing else may use its buffer.
 */
export function discard({ buffer }: Uint8Array): void {
  if (buffer.byteLength < MIN_DISCARDED_BYTES) return
  if (!drain) {
    drain = new MessageChannel().port1
    drain.close()
  }
  drain.postMessage(null, [buffer as ArrayBuffer])
}
