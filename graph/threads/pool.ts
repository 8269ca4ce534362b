import { Worker } from 'node:worker_threads'
import * as Effect from 'effect/Effect'
import { Gate } from '../../cache/local/gate.ts'
import type { Store } from '../../cache/local/store.ts'
import { emptyBatch, isEmptyBatch, type WriteBatch } from '../../cache/records.ts'
import type { RemoteInfo } from '../../cache/remote/folder.ts'
import { type Failure, RunError, toFailure } from '../core/errors.ts'
import type { Unit } from '../core/services.ts'
import type { Trace } from '../core/trace.ts'
import { type Budget, WORKER_BYTES } from '../memory/budget.ts'
import {
  AMPLE_BYTES,
  allowanceOf,
  collectIfDue,
  discard,
  heapBytes,
  keepFreedPages,
  setAllowance,
} from '../memory/garbage.ts'
import { FIRST_WORKER, type TraceEvent } from '../report/spans.ts'
import type { Timeline } from '../report/timeline.ts'
import { READY, type WorkerMessage, type WorkerSetup } from './protocol.ts'
import { takeStandby } from './standby.ts'
import { stopWorker } from './stop-worker.ts'
import { announceStopped, newTeam } from './team.ts'
import { growHeapsLess, workerFlags } from './v8-flags.ts'

/** The share of the budget that buffers shared between threads may take. */
const SCRATCH_SHARE = 0.25
/**
 * Larger scratch goes in a file. That is nearly as fast, since the system caches it, and its memory can be reclaimed.
 */
const MAX_SCRATCH_BYTES = 512 * 1024 * 1024
/** Measured: what the allocator keeps of a worker's memory after it has stopped. */
const LEFT_BYTES = 35e6
/** A worker is sent its next unit while it runs one, so that it never waits for the main thread. */
const MAX_ASSIGNED_UNITS = 2

interface PoolRequest {
  readonly unit: Unit
  readonly unitBytes: number
  readonly onTrace: (trace: Trace) => void
  readonly resume: (result: Effect.Effect<unknown, Failure>) => void
  /** Settles when all the writes that it has sent so far are committed. */
  written?: Promise<void>
}

interface Thread {
  readonly worker: Worker
  readonly pending: Int32Array
  readonly gate: Gate
  readonly assigned: PoolRequest[]
  /** Settles when it has finished starting, or has died. */
  readonly started: Promise<unknown>
  /**
   * The memory of the largest unit that it has run. WebAssembly memory never shrinks, so it keeps this until it stops.
   */
  unitBytes: number
  /** Set once it has been told to stop. */
  stopped?: Promise<void>
}

function stop(thread: Thread): Promise<void> {
  // Stopping a thread while it loads a native addon can take the whole process down.
  thread.stopped ??= thread.started.then(() => stopWorker(thread.worker, thread.gate))
  return thread.stopped
}

export interface PoolOptions {
  readonly threads: number
  /** The script that defines the stages and calls `serve`. */
  readonly script: string
  readonly remote?: RemoteInfo
  readonly timeline?: Timeline
}

/** The worker threads of one run. They start when first needed. */
export class ThreadPool {
  readonly budget: Budget
  readonly #store: Store
  readonly #allowance: number
  readonly #heapAtStart = heapBytes()
  readonly #options: PoolOptions
  readonly #threads: Thread[] = []
  readonly #queue: PoolRequest[] = []
  readonly #commits = new Set<Promise<void>>()
  readonly #team = newTeam()
  #nextId = FIRST_WORKER
  #scratchBytes = 0
  #closed = false

