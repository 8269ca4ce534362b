// `recube engine`: answers one Python interpreter's requests, one at a time, until its standard input ends.
import { once } from 'node:events'
import { createWriteStream } from 'node:fs'
import { inspect } from 'node:util'
import { bytesOf } from '../../cache/bytes.ts'
import { GraphError, RunError, toFailure } from '../../graph/core/errors.ts'
import { keepFreedPages } from '../../graph/memory/garbage.ts'
import { optimiseLess } from '../../graph/threads/v8-flags.ts'
import { packageFacts } from '../../src/package-file.ts'
import { compileGraph } from '../cli/compile-graph.ts'
import { reserveOutputForJson } from '../cli/exit.ts'
import { loadExports } from '../cli/load-graph.ts'
import '../library.ts'
import { headerOf, pictureOf, sendPixels } from './contents.ts'
import { frameStart, readFrames } from './frames.ts'
import { type Client, greeting, type Message, type Request } from './protocol.ts'
import { runTargets } from './run-graph.ts'
import { inPython } from './spelling.ts'
import { exportsForPython } from './values.ts'
import { closeViews, openView } from './view.ts'

/** How long a run may take to tidy up once Python has gone. The cache is whole at every moment. */
const STOP_MILLISECONDS = 3000

type Send = (message: object, bytes?: ArrayBufferView) => Promise<void>

async function load(path: string): Promise<unknown> {
  const compiled = await compileGraph(path)
  // New code is run anew, so each load reads again whatever files the graph's own code reads.
  const graph = { ...compiled, code: `${compiled.code}// ${crypto.randomUUID()}` }
  return { graph, exports: exportsForPython(await loadExports(graph)) }
}

function answerTo(request: Request, client: Client): Promise<unknown> {
  switch (request.type) {
    case 'run':
      return runTargets(request, client)
    case 'header':
      return headerOf(request, client)
    case 'pixels':
      return sendPixels(request, client)
    case 'picture':
      return pictureOf(request, client)
    case 'view':
      return openView(request, client)
    case 'closeView':
      return closeViews(request.url)
    case 'load':
      return load(request.path)
  }
}

function failure(error: unknown, request: Request): object {
  if (process.env.RECUBE_DEBUG === '1') process.stderr.write(`${inspect(error, { depth: 6 })}\n`)
  const { _tag: tag, message } = toFailure(error, 'The run')
  // What is wrong in a graph file is told in TypeScript.
  const isOfFile = request.type === 'load' || /^.+\.[cm]?[jt]s:\d+: /.test(message)
  return { type: 'error', tag, message: isOfFile ? message : inPython(message) }
}

/** One request, from its arrival to its answer. */
class Exchange {
  readonly stop = new AbortController()
  /** Those that wait for floats, in the order in which they asked. */
  readonly waiting: ((bytes: Buffer) => void)[] = []
  readonly ended: Promise<void>

  constructor(request: Request, send: Send) {
    const { signal } = this.stop
    const stopped = once(signal, 'abort')
    const tell: Send = (event, bytes) => send({ ...event, request: request.id }, bytes)
    const floats: Client['floats'] = async ({ digest }, span) => {
      void tell({ type: 'floats', digest, ...span })
      const arrived = new Promise<Buffer>((take) => this.waiting.push(take))
      await Promise.race([arrived, stopped])
      signal.throwIfAborted()
      return new Float32Array((await arrived).buffer)
    }
    this.ended = tell({ type: 'began' })
      .then(() => process.chdir(request.folder))
      .then(() => answerTo(request, { signal, tell, floats }))
      .then((value) => tell({ type: 'answer', value }))
      .catch((error: unknown) => tell(failure(error, request)))
  }
}

/** Greets Python. From then on standard output is for frames alone, and whatever is printed goes to standard error. */
function takeOutput(): Send {
  reserveOutputForJson()
  // As a file, it is written by another thread while this one reads the next plane. That thread must be able to wait.
  Object(process.stdout)._handle?.setBlocking(true)
  const output = createWriteStream('', { fd: process.stdout.fd, autoClose: false }).on('error', () => {})
  output.write(`${greeting(packageFacts().version)}\n`)
  return (message, bytes = new Uint8Array()) =>
    new Promise((sent) => {
      const start = frameStart(message, bytes.byteLength)
      // Once Python has gone, nothing waits to be written.
      if (output.errored) return sent()
      output.cork()
      output.write(start)
      output.write(bytesOf(bytes), () => sent())
      output.uncork()
    })
}

export async function engineCommand(): Promise<void> {
  if (process.stdin.isTTY)
    throw new GraphError('recube engine is started by the Python package. In Python, write: import recube as rc')
  optimiseLess()
  keepFreedPages()
  const send = takeOutput()

  let current: Exchange | undefined
  process.on('uncaughtException', (error) => current?.stop.abort(toFailure(error, 'The run')))
  const serve = async (): Promise<void> => {
    for await (const frame of readFrames(process.stdin)) {
      const message = frame.message as Message
      if (message.type === 'floats') current?.waiting.shift()?.(frame.bytes)
      else if (message.type !== 'stop') current = new Exchange(message, send)
      else {
        current?.stop.abort(new RunError('Stopped. Finished work is kept.'))
        // Ctrl-C may come just before a request or just after its answer, so this is said in any case.
        void Promise.resolve(current?.ended).then(() => send({ type: 'stopped', request: message.id }))
      }
    }
  }
  await Promise.race([serve(), new Promise((ended) => process.once('SIGTERM', ended))])
  setTimeout(() => process.exit(), STOP_MILLISECONDS)
  current?.stop.abort(new RunError('The engine was told to end. Finished work is kept.'))
  await Promise.all([current?.ended, closeViews()])
}
