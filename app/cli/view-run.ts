// One run of a graph for `recube view`. It is a process of its own, for the reasons that --watch has, and is started
// before it is needed, so that the run does not wait for it to load. Throughout, it watches the graph's files.
import { existsSync, mkdirSync, writeFileSync } from 'node:fs'
import { dirname, resolve } from 'node:path'
import { declaredHandles, type Handle, originOf } from '../../graph/core/handle.ts'
import { fullHash } from '../../graph/core/keys.ts'
import { taskOf } from '../../graph/define-task.ts'
import { realPath } from '../../graph/files/real-path.ts'
import type { History } from '../../graph/history/history.ts'
import { resolveParams } from '../../graph/parameters/param.ts'
import type { RunEvent } from '../../graph/report/report.ts'
import type { Observer } from '../../graph/run.ts'
import { optimiseLess } from '../../graph/threads/v8-flags.ts'
import '../library.ts'
import type { Vis } from '../../nodes/kit/blocks/vis.ts'
import { EMPTY_CRTF } from '../../src/image/regions/write-crtf.ts'
import { isImage } from '../inspect/content.ts'
import { runWith } from '../run.ts'
import { fitParam, maskFiles, productsToShow } from '../web/graph/declared.ts'
import type { ProgressRow } from '../web/protocol.ts'
import type { RunnerMessage, RunRequest } from '../web/server/messages.ts'
import { type CompiledGraph, compileGraph } from './compile-graph.ts'
import { loadTargets, withPlace } from './load-graph.ts'
import { Sources } from './sources.ts'

const POLL_MILLISECONDS = 200
const REPORT_MILLISECONDS = 150
const STOP_MILLISECONDS = 3000

const path = process.argv[2]
const sources = new Sources()
const stop = new AbortController()
let hasOrder = false

const tell = (message: RunnerMessage, then: () => void = () => {}): void => void process.send?.(message, then)
const end = (message: RunnerMessage): void => tell(message, () => process.exit())
const failed = (error: unknown): RunnerMessage => ({
  type: 'failed',
  message: (error as Error)?.message ?? String(error),
})

/** Tells the server of the tasks a few times a second, and at once when an image is ready. */
function follow(fit: ReturnType<typeof fitParam>): { observer: Observer; onEvent(event: RunEvent): void } {
  const [running, bars] = [new Set<string>(), new Map<number, ProgressRow>()]
  let history: History | undefined
  let timer: NodeJS.Timeout | undefined
  const report = (): void => {
    clearTimeout(timer)
    timer = undefined
    const tasks = history?.entries.map(({ record }) => record) ?? []
    tell({
      type: 'tasks',
      tasks,
      running: [...running],
      progress: [...bars.values()].filter(({ done, total }) => done < total),
    })
  }
  const reportSoon = (): void => {
    timer ??= setTimeout(report, REPORT_MILLISECONDS)
  }
  const observer: Observer = {
    began(key, its) {
      history = its
      running.add(key)
      reportSoon()
    },
    ended(key, handle: Handle, value) {
      running.delete(key)
      const task = taskOf(handle)
      if (handle === fit?.vis) tell({ type: 'fit', name: fit.name, vis: value as Vis })
      if (isImage(value) && (task.cached === false || task.identity)) tell({ type: 'image', key, image: value })
      if (task.name === 'tclean.image') report()
      else reportSoon()
    },
  }
  const onEvent = (event: RunEvent): void => {
    if (event.type === 'progress') bars.set(event.id, { label: event.label, done: event.done, total: event.total })
    if (event.type === 'end') report()
    else reportSoon()
  }
  return { observer, onEvent }
}

async function runGraph(graph: CompiledGraph, { set: given, known, ...options }: RunRequest): Promise<string> {
  const targets = await loadTargets(graph)
  const handles = declaredHandles(targets)
  const declared = handles.map(originOf).filter((origin) => origin.kind === 'param')
  const defaults = resolveParams(declared, {})
  const asText = (value: unknown): string => (typeof value === 'string' ? value : JSON.stringify(value))
  tell({ type: 'params', params: [...defaults].map(([name, value]) => ({ name, default: asText(value) })) })
  const set = Object.fromEntries(Object.entries(given).filter(([name]) => defaults.has(name) || !known.includes(name)))
  const folder = dirname(path)
  const masks = maskFiles(handles, resolveParams(declared, set)).map((name) => [name, resolve(folder, name)])
  for (const file of masks.map(([, path]) => realPath(path)).filter((path) => !existsSync(path))) {
    mkdirSync(dirname(file), { recursive: true })
    writeFileSync(file, EMPTY_CRTF, { flag: 'wx' })
  }
  tell({ type: 'masks', paths: Object.fromEntries(masks) })
  const { observer, onEvent } = follow(fitParam(handles))
  const all = [...(Array.isArray(targets) ? targets : [targets]), ...productsToShow(handles)]
  const settings = { ...options, set, folder, graph: path, onEvent, signal: stop.signal }
  return (await runWith(all, settings, { observer }).catch((error) => Promise.reject(withPlace(graph, error)))).run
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
  if (!hasOrder) process.exit()
  stop.abort()
  setTimeout(() => process.exit(), STOP_MILLISECONDS)
}

process.on('SIGINT', halt).on('SIGTERM', halt).on('disconnect', halt)
process.on('uncaughtException', (error) => end(failed(error)))
process.once('message', async (order: RunRequest) => {
  hasOrder = true
  try {
    const graph = await (sources.takeChanged().length > 0 ? compile() : compiled)
    end({ type: 'done', run: await runGraph(graph, order) })
  } catch (error) {
    if (process.connected) end(failed(error))
    else process.exit()
  }
})
