// The options `remote`, `readOnly`, `queue` and `wait`: checking them, and opening the shared store that they name.
import { createRequire } from 'node:module'
import type { Store } from '../../cache/local/store.ts'
import { openRemote, type RemoteInfo, requireWritable } from '../../cache/remote/folder.ts'
import { Remote } from '../../cache/remote/remote.ts'
import { GraphError } from '../core/errors.ts'
import { allVersions } from '../core/stage.ts'
import { parseAge } from '../parameters/sizes.ts'
import { checkRemote, parseAddress, type QueueAddress } from './address.ts'
import type { Compatibility } from './worker-registry.ts'

const SMALL_BYTES = 1024 * 1024

export interface ClusterOptions {
  /** The folder of a store that is shared with other machines. The run takes what it can from it, and adds the rest. */
  readonly remote?: string
  /** Takes from the shared store, and adds nothing. */
  readonly readOnly?: boolean
  /** Like `'redis://HOST:6379'`: the planes are handed to the workers there. It needs `remote`. */
  readonly queue?: string
  /** How long the run waits while there is no worker, or Redis has gone. By default `'1min'`. */
  readonly wait?: string
}

export interface CheckedCluster {
  readonly remote: string
  readonly readOnly: boolean
  readonly address?: QueueAddress
  readonly wait: number
}

/** They are optional dependencies, which an installation may have left out. */
function requireQueuePackages(): void {
  try {
    for (const name of ['bullmq', 'ioredis']) createRequire(import.meta.url).resolve(name)
  } catch {
    throw new GraphError(
      'A queue needs the optional packages bullmq and ioredis, and recube was installed without them. ' +
        'Install it again with npm install --include=optional, or leave out --queue.',
    )
  }
}

export function checkCluster({ remote, readOnly = false, queue, wait }: ClusterOptions): CheckedCluster | undefined {
  const address = queue === undefined ? undefined : parseAddress(queue)
  if (wait !== undefined && !address) throw new GraphError('wait is about a queue. Give --queue too, or leave it out.')
  if (address && readOnly)
    throw new GraphError('A queue carries its results through the shared store, so leave out --read-only.')
  if (remote === undefined && (address || readOnly)) {
    throw new GraphError(
      `${address ? 'queue' : 'read-only'} needs a folder that the machines share. Name it with --remote.`,
    )
  }
  if (address) requireQueuePackages()
  return remote === undefined
    ? undefined
    : { remote: checkRemote(remote), readOnly, address, wait: parseAge(wait ?? '1min', 'wait') }
}

/**
 * With a queue, large artifacts are not copied into a machine's own cache. A plane is seldom read twice there, and a
 * large cube may not fit on its disk.
 */
export function openClusterStore({ remote, readOnly, address }: CheckedCluster): RemoteInfo {
  const place = openRemote(remote, readOnly ? 'read' : 'create')
  if (!address) return place
  requireWritable(place)
  return { ...place, maxCopiedBytes: SMALL_BYTES }
}

export const remoteOfRun = (store: Store, cluster: CheckedCluster): Remote =>
  new Remote(store, openClusterStore(cluster))

/**
 * The versions that a run and its workers must share. The release is one, since no test checks that an uncached stage's
 * version changes with its code.
 */
export const versionsOf = (release: string): Compatibility['versions'] => ({ recube: release, ...allVersions() })
