import { existsSync } from 'node:fs'
import { dirname, resolve } from 'node:path'
import { holdsCache } from '../../../cache/local/folder.ts'
import { GraphError } from '../../../graph/core/errors.ts'
import { cacheFolder } from '../../../graph/store/cache.ts'
import { serveView } from '../../web/server/serve.ts'
import { answer } from '../exit.ts'
import { type GraphOptions, runOptions } from '../options.ts'

function portOf(text: string | undefined): number | undefined {
  if (text === undefined) return undefined
  if (/^\d+$/.test(text.trim()) && Number(text) <= 65_535) return Number(text)
  throw new GraphError(`--port is '${text}'. It must be a whole number up to 65535, such as 8642.`)
}

/** `recube view`. It serves until Ctrl-C. */
export async function viewCommand(file: string | undefined, given: GraphOptions & { port?: string }): Promise<void> {
  const path = resolve(file ?? 'graph')
  const { set = {}, threads, memory, cache: named } = runOptions(path, given)
  const port = portOf(given.port)
  if (file !== undefined && !existsSync(path)) throw new GraphError(`The graph file ${file} does not exist.`)
  const idle = (['set', 'threads', 'memory'] as const).find((name) => given[name] !== undefined)
  if (file === undefined && idle) throw new GraphError(`--${idle} needs a graph file to run, as in recube view co.ts.`)
  const cache = cacheFolder(named, dirname(path))
  if (file === undefined && !holdsCache(cache)) {
    throw new GraphError(`There is no cache in ${cache}. Give a graph file, or name a cache with --cache.`)
  }
  const words = ['recube', 'run', file ?? '', ...(given.cache ? ['--cache', given.cache] : [])]
  const graph = file === undefined ? undefined : { path, words, set: set as Record<string, string>, threads, memory }
  const view = await serveView({ cache, port, graph })
  answer(given, { url: view.url }, () => [view.url])
  if (view.restored.length > 0) process.stderr.write(`As last tuned on the page: ${view.restored.join(', ')}.\n`)
  process.stderr.write('Open that address in a browser. Ctrl-C ends.\n')
  // No signal may end this process before it has stopped its runners.
  await new Promise((ended) => process.on('SIGINT', ended).on('SIGTERM', ended).on('SIGHUP', ended))
  await view.close()
}
