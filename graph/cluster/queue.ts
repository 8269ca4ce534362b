// One BullMQ queue, as a submitter sees it. Locks, stalls and second attempts are BullMQ's.
import { Queue, QueueEvents } from 'bullmq'
import type { Redis } from 'ioredis'
import { briefly } from './connect.ts'
import type { MissingPath, Receipt } from './messages.ts'

const ATTEMPTS = 3
/** The jobs of a submitter that was killed are cleared away after this. */
const KEPT = { age: 3600 }

/** A receipt, or why there will be none. */
export type Outcome = Receipt | string

export class JobQueue {
  readonly #queue: Queue
  readonly #events: QueueEvents
  readonly #out = new Map<string, { readonly data: string; readonly settle: (outcome: Outcome) => void }>()

  constructor(redis: Redis, name: string, onComplaint: (complaint: MissingPath) => void) {
    this.#queue = new Queue(name, { connection: redis }).on('error', () => {})
    this.#events = new QueueEvents(name, { connection: redis }).on('error', () => {})
    this.#events.on('completed', ({ jobId, returnvalue }) => this.#settle(jobId, returnvalue as unknown as Receipt))
    this.#events.on('failed', ({ jobId, failedReason }) => this.#settle(jobId, failedReason))
    this.#events.on(
      'progress',
      ({ jobId, data }) => this.#out.has(jobId) && onComplaint(data as unknown as MissingPath),
    )
  }

  send(data: string): Promise<Outcome> {
    return new Promise((settle) => {
      const id = crypto.randomUUID()
      this.#out.set(id, { data, settle })
      // If this fails, `review` finds the job missing.
      this.#add(id, data).catch(() => {})
    })
  }

  async #add(jobId: string, data: string): Promise<void> {
    await this.#queue.add('units', data, { jobId, attempts: ATTEMPTS, removeOnComplete: KEPT, removeOnFail: KEPT })
  }

  #settle(id: string, outcome: Outcome): void {
    this.#out.get(id)?.settle(outcome)
    if (this.#out.delete(id)) this.#queue.remove(id).catch(() => {})
  }

  /** Makes up for a Redis that has restarted: events may have been missed, and jobs forgotten. */
  async review(): Promise<void> {
    const reviewOne = async (id: string, data: string): Promise<void> => {
      const state = await this.#queue.getJobState(id)
      if (state === 'unknown' && this.#out.has(id)) return this.#add(id, data)
      const job = state === 'completed' || state === 'failed' ? await this.#queue.getJob(id) : undefined
      if (job) this.#settle(id, state === 'completed' ? job.returnvalue : job.failedReason)
    }
    await Promise.all([...this.#out].map(([id, { data }]) => reviewOne(id, data)))
  }

  /** Takes back every job that is out. */
  recall(reason: string): void {
    for (const id of [...this.#out.keys()]) this.#settle(id, reason)
  }

  async close(): Promise<void> {
    const ids = [...this.#out.keys()]
    this.#out.clear()
    await briefly(Promise.allSettled(ids.map((id) => this.#queue.remove(id))))
    await briefly(Promise.allSettled([this.#events.close(), this.#queue.close()]))
  }
}
