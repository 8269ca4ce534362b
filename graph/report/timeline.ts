// When each thread did what, in Chrome's trace format, which chrome://tracing and Perfetto open.
import { performance } from 'node:perf_hooks'
import type { Listener } from '../core/events.ts'
import { labelOf, type TaskRun } from '../core/task.ts'

/** One event of the format. Times are in microseconds. */
export interface TraceEvent {
  readonly name: string
  /** One of `SpanKind`, 'task', or 'job' for one of a queue. */
  readonly cat?: string
  /** 'X' is a span of one thread, 'b' and 'e' begin and end one that overlaps others, and 'M' names a thread. */
  readonly ph: 'X' | 'b' | 'e' | 'M'
  readonly ts: number
  readonly dur?: number
  readonly id?: number
  readonly pid: number
  readonly tid: number
  readonly args?: Readonly<Record<string, unknown>>
}

export interface ChromeTrace {
  readonly traceEvents: readonly TraceEvent[]
  /** `mainSeconds` is how long the main thread has been busy since the process began. */
  readonly otherData: { readonly mainSeconds: number }
}

/**
 * A unit is one trip to a worker, within which lie stages, kernels that may be divided, and waits for the store.
 * With 'help' a worker takes parts of another's kernel.
 */
export type SpanKind = 'unit' | 'stage' | 'kernel' | 'wait' | 'help' | 'commit'

/** Workers are numbered from FIRST_WORKER. */
export const [MAIN_THREAD, STORE_WRITER, FIRST_WORKER] = [0, 1, 2]

/** One thread's spans, until they are sent to the timeline. */
export class SpanLog {
  readonly #thread: number
  readonly #offset: number
  readonly #deliver: (events: TraceEvent[]) => void
  readonly #events: TraceEvent[] = []

  /** @param origin The main thread's `performance.timeOrigin`. */
  constructor(thread: number, origin: number, deliver: (events: TraceEvent[]) => void) {
    this.#thread = thread
    this.#offset = performance.timeOrigin - origin
    this.#deliver = deliver
  }

  /** Adds a span that ends now. `start` is by this thread's `performance.now()`. */
  add(kind: SpanKind, name: string, start: number, args?: TraceEvent['args']): void {
    const [ts, dur] = [start + this.#offset, performance.now() - start].map((time) => Math.round(1000 * time))
    this.#events.push({ name, cat: kind, ph: 'X', ts, dur, pid: 1, tid: this.#thread, ...(args && { args }) })
  }

  send(): void {
    this.#deliver(this.#events.splice(0))
  }
}

/** Gathers the spans of one run. */
export class Timeline {
  readonly #events: TraceEvent[] = []
  readonly #tasks = new Map<TaskRun, number>()
  readonly #writer = new SpanLog(STORE_WRITER, performance.timeOrigin, (events) => this.add(events))
  #commits = 0
  #writingSince = 0

  add(events: readonly TraceEvent[]): void {
    for (const event of events) this.#events.push(event)
  }

  readonly listener: Listener = (event) => {
    if (event.type !== 'started' && event.type !== 'finished') return
    const id = this.#tasks.get(event.task) ?? this.#tasks.size
    this.#tasks.set(event.task, id)
    const [name, ph] = [labelOf(event.task.call.task), event.type === 'started' ? 'b' : 'e'] as const
    this.#events.push({ name, cat: 'task', ph, id, ts: Math.round(1000 * performance.now()), pid: 1, tid: MAIN_THREAD })
  }

  /** Adds a job that a queue's worker has just finished. */
  addJob(name: string, seconds: number, args: TraceEvent['args']): void {
    const job = { name, cat: 'job', id: this.#events.length, pid: 1, tid: MAIN_THREAD, args }
    const end = Math.round(1000 * performance.now())
    this.add([
      { ...job, ph: 'b', ts: end - Math.round(1e6 * seconds) },
      { ...job, ph: 'e', ts: end },
    ])
  }

  /** The store makes one transaction of the commits that wait, so those that overlap are one span. */
  committing(commit: Promise<void>): void {
    if (this.#commits++ === 0) this.#writingSince = performance.now()
    const end = (): void => {
      if (--this.#commits === 0) this.#writer.add('commit', 'commit', this.#writingSince)
    }
    commit.then(end, end)
  }

  toTrace(): ChromeTrace {
    this.#writer.send()
    const names = [...new Set(this.#events.map(({ tid }) => tid))].map((tid): TraceEvent => {
      const name = ['main thread', "store's writer"][tid] ?? `worker ${tid - FIRST_WORKER + 1}`
      return { name: 'thread_name', ph: 'M', ts: 0, pid: 1, tid, args: { name } }
    })
    const mainSeconds = (performance.now() - performance.nodeTiming.idleTime) / 1000
    return { traceEvents: [...names, ...this.#events], otherData: { mainSeconds } }
  }
}
