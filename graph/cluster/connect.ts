// Connects to Redis, and explains why that failed.
import { isIP } from 'node:net'
import { Redis } from 'ioredis'
import { RunError } from '../core/errors.ts'
import type { QueueAddress } from './address.ts'

const CONNECT_MILLISECONDS = 4000
const RETRY_MILLISECONDS = 500

const REMEDIES: readonly [problem: RegExp, remedy: string][] = [
  [/NOAUTH|WRONGPASS|password/i, 'Give its password in RECUBE_QUEUE_PASSWORD.'],
  [
    /certificate/i,
    'Name the file of the certificate that signed it in NODE_EXTRA_CA_CERTS, and use the host that it names.',
  ],
  [
    /^(ERR|OOM|READONLY|MISCONF|NOPERM|MOVED|CLUSTERDOWN)\b/,
    "It must be one Redis server, of version 6.2 or later, that takes writes and scripts: start one with redis-server --save ''.",
  ],
  [/./, 'Start redis-server there, or check the host, the port, and whether it is redis:// or rediss://.'],
]

/**
 * A script that tests what BullMQ needs of a server: scripts, streams and writing. Without them BullMQ would just hang.
 */
const PROBE = "redis.call('xadd', KEYS[1], '*', 'probe', 1) return redis.call('del', KEYS[1])"

/** The error itself may hold the password, so only its message is kept. */
const problemOf = ({ message }: Error): string => message.split('\n')[0] || 'it refuses the connection'

/** Fails within seconds if Redis does not answer. Once connected, it connects again whenever it must. */
export async function connect({ shown, isTls, ...where }: QueueAddress): Promise<Redis> {
  const redis = new Redis({
    ...where,
    tls: isTls ? { servername: isIP(where.host) ? undefined : where.host } : undefined,
    maxRetriesPerRequest: null,
    retryStrategy: () => RETRY_MILLISECONDS,
  })
  let timer: NodeJS.Timeout | undefined
  const problem = await new Promise<string | undefined>((resolve) => {
    timer = setTimeout(resolve, CONNECT_MILLISECONDS, 'it does not answer')
    redis.on('error', (error: Error) => resolve(problemOf(error)))
    redis.eval(PROBE, 1, 'recube:probe').then(
      () => resolve(undefined),
      (error: Error) => resolve(problemOf(error)),
    )
  })
  clearTimeout(timer)
  if (problem === undefined) return redis
  redis.disconnect()
  throw new RunError(
    `The queue ${shown} cannot be reached (${problem}). ${REMEDIES.find(([kind]) => kind.test(problem))?.[1]}`,
  )
}

/** Waits for `work`, ignoring its failure, but only for a moment: with Redis gone it would never settle. */
export async function waitBriefly(work: Promise<unknown>): Promise<void> {
  let timer: NodeJS.Timeout | undefined
  await Promise.race([
    work.catch(() => {}),
    new Promise((resolve) => (timer = setTimeout(resolve, 2 * RETRY_MILLISECONDS))),
  ])
  clearTimeout(timer)
}
