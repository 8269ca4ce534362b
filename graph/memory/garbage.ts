// Keeping one thread's garbage within its share of the budget. V8 sizes its heaps by the machine: left alone, each
// thread lets some 50 MB of young objects, 64 MB of arrays and thrice its live objects die before it frees any.
import { getHeapStatistics, setFlagsFromString } from 'node:v8'
import { runInNewContext } from 'node:vm'
import { MessageChannel, type MessagePort } from 'node:worker_threads'

/** V8's own allowance is about this, so with as much nothing needs doing. */
export const AMPLE_BYTES = 128e6
const MIN_BYTES = 12e6
/** Of each thread's part of the budget. */
const SHARE = 0.15
/** A collection takes time in proportion to what lives, so this much more must have been made since the last. */
const MIN_GROWTH = 0.25
const MIN_DISCARDED_BYTES = 32_768

/** How many bytes each thread may keep that it does not need: as garbage, or again as values that it may reuse. */
export const allowanceOf = (memory: number, threads: number): number =>
  Math.max(MIN_BYTES, (SHARE * memory) / (threads + 1))

let allowance = Infinity
/** The least that this thread has held since it last collected. */
let floor = Infinity
let drain: MessagePort | undefined
let collect: ((options?: { type: 'minor' }) => void) | undefined

/** Holds for this thread until it is called again. */
export function setAllowance(bytes: number): void {
  allowance = bytes < AMPLE_BYTES ? bytes : Infinity
}

export const currentAllowance = (): number => allowance

/** This thread's objects and arrays, dead or alive. */
export function heapBytes(): number {
  const { used_heap_size: objects, external_memory: arrays } = getHeapStatistics()
  return objects + arrays
}

/** Frees this thread's garbage if there may be more than its slack. Call it wherever much may just have been dropped. */
export function collectIfDue(): void {
  if (allowance === Infinity) return
  const bytes = heapBytes()
  floor = Math.min(floor, bytes)
  const allowed = Math.max(allowance, MIN_GROWTH * floor)
  if (bytes - floor < allowed) return
  // Arrays are otherwise freed in the background, and would still be counted below.
  if (!collect) for (const flag of ['--expose-gc', '--no-concurrent-array-buffer-sweeping']) setFlagsFromString(flag)
  collect ??= runInNewContext('gc') as NonNullable<typeof collect>
  // Most garbage is young, and that is much quicker to collect.
  collect({ type: 'minor' })
  if (heapBytes() - floor < allowed / 2) return
  collect()
  floor = heapBytes()
}

/** Frees an array at once, by sending it through a closed port. Nothing else may use its buffer. */
export function discard({ buffer }: Uint8Array): void {
  if (allowance === Infinity || buffer.byteLength < MIN_DISCARDED_BYTES) return
  if (!drain) {
    drain = new MessageChannel().port1
    drain.close()
  }
  drain.postMessage(null, [buffer as ArrayBuffer])
}
