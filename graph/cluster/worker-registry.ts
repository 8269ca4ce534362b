// The list of live workers. Each keeps a key in Redis that expires unless it is renewed. The list is only used to size
// batches and to warn: BullMQ hands out the work.
import type { Redis } from 'ioredis'
import type { Hash } from '../../cache/hash.ts'
import { contentHash } from '../core/keys.ts'

const PREFIX = 'recube:workers:'

/** What a submitter and a worker must agree on. */
export interface Compatibility {
  /** The shared store's id. */
  readonly store: string
  /** The version of every stage, and of recube itself. */
  readonly versions: Readonly<Record<string, number | string>>
}

export interface WorkerInfo extends Compatibility {
  readonly name: string
  readonly threads: number
  /** The path of the shared store on the worker's machine. */
  readonly folder: string
  /** The hashes of the code of the users' nodes that it has loaded. */
  readonly nodes: readonly Hash[]
}

/** The queue's name is a hash of all that affects results, so an incompatible worker never sees the jobs. */
export const queueName = ({ store, versions }: Compatibility, node?: Hash): string =>
  `recube-${contentHash([store, versions, node])}`

export async function register(redis: Redis, id: string, info: WorkerInfo, milliseconds: number): Promise<void> {
  await redis.set(PREFIX + id, JSON.stringify(info), 'PX', milliseconds)
}

export async function unregister(redis: Redis, id: string): Promise<void> {
  await redis.del(PREFIX + id)
}

export async function listWorkers(redis: Redis): Promise<WorkerInfo[]> {
  const keys = new Set<string>()
  for await (const some of redis.scanStream({ match: `${PREFIX}*`, count: 1000 })) for (const key of some) keys.add(key)
  const texts = keys.size > 0 ? await redis.mget([...keys]) : []
  return texts.flatMap((text) => (text ? [JSON.parse(text)] : []))
}

/** Why a worker cannot serve this run, if it cannot. */
export function incompatibilityOf(
  { name, store, folder, versions }: WorkerInfo,
  ours: Compatibility,
): string | undefined {
  if (store !== ours.store) {
    return `The worker ${name} uses another shared store, ${folder}, and gets no work. Start it with this run's --remote.`
  }
  const names = new Set([...Object.keys(ours.versions), ...Object.keys(versions)])
  const other = [...names].filter((stage) => versions[stage] !== ours.versions[stage])
  if (other.length === 0) return undefined
  const some = other
    .slice(0, 3)
    .map((stage) => `${stage} ${versions[stage] ?? 'none'} against ${ours.versions[stage] ?? 'none'} here`)
  return `The worker ${name} has other versions (${some.join(', ')}), and gets no work. Install the same recube there.`
}
