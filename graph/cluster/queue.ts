// One BullMQ queue, from the side that submits jobs. BullMQ itself handles locks, stalled jobs and retries.
import { Queue, QueueEvents } from 'bullmq'
import type { Redis } from 'ioredis'
import { waitBriefly } from './connect.ts'
import type { JobResult, MissingPath } from './messages.ts'

const ATTEMPTS = 3
/** The jobs of a submitter that was killed are cleared away after this. */
const KEPT = { age: 3600 }

/** A job's result, or a string that says why it failed. */
export type JobOutcome = JobResult | string

export class JobQueue {
  readonly #queue: Queue
  readonly #events: QueueEvents
  readonly #pending = new Map<string, { readonly data: string; readonly settle: (outcome: JobOutcome) => void }>()

  constructor(redis: Redis, name: string, onMissingPath: (missing: MissingPath) => void) {
    this.#queue = new Queue(name, { connection: redis }).on('error', () => {})
    this.#events = new QueueEvents(name, { connection: redis }).on('error', () => {})
    this.#events.on('completed', ({ jobId, returnvalue }) => this.#settle(jobId, returnvalue as unknown as JobResult))
    this.#events.on('failed', ({ jobId, failedReason }) => this.#settle(jobId, failedReason))
    this.#events.on(
      'progress',
      ({ jobId, data }) => this.#pending.has(jobId) && onMissingPath(data as unknown as MissingPath),
    )
  }

  send(data: string): Promise<JobOutcome> {
    return new Promise((settle) => {
      const id = crypto.randomUUID()
      this.#pending.set(id, { data, settle })
      // If this fails, `review` finds the job missing.
      this.#add(id, data).catch(() => {})
    })
  }

  async #add(jobId: string, data: string): Promise<void> {
    await this.#queue.add('units', data, { jobId, attempts: ATTEMPTS, removeOnComplete: KEPT, removeOnFail: KEPT })
  }

  #settle(id: string, outcome: JobOutcome): void {
    this.#pending.get(id)?.settle(outcome)
    if (this.#pending.delete(id)) this.#queue.remove(id).catch(() => {})
  }

  /** Checks the state of every pending job, since a Redis that has restarted may have lost jobs or their events. */
  async review(): Promise<void> {
    const reviewOne = async (id: string, data: string): Promise<void> => {
      const state = await this.#queue.getJobState(id)
      if (state === 'unknown' && this.#pending.has(id)) return this.#add(id, data)
      const job = state === 'completed' || state === 'failed' ? await this.#queue.getJob(id) : undefined
      if (job) this.#settle(id, state === 'completed' ? job.returnvalue : job.failedReason)
    }
    await Promise.all([...this.#pending].map(([id, { data }]) => reviewOne(id, data)))
  }

  /** Fails every pending job with this reason. */
  cancelAll(reason: string): void {
    for (const id of [...this.#pending.keys()]) this.#settle(id, reason)
  }

  async close(): Promise<void> {
    const ids = [...this.#pending.keys()]
    this.#pending.clear()
    await waitBriefly(Promise.allSettled(ids.map((id) => this.#queue.remove(id))))
    await waitBriefly(Promise.allSettled([this.#events.close(), this.#queue.close()]))
  }
}
