// Hands a run's units to workers on other machines, in batches. Whatever they cannot do is done here.

import * as Effect from 'effect/Effect'
import type { Redis } from 'ioredis'
import type { Hash } from '../../cache/hash.ts'
import { type Failure, toFailure } from '../core/errors.ts'
import type { Unit } from '../core/services.ts'
import type { StoreView } from '../core/stage.ts'
import type { Trace } from '../core/trace.ts'
import type { QueueUse } from '../report/report.ts'
import type { Reporter } from '../report/reporter.ts'
import type { Timeline } from '../report/timeline.ts'
import type { QueueAddress } from './address.ts'
import { connect } from './connect.ts'
import { decode, encode, type JobResult, type JobUnit, pathsIn, type UnitResult } from './messages.ts'
import { JobQueue } from './queue.ts'
import type { Sharing } from './sharing.ts'
import { type Compatibility, listWorkers, queueName } from './worker-registry.ts'
import { Workers } from './workers.ts'

/** Sending a job costs tens of milliseconds, so each batch is sized to take about this long. */
const BATCH_SECONDS = 1
/** The last batches of a stage are shorter, but a worker would finish one shorter than this before it had the next. */
const MIN_BATCH_SECONDS = 0.04
/** Jobs in Redis for each of the workers' threads: one being done, and one waiting. */
const JOBS_PER_THREAD = 2
const REVIEW_MILLISECONDS = 500

interface RemoteRequest {
  readonly jobUnit: JobUnit
  /** For a user's node, the hash of its code. */
  readonly node?: Hash
  /** Whether it is done here, rather than wait for a worker. */
  readonly isOptional?: boolean
  readonly onTrace: (trace: Trace) => void
  readonly here: Effect.Effect<unknown, Failure>
  readonly resume: (result: Effect.Effect<unknown, Failure>) => void
}

export interface DispatcherParts {
  readonly address: QueueAddress
  readonly wait: number
  readonly versions: Compatibility['versions']
  readonly sharing: Sharing
  readonly view: StoreView
  readonly reporter: Reporter
  readonly timeline?: Timeline
}

export class Dispatcher {
  readonly workers: Workers
  readonly #parts: DispatcherParts
  readonly #redis: Redis
  readonly #compatibility: Compatibility
  readonly #use: QueueUse = { jobs: 0, seconds: 0, workers: {}, returned: 0 }
  readonly #queues = new Map<Hash | undefined, JobQueue>()
  readonly #pending = new Set<RemoteRequest>()
  readonly #batches = new Set<readonly RemoteRequest[]>()
  /** The mean time of a unit in each stage's latest batch. */
  readonly #seconds = new Map<string, number>()
  readonly #collecting = new Set<Promise<void>>()
  readonly #timer = setInterval(() => this.#review(), REVIEW_MILLISECONDS)
  #isReviewing = false
  #isDue = false

