import { Worker } from 'node:worker_threads'
import * as Effect from 'effect/Effect'
import { Gate } from '../cache/gate.ts'
import { isEmptyBatch } from '../cache/records.ts'
import type { RemotePlace } from '../cache/remote/folder.ts'
import type { Store } from '../cache/store.ts'
import { type Failure, RunError, toFailure } from './errors.ts'
import { COMMIT, type Delivery, READY, type Unit, type WorkerSetup } from './protocol.ts'
import { formatSize } from './sizes.ts'
import { stopWorker } from './stop-worker.ts'
import type { Trace } from './trace.ts'
import { workerFlags } from './v8-flags.ts'

const MEGABYTE = 1024 * 1024
/** Measured: what the main thread and each worker hold apart from the arrays of their work. */
const MAIN_BYTES = 130 * MEGABYTE
const WORKER_BYTES = 50 * MEGABYTE
/** The share of the budget that buffers shared between threads may take. */
const SCRATCH_SHARE = 0.25
/** Beyond this a file is nearly as quick, since the system keeps it in memory when it can, and gives way when it must. */
const MOST_SCRATCH_BYTES = 512 * MEGABYTE
/** A worker holds its next unit while it runs one, so that it never waits for the main thread. */
const UNITS_IN_HAND = 2

interface Request {
  readonly unit: Unit
  /** How many workers may hold such a unit at once. */
  readonly width: number
  readonly onTrace: (trace: Trace) => void
  readonly resume: (result: Effect.Effect<unknown, Failure>) => void
}

interface Thread {
  readonly worker: Worker
  readonly committed: Int32Array
  readonly gate: Gate
  readonly inHand: Request[]
  /** Settles when it has finished starting, or has died. */
  readonly started: Promise<unknown>
}

export interface PoolOptions {
  readonly threads: number
  readonly memory: number
  /** The script that defines the stages and calls `serve`. */
  readonly script: string
  readonly remote?: RemotePlace
}

/** The worker threads of one run. They start when first needed. */
export class Pool {
  readonly #store: Store
  readonly #options: PoolOptions
  readonly #threads: Thread[] = []
  readonly #queue: Request[] = []
  readonly #commits = new Set<Promise<void>>()
  #scratchBytes = 0
  #closed = false

  constructor(store: Store, options: PoolOptions) {
    this.#store = store
    this.#options = options
  }

  /** Starts the threads ahead of their first unit. */
  warm(): void {
    const count = this.#width(0)
    while (!this.#closed && this.#threads.length < count) this.#threads.push(this.#start())
  }

  /**
   * How many workers fit the budget if each needs this much. WebAssembly memory never shrinks, so large units
   * always go to the same first few workers.
   */
  #width(unitBytes: number): number {
    const spare = this.#options.memory * (1 - SCRATCH_SHARE) - MAIN_BYTES
    return Math.max(1, Math.min(this.#options.threads, Math.floor(spare / (unitBytes + WORKER_BYTES))))
  }

  /** Fails unless one unit of this size fits the budget. */
  require(what: string, unitBytes: number): void {
    const needed = unitBytes + WORKER_BYTES + MAIN_BYTES
    if (needed <= this.#options.memory) return
    throw new RunError(
      `${what} needs about ${formatSize(needed)} of memory, and the budget is ${formatSize(this.#options.memory)}. ` +
        'Raise --memory, or make the image smaller.',
    )
  }

  /** Claims shared memory beside units of `unitBytes`, and gives the function that returns it; or nothing, if it would not fit. */
  claimScratch(bytes: number, unitBytes: number): (() => void) | undefined {
    const { memory } = this.#options
    const room = Math.min(MOST_SCRATCH_BYTES, memory * SCRATCH_SHARE, memory - MAIN_BYTES - WORKER_BYTES - unitBytes)
    if (this.#scratchBytes + bytes > room) return undefined
    this.#scratchBytes += bytes
    return () => {
      this.#scratchBytes -= bytes
    }
  }

  /** Runs a unit. It succeeds once its writes are committed, so that any thread can read them. */
  run(unit: Unit, unitBytes: number, onTrace: (trace: Trace) => void): Effect.Effect<unknown, Failure> {
    return Effect.callback((resume) => {
      const request: Request = { unit, width: this.#width(unitBytes), onTrace, resume }
      this.warm()
      this.#queue.push(request)
      this.#dispatch()
      return Effect.sync(() => {
        if (this.#queue.includes(request)) this.#queue.splice(this.#queue.indexOf(request), 1)
      })
    })
  }

  #dispatch(): void {
    while (this.#queue.length > 0 && !this.#closed) {
      const allowed = this.#threads.slice(0, this.#queue[0].width)
      const thread = allowed.reduce((best, next) => (next.inHand.length < best.inHand.length ? next : best))
      // The last few units wait for an idle worker, rather than queue behind a long unit.
      if (thread.inHand.length >= (this.#queue.length > allowed.length ? UNITS_IN_HAND : 1)) return
      const request = this.#queue.shift() as Request
      thread.inHand.push(request)
      thread.worker.postMessage(request.unit)
    }
  }

  #start(): Thread {
    const gate = new Gate()
    const setup: WorkerSetup = {
      folder: this.#store.folder,
      remote: this.#options.remote,
      flags: workerFlags(),
      committed: new Int32Array(new SharedArrayBuffer(4)),
      gate: gate.flags,
    }
    const worker = new Worker(this.#options.script, { workerData: setup, execArgv: [] })
    const started = new Promise((resolve) => worker.once('message', resolve).once('exit', resolve))
    const thread: Thread = { worker, committed: setup.committed, gate, inHand: [], started }
    let reason = 'it exited'
    worker.on('message', (message: Delivery | typeof READY) => message === READY || this.#receive(thread, message))
    worker.on('error', (error) => {
      reason = error.message
    })
    worker.on('exit', () => {
      const failure = new RunError(`A worker thread died (${reason}). Finished work is kept; run again to go on.`)
      for (const request of [...thread.inHand.splice(0), ...this.#queue.splice(0)]) request.resume(Effect.fail(failure))
      this.#threads.splice(this.#threads.indexOf(thread), 1)
    })
    return thread
  }

  #receive(thread: Thread, { batch, trace, end }: Delivery): void {
    const request = end ? thread.inHand.shift() : thread.inHand[0]
    if (!request) return
    this.#dispatch()
    const release = (outcome: number): void => {
      Atomics.store(thread.committed, 0, outcome)
      Atomics.notify(thread.committed, 0)
    }
    const commit = (isEmptyBatch(batch) ? Promise.resolve() : this.#store.commit(batch)).then(
      () => {
        // The worker may have reused a result that another committed after this thread last looked.
        this.#store.refresh()
        request.onTrace(trace)
        if (!end) release(COMMIT.done)
        else if ('output' in end) request.resume(Effect.succeed(end.output))
        else request.resume(Effect.fail(toFailure(end.failure, request.unit.stage)))
      },
      (error: unknown) => {
        // A queue's worker outlives the failure, and needs its thread again.
        if (!end) release(COMMIT.failed)
        request.resume(Effect.fail(toFailure(error, request.unit.stage)))
      },
    )
    this.#commits.add(commit)
    commit.finally(() => this.#commits.delete(commit))
  }

  /** Stops the threads, wherever they are, and waits for the writes that they delivered. */
  async close(): Promise<void> {
    this.#closed = true
    // Stopping a thread while it loads a native addon can take the whole process down.
    await Promise.all(this.#threads.map(({ worker, gate, started }) => started.then(() => stopWorker(worker, gate))))
    await Promise.all(this.#commits)
  }
}