  constructor(store: Store, budget: Budget, options: PoolOptions) {
    this.#store = store
    this.#options = options
    this.budget = budget
    this.#allowance = allowanceOf(budget.bytes, options.threads)
    setAllowance(this.#allowance)
    if (this.#allowance < AMPLE_BYTES) growHeapsLess()
    else keepFreedPages()
  }

  /** Starts the threads ahead of their first unit. */
  warm(): void {
    this.#startUpTo(this.#width(0))
  }

  #startUpTo(count: number): void {
    while (!this.#closed && this.#threads.length < count) this.#threads.push(this.#start())
  }

  /** What the main thread leaves of the budget. */
  #spareBytes(): number {
    return this.budget.bytes - this.budget.mainBytes(heapBytes() - this.#heapAtStart)
  }

  /** The memory that the thread at this index would hold after running a unit of this size. */
  #bytesAt(place: number, unitBytes: number): number {
    return WORKER_BYTES + Math.max(unitBytes, this.#threads[place]?.unitBytes ?? 0)
  }

  /**
   * How many workers fit the budget if each runs a unit of this size. Large units always go to the first few threads.
   */
  #width(unitBytes: number): number {
    let room = this.#spareBytes() - SCRATCH_SHARE * this.budget.bytes - this.#bytesAt(0, unitBytes)
    const besideLargest = this.#spareBytes() - this.#bytesAt(0, this.budget.unitBytes)
    const maxWidth = Math.min(this.#options.threads, 1 + Math.floor(besideLargest / LEFT_BYTES))
    let width = 1
    for (; width < maxWidth; width++) {
      room -= this.#bytesAt(width, unitBytes) + Math.min(this.#allowance, AMPLE_BYTES)
      if (room < 0) break
    }
    return width
  }

  /** Stops the last workers if the first `width` need their memory. Returns false until there is room. */
  #makeRoom(width: number, unitBytes: number): boolean {
    if (this.#threads.some(({ stopped }) => stopped)) return false
    if (this.#threads.length <= width) return true
    const held = this.#threads.reduce((sum, _, place) => sum + this.#bytesAt(place, place < width ? unitBytes : 0), 0)
    if (held + this.#scratchBytes <= this.#spareBytes()) return true
    const last = this.#threads[this.#threads.length - 1]
    if (last.assigned.length === 0) void stop(last)
    return false
  }

  /**
   * Reserves shared memory, leaving room for a unit of `unitBytes`. Returns a function to release it, or undefined if
   * it does not fit.
   */
  claimScratch(bytes: number, unitBytes: number): (() => void) | undefined {
    const beside = this.#spareBytes() - this.#bytesAt(0, Math.max(unitBytes, this.budget.unitBytes))
    const room = Math.min(MAX_SCRATCH_BYTES, SCRATCH_SHARE * this.budget.bytes, beside)
    if (this.#scratchBytes + bytes > room) return undefined
    this.#scratchBytes += bytes
    return () => {
      this.#scratchBytes -= bytes
    }
  }

  /** Runs a unit. It succeeds once its writes are committed, so that any thread can read them. */
  run(unit: Unit, unitBytes: number, onTrace: (trace: Trace) => void): Effect.Effect<unknown, Failure> {
    return Effect.callback((resume) => {
      const request: PoolRequest = { unit, unitBytes, onTrace, resume }
      this.#queue.push(request)
      this.#dispatch()
      return Effect.sync(() => {
        if (this.#queue.includes(request)) this.#queue.splice(this.#queue.indexOf(request), 1)
      })
    })
  }

  #dispatch(): void {
    while (this.#queue.length > 0 && !this.#closed) {
      const { unitBytes } = this.#queue[0]
      const width = this.#width(unitBytes)
      if (!this.#makeRoom(width, unitBytes)) return
      this.#startUpTo(width)
      const allowed = this.#threads.slice(0, width)
      const thread = allowed.reduce((best, next) => (next.assigned.length < best.assigned.length ? next : best))
      // The last few units wait for an idle worker, rather than queue behind a long unit.
      if (thread.assigned.length >= (this.#queue.length > allowed.length ? MAX_ASSIGNED_UNITS : 1)) return
      const request = this.#queue.shift() as PoolRequest
      thread.assigned.push(request)
      thread.unitBytes = Math.max(thread.unitBytes, unitBytes)
      thread.worker.postMessage(request.unit)
    }
  }

  #start(): Thread {
    const gate = new Gate()
    const setup: WorkerSetup = {
      folder: this.#store.folder,
      remote: this.#options.remote,
      flags: workerFlags(),
      allowance: this.#allowance,
      pending: new Int32Array(new SharedArrayBuffer(4)),
      gate: gate.flags,
      team: this.#team,
      id: this.#nextId++,
      traceOrigin: this.#options.timeline && performance.timeOrigin,
    }
    const isTight = this.#allowance < AMPLE_BYTES
    const resourceLimits = isTight ? { maxYoungGenerationSizeMb: this.#allowance / 2e6 } : {}
    const worker =
      (!isTight && takeStandby(setup)) ||
      new Worker(this.#options.script, { workerData: setup, execArgv: [], resourceLimits })
    const started = new Promise((resolve) => worker.once('message', resolve).once('exit', resolve))
    const thread: Thread = { worker, pending: setup.pending, gate, assigned: [], started, unitBytes: 0 }
    let reason = 'it exited'
    worker.on('message', (message: WorkerMessage | TraceEvent[] | typeof READY) => {
      if (Array.isArray(message)) this.#options.timeline?.add(message)
      else if (message !== READY) this.#receive(thread, message)
    })
    worker.on('error', (error) => {
      reason = error.message
    })
    worker.on('exit', () => {
      this.#threads.splice(this.#threads.indexOf(thread), 1)
      if (thread.stopped && !this.#closed) {
        announceStopped(this.#team, setup.id)
        return this.#dispatch()
      }
      const message = `A worker thread died (${reason}). Finished work is kept; run again to go on.`
      const failure = toFailure(new RunError(message), 'A worker thread')
      for (const request of [...thread.assigned.splice(0), ...this.#queue.splice(0)])
        request.resume(Effect.fail(failure))
    })
    return thread
  }

  #receive(thread: Thread, { batch, trace, end }: WorkerMessage): void {
    const request = end ? thread.assigned.shift() : thread.assigned[0]
    if (!request) return
    collectIfDue()
    this.#dispatch()
    request.written = this.#commit(batch, request.written)
    this.#options.timeline?.committing(request.written)
    const commit = request.written
      .finally(() => {
        if (end) return
        Atomics.sub(thread.pending, 0, 1)
        Atomics.notify(thread.pending, 0)
      })
      .then(
        () => {
          // The worker may have reused a result that another committed after this thread last looked.
          this.#store.refresh()
          request.onTrace(trace)
          if (!end) return
          if ('output' in end) request.resume(Effect.succeed(end.output))
          else request.resume(Effect.fail(toFailure(end.failure, request.unit.stage)))
        },
        (error: unknown) => request.resume(Effect.fail(toFailure(error, request.unit.stage))),
      )
    this.#commits.add(commit)
    commit.finally(() => this.#commits.delete(commit))
  }

  /** Chunks are written at once. Records wait for the unit's earlier writes, so that none names bytes that failed to arrive. */
  async #commit(batch: WriteBatch, earlier?: Promise<void>): Promise<void> {
    const write = async (part: WriteBatch): Promise<void> => {
      if (!isEmptyBatch(part)) await this.#store.commit(part)
      for (const [, bytes] of part.chunks) discard(bytes)
    }
    if (!earlier) return write(batch)
    await Promise.all([earlier, write({ ...emptyBatch(), chunks: batch.chunks })])
    await write({ ...batch, chunks: [] })
  }

  /** Stops the threads, wherever they are, and waits for the writes that they delivered. */
  async close(): Promise<void> {
    this.#closed = true
    await Promise.all(this.#threads.map(stop))
    await Promise.all(this.#commits)
  }
}