  static async open(parts: DispatcherParts): Promise<Dispatcher> {
    const dispatcher = new Dispatcher(parts, await connect(parts.address))
    dispatcher.workers.update(await listWorkers(dispatcher.#redis).catch(() => []))
    return dispatcher
  }

  private constructor(parts: DispatcherParts, redis: Redis) {
    this.#parts = parts
    this.#redis = redis
    this.#compatibility = { store: parts.sharing.remote.info.id, versions: parts.versions }
    this.workers = new Workers(this.#compatibility, parts.reporter, parts.address.shown, parts.wait)
    parts.reporter.queueUse = this.#use
  }

  /** Runs a unit on a worker. If no worker can do it, `here` runs it locally. */
  run(
    unit: Unit,
    bytes: number,
    request: Pick<RemoteRequest, 'node' | 'isOptional' | 'onTrace' | 'here'>,
  ): Effect.Effect<unknown, Failure> {
    return Effect.callback((resume) => {
      if (request.isOptional && !this.#isServed()) return resume(request.here)
      const paths = [...pathsIn(unit.input)]
      if (!paths.every((path) => this.workers.maySee(path))) return resume(request.here)
      const whole = { ...request, jobUnit: { unit, bytes, paths }, resume }
      this.#pending.add(whole)
      this.#dispatchSoon()
      return Effect.sync(() => this.#pending.delete(whole))
    })
  }

  /** Waits a turn of the event loop before sending, so that units which arrive together can share a batch. */
  #dispatchSoon(): void {
    if (this.#isDue) return
    this.#isDue = true
    setTimeout(() => {
      this.#isDue = false
      while (this.#pending.size > 0 && this.#batches.size < JOBS_PER_THREAD * Math.max(1, this.workers.threads)) {
        void this.#send(this.#nextBatch())
      }
    })
  }

  /**
   * The pending units of the stage that has the fewest. A chain of short stages then runs early, and a long stage, such
   * as a cube's export, fills the gaps between them.
   */
  #smallestGroup(): RemoteRequest[] {
    const groups = new Map<string, RemoteRequest[]>()
    for (const request of this.#pending) {
      const name = request.node ?? request.jobUnit.unit.stage
      const group = groups.get(name) ?? []
      group.push(request)
      groups.set(name, group)
    }
    return [...groups.values()].reduce((smallest, group) => (group.length < smallest.length ? group : smallest))
  }

  /** Batches shrink as the work runs out, so that no worker is left with a long one at the end. */
  #nextBatch(): RemoteRequest[] {
    const alike = this.#smallestGroup()
    const { stage } = alike[0].jobUnit.unit
    const seconds = this.#seconds.get(stage) ?? BATCH_SECONDS
    const fair = Math.ceil(alike.length / (JOBS_PER_THREAD * Math.max(1, this.workers.threads)))
    const batch = alike.slice(
      0,
      Math.min(Math.ceil(BATCH_SECONDS / seconds), Math.max(fair, MIN_BATCH_SECONDS / seconds)),
    )
    for (const request of batch) this.#pending.delete(request)
    return batch
  }

  async #send(batch: readonly RemoteRequest[]): Promise<void> {
    const { sharing } = this.#parts
    const [{ node }] = batch
    this.#batches.add(batch)
    try {
      const units = batch.map(({ jobUnit }) => jobUnit)
      sharing.offer(units)
      await sharing.publish()
      if (!this.#batches.has(batch)) return
      const queue =
        this.#queues.get(node) ??
        new JobQueue(this.#redis, queueName(this.#compatibility, node), (said) => this.workers.noteMissingPath(said))
      this.#queues.set(node, queue)
      const outcome = await queue.send(encode(units).toString('base64'))
      if (!this.#batches.delete(batch)) return
      this.#dispatchSoon()
      if (typeof outcome === 'string') for (const request of batch) this.#takeBack(request, outcome)
      else {
        const collecting = this.#collect(batch, outcome)
        this.#collecting.add(collecting)
        await collecting.finally(() => this.#collecting.delete(collecting))
      }
    } catch (error) {
      for (const { resume } of batch) resume(Effect.fail(toFailure(error, 'The queue')))
    } finally {
      this.#batches.delete(batch)
      this.#dispatchSoon()
    }
  }

  async #collect(
    batch: readonly RemoteRequest[],
    { worker, packs, answers, seconds, pushedBytes }: JobResult,
  ): Promise<void> {
    const { sharing, view, reporter, timeline } = this.#parts
    const { stage } = batch[0].jobUnit.unit
    timeline?.addJob(stage, seconds, { worker, units: batch.length })
    // The worker may have reused packs that others wrote, so the whole folder is scanned.
    await sharing.remote.catchUp(packs)
    const bytes = sharing.remote.read('b', answers)
    this.#seconds.set(stage, seconds / batch.length)
    this.#use.jobs++
    this.#use.seconds += seconds
    reporter.countPushed(pushedBytes)
    if (!bytes) {
      for (const request of batch)
        this.#takeBack(request, `the answer of ${worker} is not whole in ${sharing.remote.info.folder}`)
      return
    }
    for (const [index, { traces, end }] of decode<UnitResult[]>(bytes).entries()) {
      const request = batch[index]
      for (const trace of traces) {
        // Looking a result up copies its record, so that this cache can explain the run.
        for (const { key } of trace.visits) view.result(key)
        sharing.markShared(trace.visits.map(({ key }) => key))
        request.onTrace(trace)
      }
      if ('output' in end) {
        this.#use.workers[worker] = (this.#use.workers[worker] ?? 0) + 1
        request.resume(Effect.succeed(end.output))
      } else this.#takeBack(request, end.failure._tag === 'RunError' ? `on ${worker}, ${end.failure.message}` : '')
    }
  }

  /**
   * Runs a returned unit locally. `reason` is shown only if that succeeds, since otherwise the worker was not at fault.
   */
  #takeBack({ here, resume }: RemoteRequest, reason: string): void {
    this.#use.returned++
    const tell = (): void =>
      this.#parts.reporter.remark('warning', `Some work came back from the queue and was done here: ${reason}`)
    resume(reason ? Effect.tap(here, Effect.sync(tell)) : here)
  }

  #isServed(): boolean {
    return this.#redis.status === 'ready' && this.workers.threads > 0
  }

  #takeBackOptional(): void {
    const waiting = [...this.#pending].filter((request) => request.isOptional && this.#pending.delete(request))
    const sent = [...this.#batches].filter((batch) => batch[0].isOptional && this.#batches.delete(batch))
    for (const request of [...waiting, ...sent.flat()]) this.#takeBack(request, '')
  }

  #review(): void {
    if (!this.#isServed()) this.#takeBackOptional()
    const isConnected = this.#redis.status === 'ready'
    const error = this.workers.checkWaiting(this.#pending.size + this.#batches.size > 0, isConnected)
    if (error) for (const { resume } of [...this.#pending, ...[...this.#batches].flat()]) resume(Effect.fail(error))
    if (this.#isReviewing || !isConnected) return
    this.#isReviewing = true
    const review = async (): Promise<void> => {
      this.workers.update(await listWorkers(this.#redis))
      for (const [node, queue] of this.#queues) {
        if (node && !this.workers.hasNode(node)) queue.cancelAll('no worker has the graph file any more')
        await queue.review()
      }
      this.#dispatchSoon()
    }
    // This fails only if Redis has gone, which the next review reports.
    review()
      .catch(() => {})
      .finally(() => (this.#isReviewing = false))
  }

  async close(): Promise<void> {
    clearInterval(this.#timer)
    this.#pending.clear()
    this.#batches.clear()
    await Promise.all([...this.#queues.values()].map((queue) => queue.close()))
    await Promise.allSettled(this.#collecting)
    this.#redis.disconnect()
  }
}
