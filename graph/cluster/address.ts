// Where the queue and the shared store are. The queue's password is kept apart from all text that may be shown.
import { GraphError, showValue } from '../core/errors.ts'

export interface QueueAddress {
  /** The URL without its user and password. */
  readonly shown: string
  readonly host: string
  readonly port: number
  readonly db: number
  readonly isTls: boolean
  readonly username?: string
  readonly password?: string
}

const DEFAULT_PORT = 6379

/** Takes the user and password out of any Redis URL in a text. */
export const withoutPasswords = (text: string): string => text.replace(/(rediss?:\/*).*@/gi, '$1')

function parse(text: string): QueueAddress | undefined {
  const url = new URL(text.trim())
  const isOurs = /^rediss?:$/.test(url.protocol) && url.hostname !== '' && /^\/?\d*$/.test(url.pathname)
  if (!isOurs || url.search || url.hash) return undefined
  const port = Number(url.port || DEFAULT_PORT)
  return {
    shown: `${url.protocol}//${url.hostname}:${port}${url.pathname.replace(/^\/$/, '')}`,
    host: url.hostname.replace(/^\[|\]$/g, ''),
    port,
    db: Number(url.pathname.slice(1)),
    isTls: url.protocol === 'rediss:',
    username: decodeURIComponent(url.username) || undefined,
    password: decodeURIComponent(url.password) || process.env.RECUBE_QUEUE_PASSWORD || undefined,
  }
}

export function parseAddress(text: string): QueueAddress {
  try {
    const address = parse(text)
    if (address) return address
  } catch {
    // The parser's own error would repeat the text, and so the password.
  }
  throw new GraphError(
    'queue is not a Redis address. Write it like redis://HOST:6379, or rediss://HOST:6379 for TLS. ' +
      'A password is best given in RECUBE_QUEUE_PASSWORD.',
  )
}

export function checkRemote(remote: unknown): string {
  if (typeof remote === 'string' && remote.trim() !== '' && !remote.includes('://')) return remote
  throw new GraphError(
    `remote is ${withoutPasswords(showValue(remote))}. Give the path of a folder that the machines share.`,
  )
}
