// What one thread did and when, as events of Chrome's trace format.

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
