// `recube worker`: takes jobs from the queue until it is idle or told to stop.

import { existsSync } from 'node:fs'
import { setTimeout as sleep } from 'node:timers/promises'
import { type Job, Worker } from 'bullmq'
import type { Hash } from '../../cache/hash.ts'
import type { Store } from '../../cache/local/store.ts'
import { plural } from '../../system/plural.ts'
import { capOf, keepUnderCap } from '../store/upkeep.ts'
import type { OwnNode } from '../user-code/define-node.ts'
import type { QueueAddress } from './address.ts'
import { connect, waitBriefly } from './connect.ts'
import type { JobRunner } from './job-runner.ts'
import { decode, type JobResult, type JobUnit, type MissingPath } from './messages.ts'
import { queueName, register, unregister, type WorkerInfo } from './worker-registry.ts'

const HEARTBEAT_MILLISECONDS = 500
const UPKEEP_MILLISECONDS = 60_000
/**
 * A worker waits this long before it fails a job. Otherwise it would use up the job's attempts before others got one.
 */
const GIVE_BACK_MILLISECONDS = 500
const MAX_STALLS = 3

export interface ServeOptions {
  readonly address: QueueAddress
  readonly info: WorkerInfo
  readonly nodes: ReadonlyMap<Hash, OwnNode>
  readonly store: Store
  readonly runner: JobRunner
  /**
   * In milliseconds. The worker exits after `idle` without work. After `timeout` without a heartbeat, its jobs go to
   * others.
   */
  readonly idle: number
  readonly timeout: number
  /** When aborted, the worker finishes its current jobs and exits. */
  readonly signal: AbortSignal
  readonly log: (line: string) => void
}

export async function serveQueue({
  address,
  info,
  nodes,
  store,
  runner,
  idle,
  timeout,
  signal,
  log,
}: ServeOptions): Promise<{ jobs: number }> {
  const cap = capOf(store.folder)
  const redis = await connect(address)
  const id = crypto.randomUUID()
  const { name, threads } = info
  let [jobs, busy, lastBusy, lastUpkeep] = [0, 0, Date.now(), Date.now()]

  const take = async (job: Job<string>, node?: OwnNode): Promise<JobResult> => {
    const units = decode<JobUnit[]>(Buffer.from(job.data, 'base64'))
    const path = units.flatMap(({ paths }) => paths).find((needed) => !existsSync(needed))
    if (path) {
      await job.updateProgress({ worker: name, path } satisfies MissingPath)
      await sleep(GIVE_BACK_MILLISECONDS)
      throw new Error(`it cannot see ${path}.`)
    }
    log(`${units[0].unit.stage}: ${plural(units.length, 'unit')}`)
    const result = await runner.runJob(units, node)
    jobs++
    return { worker: name, ...result }
  }
  const listen = (code?: Hash): Worker => {
    const process = async (job: Job<string>): Promise<JobResult> => {
      busy++
      try {
        return await take(job, code ? nodes.get(code) : undefined)
      } catch (error) {
        log(`A job was given back: ${(error as Error).message}`)
        throw new Error(`on ${name}, ${(error as Error).message}`)
      } finally {
        busy--
        lastBusy = Date.now()
      }
    }
    const limits = { lockDuration: timeout, stalledInterval: Math.ceil(timeout / 4), maxStalledCount: MAX_STALLS }
    // Errors are ignored here. They mean that Redis has gone, which the loop below logs, or that a job was reassigned.
    return new Worker(queueName(info, code), process, {
      connection: redis,
      concurrency: code ? 1 : threads,
      ...limits,
    }).on('error', () => {})
  }

  const listeners = [undefined, ...nodes.keys()].map(listen)
  await waitBriefly(register(redis, id, info, timeout))
  log(`${name} serves ${address.shown} with ${plural(threads, 'thread')}.`)
  for (let wasConnected = true; !signal.aborted && (busy > 0 || Date.now() - lastBusy < idle); ) {
    await sleep(HEARTBEAT_MILLISECONDS, undefined, { signal }).catch(() => {})
    const isConnected = redis.status === 'ready'
    if (isConnected !== wasConnected)
      log(`The queue ${address.shown} ${isConnected ? 'is back' : 'no longer answers'}.`)
    wasConnected = isConnected
    if (isConnected) await waitBriefly(register(redis, id, info, timeout))
    if (Date.now() - lastUpkeep < UPKEEP_MILLISECONDS) continue
    lastUpkeep = Date.now()
    const note = keepUnderCap(store, cap)
    if (note) log(note)
  }
  const closed = Promise.allSettled(listeners.map((listener) => listener.close()))
  while (busy > 0) await Promise.all([waitBriefly(register(redis, id, info, timeout)), sleep(HEARTBEAT_MILLISECONDS)])
  await waitBriefly(Promise.all([closed, unregister(redis, id)]))
  redis.disconnect()
  return { jobs }
}
