// When each thread did what, in Chrome's trace format, which chrome://tracing and Perfetto open.
import { performance } from 'node:perf_hooks'
import type { Listener } from '../core/events.ts'
import { labelOf, type TaskRun } from '../core/task.ts'
import { FIRST_WORKER, MAIN_THREAD, SpanLog, STORE_WRITER, type TraceEvent } from './spans.ts'

export interface ChromeTrace {
  readonly traceEvents: readonly TraceEvent[]
  /** `mainSeconds` is how long the main thread has been busy since the process began. */
  readonly otherData: { readonly mainSeconds: number }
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
