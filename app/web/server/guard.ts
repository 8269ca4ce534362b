// Access control. The token keeps out other users of the machine. The check of Host stops DNS rebinding. The check of
// Origin keeps out other pages, including those on another port of this host, which would be sent the cookie.
import { randomBytes, timingSafeEqual } from 'node:crypto'
import type { IncomingMessage } from 'node:http'

/** Any port is accepted, since the browser may come through a tunnel whose local port differs. */
const LOOPBACK = /^(127\.0\.0\.1|localhost|\[::1\])(:\d+)?$/i

export class Guard {
  readonly token = randomBytes(24).toString('hex')
  /** Cookies are shared by all the ports of a host, so each server names its own differently. */
  readonly #name = `recube-${randomBytes(4).toString('hex')}`

  get cookie(): string {
    return `${this.#name}=${this.token}; HttpOnly; SameSite=Strict; Path=/`
  }

  #isToken(text: string | null | undefined): boolean {
    const [given, own] = [text ?? '', this.token].map((one) => Buffer.from(one))
    return given.length === own.length && timingSafeEqual(given, own)
  }

  /** The reason to refuse a request, if there is one. */
  refusal({ headers }: IncomingMessage, token: string | null): string | undefined {
    const { host = '', origin, cookie = '' } = headers
    if (!LOOPBACK.test(host)) return 'recube view answers only at 127.0.0.1 or localhost.'
    if (origin !== undefined && origin !== `http://${host}`) return 'recube view answers only its own page.'
    if (this.#isToken(token)) return undefined
    const isFromElsewhere = ['same-site', 'cross-site'].includes(String(headers['sec-fetch-site']))
    const held = cookie.split(/;\s*/).find((pair) => pair.startsWith(`${this.#name}=`))
    if (!isFromElsewhere && this.#isToken(held?.slice(this.#name.length + 1))) return undefined
    return 'Open the whole address that recube view printed, with its token.'
  }
}
