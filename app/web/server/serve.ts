// The server of `recube view`.
import { once } from 'node:events'
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http'
import type { AddressInfo } from 'node:net'
import { Store } from '../../../cache/local/store.ts'
import { GraphError, RunError, toFailure } from '../../../graph/core/errors.ts'
import { explainLoss } from '../../../graph/inspect/offline-reader.ts'
import { bigintAsText } from '../../../graph/report/json.ts'
import { Downloads } from './downloads.ts'
import { Guard } from './guard.ts'
import { type Route, routesOf } from './routes.ts'
import { type GraphToView, Session } from './session.ts'

const DEFAULT_PORT = 8642
const MAX_BODY_BYTES = 1 << 20

const HEADERS = {
  'Content-Security-Policy':
    "default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  'Cross-Origin-Resource-Policy': 'same-origin',
  'X-Content-Type-Options': 'nosniff',
  'Referrer-Policy': 'same-origin',
  'Cache-Control': 'no-store',
}

export interface ViewOptions {
  readonly cache: string
  readonly port?: number
  readonly graph?: GraphToView
}

export interface ViewServer {
  readonly url: string
  /** The values that were tuned when the graph was last viewed, and that hold again, as `name=value`. */
  readonly restored: readonly string[]
  close(): Promise<void>
}

/** A GET has its arguments as JSON in `q`, and a POST in its body. */
async function argumentsOf(request: IncomingMessage, url: URL): Promise<unknown> {
  const chunks: Buffer[] = []
  let size = 0
  for await (const chunk of request) {
    size += chunk.length
    if (size > MAX_BODY_BYTES) throw new GraphError('The request is over 1 MB.')
    chunks.push(chunk)
  }
  try {
    return JSON.parse(url.searchParams.get('q') ?? (Buffer.concat(chunks).toString() || '{}'))
  } catch {
    throw new GraphError('The request is not JSON.')
  }
}

function refuse(response: ServerResponse, status: number, message: string): void {
  if (response.headersSent) response.destroy()
  else response.writeHead(status, { 'Content-Type': 'text/plain; charset=utf-8' }).end(`${message}\n`)
}

function handler(guard: Guard, store: Store, routes: ReadonlyMap<string, Route>) {
  return async (request: IncomingMessage, response: ServerResponse): Promise<void> => {
    for (const [name, value] of Object.entries(HEADERS)) response.setHeader(name, value)
    const gone = new AbortController()
    response.once('close', () => gone.abort())
    try {
      const url = new URL(`http://localhost${request.url?.startsWith('/') ? request.url : '/?'}`)
      const refusal = guard.refusal(request, url.searchParams.get('token'))
      if (refusal) return refuse(response, 403, refusal)
      const route = routes.get(`${request.method} ${url.pathname}`)
      if (!route) return refuse(response, 404, 'There is nothing at this address.')
      if (url.pathname === '/') response.setHeader('Set-Cookie', guard.cookie)
      const given = await argumentsOf(request, url)
      store.refresh()
      const value = await route(given, response, gone.signal)
      if (value !== undefined)
        response.setHeader('Content-Type', 'application/json').end(JSON.stringify(value, bigintAsText))
    } catch (error) {
      refuse(response, 400, (explainLoss(error) as Error).message)
    }
  }
}

async function listen(server: Server, port: number | undefined): Promise<number> {
  try {
    await once(server.listen(port ?? DEFAULT_PORT, '127.0.0.1'), 'listening')
    return (server.address() as AddressInfo).port
  } catch (error) {
    if (port === undefined) return listen(server, 0)
    const { code } = error as NodeJS.ErrnoException
    throw new RunError(
      `Port ${port} ${code === 'EADDRINUSE' ? 'is in use' : `cannot be used (${code})`}. Choose another with --port.`,
    )
  }
}

export async function serveView({ cache, port, graph }: ViewOptions): Promise<ViewServer> {
  let store: Store
  try {
    store = new Store(cache)
  } catch (error) {
    throw toFailure(error, 'The cache')
  }
  const [guard, session, downloads] = [new Guard(), new Session(store, graph), new Downloads()]
  const server = createServer(handler(guard, store, routesOf(session, downloads)))
  const close = async (): Promise<void> => {
    server.close().closeAllConnections()
    downloads.close()
    await session.close()
    await store.close()
  }
  const bound = await listen(server, port).catch((error) => close().then(() => Promise.reject(error)))
  const restored = Object.entries(session.tuning.tuned).flatMap(([name, { value, over }]) =>
    over === undefined ? [] : `${name}=${value}`,
  )
  session.run()
  return { url: `http://127.0.0.1:${bound}/?token=${guard.token}`, restored, close }
}
