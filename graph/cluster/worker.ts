// Sets a worker up: its own cache and threads, the shared store, and the users' nodes that it has.

import { hostname } from 'node:os'
import type { Hash } from '../../cache/hash.ts'
import { Store } from '../../cache/local/store.ts'
import { Remote } from '../../cache/remote/remote.ts'
import type { RunOptions } from '../check-graph.ts'
import { GraphError, toFailure } from '../core/errors.ts'
import { Budget, checkBudget } from '../memory/budget.ts'
import { parseAge } from '../parameters/sizes.ts'
import type { Engine } from '../run.ts'
import { cacheFolder } from '../store/cache.ts'
import type { CacheOptions } from '../store/with-store.ts'
import { ThreadPool } from '../threads/pool.ts'
import type { OwnNode } from '../user-code/define-node.ts'
import { identify } from '../user-code/own-task.ts'
import { JobRunner } from './job-runner.ts'
import { type CheckedCluster, checkCluster, openClusterStore, versionsOf } from './options.ts'

const MIN_TIMEOUT = 1000

export interface WorkerOptions extends CacheOptions, Pick<RunOptions, 'threads' | 'memory'> {
  readonly queue: string
  readonly remote: string
  readonly name?: string
  readonly idle?: string
  readonly timeout?: string
  readonly nodes: readonly OwnNode[]
  readonly signal: AbortSignal
  readonly log: (line: string) => void
}

export async function runWorker(options: WorkerOptions, { script, release }: Engine): Promise<{ jobs: number }> {
  const { queue, name = `${hostname()}:${process.pid}`, signal, log } = options
  const cluster = checkCluster({ queue, remote: options.remote }) as Required<CheckedCluster>
  const { threads, memory } = checkBudget(options)
  const idle = options.idle === undefined ? Infinity : parseAge(options.idle, 'idle')
  const timeout = Math.round(parseAge(options.timeout ?? '30s', 'timeout'))
  if (timeout < MIN_TIMEOUT) throw new GraphError(`timeout is '${options.timeout}'. It must be at least 1s.`)
  const nodes = new Map<Hash, OwnNode>()
  for (const node of options.nodes) {
    const { code, reason } = await identify(node.run)
    if (code) nodes.set(code, node)
    else log(`${node.name} is not served, because ${reason}.`)
  }

  // It needs the queue's packages, which `checkCluster` has found.
  const { serveQueue } = await import('./serve-queue.ts')
  const store = new Store(cacheFolder(options.cache, options.folder))
  let pool: ThreadPool | undefined
  try {
    const place = openClusterStore(cluster)
    pool = new ThreadPool(store, new Budget(memory), { threads, script, remote: place })
    pool.warm()
    const info = {
      name,
      threads,
      store: place.id,
      folder: place.folder,
      versions: versionsOf(release),
      nodes: [...nodes.keys()],
    }
    const runner = new JobRunner(store, new Remote(store, place), pool)
    return await serveQueue({ address: cluster.address, info, nodes, store, runner, idle, timeout, signal, log })
  } catch (error) {
    throw toFailure(error, 'The worker')
  } finally {
    await pool?.close()
    await store.close()
  }
}
