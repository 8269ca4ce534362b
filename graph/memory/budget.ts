// A run's memory budget: its default, what the graph needs of it, and the refusal when that is too much.
import { availableParallelism, totalmem } from 'node:os'
import { GraphError, RunError, showValue } from '../core/errors.ts'
import { formatSize, parseSize } from '../parameters/sizes.ts'
import { cgroupMemory } from './cgroups.ts'

const MAX_THREADS = 256
const MIN_MEMORY = 256e6
const MEGABYTE = 1024 * 1024
/** Measured: what the main thread and each worker hold apart from the arrays of their work. */
const MAIN_BYTES = 130 * MEGABYTE
export const WORKER_BYTES = 50 * MEGABYTE
/** The part of `MAIN_BYTES` that allows for data held by tasks. Only what they hold beyond this is added. */
const INCLUDED_HELD_BYTES = 70 * MEGABYTE

export interface Resources {
  readonly threads: number
  /** In bytes. */
  readonly memory: number
}

/** Half of what the machine has, or of what its control groups allow. */
export const defaultMemory = (root?: string): number =>
  Math.max(MIN_MEMORY, Math.min(totalmem(), cgroupMemory(root)) / 2)

export function checkBudget(options: { readonly threads?: number; readonly memory?: number | string }): Resources {
  const { threads = availableParallelism(), memory: budget = defaultMemory() } = options
  if (!Number.isInteger(threads) || threads < 1 || threads > MAX_THREADS) {
    throw new GraphError(`threads is ${showValue(threads)}. It must be a whole number from 1 to ${MAX_THREADS}.`)
  }
  const memory = typeof budget === 'string' ? parseSize(budget, 'memory') : budget
  if (!(memory >= MIN_MEMORY)) {
    throw new GraphError(`memory is ${showValue(budget)}. It must be at least ${formatSize(MIN_MEMORY)}.`)
  }
  return { threads, memory }
}

/** Memory that some work cannot do without. */
export interface MemoryNeed {
  /** The work and what makes it large, as the subject of a sentence: 'Cleaning a plane of 4096 x 4096 pixels'. */
  readonly what: string
  readonly bytes: number
  /** How to need less. It completes "Raise --memory to 2GB, or ...". */
  readonly remedy?: string
  /**
   * If given, the memory is held by the main thread, and this names its kind, such as 'blocks'. The largest need of
   * each kind is added to the total. If absent, the memory is that of one unit of work on a worker.
   */
  readonly heldAs?: string
}

/** A value for --memory, rounded up to two digits. */
function enoughFor(bytes: number): string {
  let step = 1
  while (bytes / step > 100) step *= 10
  return formatSize(Math.ceil(bytes / step) * step).replace(' ', '')
}

/**
 * Checks needs against the budget. The pool drops threads to fit, so a need is refused only if the main thread and one
 * worker together would not fit.
 */
export class Budget {
  readonly bytes: number
  /** The largest need so far, by `heldAs`. That of a unit on a worker has the key undefined. */
  readonly #needs = new Map<string | undefined, MemoryNeed>()
  #isGathering = false

  constructor(bytes: number) {
    this.bytes = bytes
  }

  /** The main thread's memory, if it holds the forecast amount or `heldBytes`, whichever is more. */
  mainBytes(heldBytes: number = 0): number {
    const forecast = [...this.#needs.values()].reduce((sum, { bytes }) => sum + bytes, -this.unitBytes)
    return MAIN_BYTES + Math.max(0, Math.max(heldBytes, forecast) - INCLUDED_HELD_BYTES)
  }

  /** The memory of the largest unit of work that has been forecast or required. */
  get unitBytes(): number {
    return this.#needs.get(undefined)?.bytes ?? 0
  }

  /** Defers refusals until `check`, so that the error can name a budget that is enough for every task. */
  gather(): void {
    this.#isGathering = true
  }

  /** Throws unless this fits, and with it all that was required before. */
  require(need: MemoryNeed): void {
    if (need.bytes > (this.#needs.get(need.heldAs)?.bytes ?? 0)) this.#needs.set(need.heldAs, need)
    if (!this.#isGathering) this.check()
  }

  check(): void {
    this.#isGathering = false
    const needed = this.mainBytes() + WORKER_BYTES + this.unitBytes
    if (needed <= this.bytes) return
    const [first, ...others] = [...this.#needs.values()].sort((a, b) => b.bytes - a.bytes)
    const second = others.find(({ what, bytes }) => what !== first.what && bytes > first.bytes / 2)
    const share = second ? ` Of that, ${formatSize(second.bytes)} is for: ${second.what.replace(/,$/, '')}.` : ''
    throw new RunError(
      `${first.what} needs about ${formatSize(needed)} of memory, and the budget is ${formatSize(this.bytes)}.${share} ` +
        `Raise --memory to ${enoughFor(needed)}, or ${first.remedy ?? 'give it less to work on'}.`,
    )
  }
}
