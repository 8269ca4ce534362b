import { isIP } from 'node:net'
import { Redis } from 'ioredis'
import { RunError } from '../errors.ts'
import type { Address } from './address.ts'

const CONNECT_MILLISECONDS = 4000
const RETRY_MILLISECONDS = 500

const REMEDIES: readonly [problem: RegExp, remedy: string][] = [
  [/NOAUTH|WRONGPASS|password/i, 'Give its password in RECUBE_QUEUE_PASSWORD.'],
  [
    /certificate/i,
    'Name the file of the certificate that signed it in NODE_EXTRA_CA_CERTS, and use the host that it names.',
  ],
  [/./, 'Start redis-server there, or check the host, the port, and whether it is redis:// or rediss://.'],
]

/** Fails within seconds if Redis does not answer. Once connected, it connects again whenever it must. */
export async function connect({ shown, isTls, ...where }: Address): Promise<Redis> {
  const redis = new Redis({
    ...where,
    tls: isTls ? { servername: isIP(where.host) ? undefined : where.host } : undefined,
    maxRetriesPerRequest: null,
    retryStrategy: () => RETRY_MILLISECONDS,
  })
  let timer: NodeJS.Timeout | undefined
  const problem = await new Promise<string | undefined>((resolve) => {
    timer = setTimeout(resolve, CONNECT_MILLISECONDS, 'it does not answer')
    // The error itself may hold the password, so only its message is kept.
    redis.on('error', ({ message }: Error) => resolve(message.split('\n')[0] || 'it refuses the connection'))
    redis.once('ready', () => resolve(undefined))
  })
  clearTimeout(timer)
  if (problem === undefined) return redis
  redis.disconnect()
  throw new RunError(
    `The queue ${shown} cannot be reached (${problem}). ${REMEDIES.find(([kind]) => kind.test(problem))?.[1]}`,
  )
}

/** Waits for some tidying up, but not for a Redis that has gone. */
export async function briefly(work: Promise<unknown>): Promise<void> {
  let timer: NodeJS.Timeout | undefined
  await Promise.race([
    work.catch(() => {}),
    new Promise((resolve) => (timer = setTimeout(resolve, 2 * RETRY_MILLISECONDS))),
  ])
  clearTimeout(timer)
}
