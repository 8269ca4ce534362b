// One run of a graph for `recube view`. It is a process of its own, for the reasons that --watch has, and is started
// before it is needed, so that the run does not wait for it to load. Throughout, it watches the graph's files.
import { existsSync, mkdirSync } from 'node:fs'
import { dirname, resolve } from 'node:path'
import { declaredHandles } from '../../graph/core/handle.ts'
import { fullHash } from '../../graph/core/keys.ts'
import { realPath } from '../../graph/files/real-path.ts'
import { paramText, resolveParams } from '../../graph/parameters/param.ts'
import { startStandby } from '../../graph/threads/standby.ts'
import { optimiseLess } from '../../graph/threads/v8-flags.ts'
import '../library.ts'
import { EMPTY_CRTF } from '../../src/image/regions/write-crtf.ts'
import { packageFile } from '../../src/package-file.ts'
import { writeWhole } from '../../system/draft.ts'
import { runWith } from '../run.ts'
import { type Declaration, declarationOf, paramsAmong } from '../web/graph/declared.ts'
import { follow } from '../web/graph/follow.ts'
import { RunOrder } from '../web/graph/order.ts'
import { NO_CLEAN } from '../web/protocol.ts'
import { versionOfFiles } from '../web/server/masks.ts'
import type { ListedClean, RunnerMessage, RunRequest, ServerMessage } from '../web/server/messages.ts'
import { type CompiledGraph, compileGraph } from './compile-graph.ts'
import { keepBytecode } from './host.ts'
import { loadTargets, withPlace } from './load-graph.ts'
import { Sources } from './sources.ts'

const POLL_MILLISECONDS = 200
const STOP_MILLISECONDS = 3000
/** Enough for the plane in sight. The run starts its other threads. */
const STANDBY_THREADS = 2

const path = process.argv[2]
const [sources, order, stop] = [new Sources(), new RunOrder(), new AbortController()]
const standby = startStandby(packageFile('dist', 'worker.cjs'), STANDBY_THREADS)
let hasOrder = false

const tell = (message: RunnerMessage, then: () => void = () => {}): void => void process.send?.(message, then)
const exit = (): void => void standby.then(() => process.exit())
const end = (message: RunnerMessage): void => tell(message, exit)
const failed = (error: unknown): RunnerMessage => ({
  type: 'failed',
  message: (error as Error)?.message ?? String(error),
})

/** Tells the server of the params, and gives the tuned values that still hold. */
function settingsOf(defaults: ReadonlyMap<string, unknown>, tuned: RunRequest['tuned']): Record<string, string> {
  const texts = new Map([...defaults].map(([name, one]) => [name, paramText(one)]))
  const holding = Object.entries(tuned).filter(([name, { over }]) => over === undefined || over === texts.get(name))
  const set = new Map(holding.map(([name, { value }]) => [name, value]))
  const params = [...texts].map(([name, text]) => ({ name, value: set.get(name) ?? text, default: text }))
  tell({ type: 'params', params })
  return Object.fromEntries(set)
}

/** Makes the mask files that are missing, and tells the server of the cleans. */
function announce({ cleans, products }: Declaration, params: readonly string[], folder: string): void {
  const masks = Object.fromEntries(cleans.flatMap((clean) => clean.masks).map((name) => [name, resolve(folder, name)]))
  for (const file of Object.values(masks)
    .map((path) => realPath(path))
    .filter((path) => !existsSync(path))) {
    mkdirSync(dirname(file), { recursive: true })
    writeWhole(file, EMPTY_CRTF, { keepExisting: true })
  }
  const listed = [{ name: NO_CLEAN, masks: [], params, fit: undefined }, ...cleans].map(
    ({ name, masks, params, fit }): ListedClean => ({
      name,
      masks,
      params,
      fitParam: fit?.name,
      products: products.filter(({ clean }) => clean === name).map(({ name, files }) => ({ name, files })),
    }),
  )
  tell({ type: 'declared', cleans: listed, masks, masksVersion: versionOfFiles(Object.values(masks)) })
}

async function runGraph(graph: CompiledGraph, { type, tuned, sight, ...options }: RunRequest): Promise<string> {
  const targets = await loadTargets(graph)
  const params = paramsAmong(declaredHandles(targets))
  const set = settingsOf(resolveParams(params, {}), tuned)
  const declaration = declarationOf(targets, resolveParams(params, set))
  announce(
    declaration,
    params.map(({ name }) => name),
    options.folder,
  )
  const { observer, onEvent } = follow(declaration, order, tell)
  const all = [...(Array.isArray(targets) ? targets : [targets]), ...declaration.cleans.flatMap(({ own }) => own)]
  const extras = { observer, ahead: order.ahead(targets, declaration.cleans) }
  const running = runWith(all, { ...options, set, onEvent, signal: stop.signal }, extras)
  return (await running.catch((error) => Promise.reject(withPlace(graph, error)))).run
}

async function compile(): Promise<CompiledGraph> {
  const graph = compileGraph(path, (source) => sources.add(source))
  tell({ type: 'compiled', hash: fullHash(await graph.then(({ code }) => code, String)) })
  return graph
}

optimiseLess()
const compiled = compile()
compiled.catch(() => {})
setInterval(() => sources.takeChanged().length > 0 && tell({ type: 'stale' }), POLL_MILLISECONDS)

function halt(): void {
  if (!hasOrder) exit()
  stop.abort()
  setTimeout(() => process.exit(), STOP_MILLISECONDS)
}

process.on('SIGINT', halt).on('SIGTERM', halt).on('disconnect', halt)
process.on('uncaughtException', (error) => end(failed(error)))
process.on('message', async (message: ServerMessage) => {
  order.look(message.sight)
  if (message.type === 'look') return
  hasOrder = true
  try {
    const graph = await (sources.takeChanged().length > 0 ? compile() : compiled)
    const run = await runGraph(graph, message)
    keepBytecode(['view'])
    end({ type: 'done', run })
  } catch (error) {
    if (process.connected) end(failed(error))
    else exit()
  }
})
