// `rc.view`: the page's own server, given a Python graph as its graph file.

import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import * as Effect from 'effect/Effect'
import { checkGraph } from '../../graph/check-graph.ts'
import { GraphError } from '../../graph/core/errors.ts'
import { paramText } from '../../graph/parameters/param.ts'
import { cacheFolder } from '../../graph/store/cache.ts'
import type { Client, GraphRequest } from './protocol.ts'
import { targetsOf } from './run-graph.ts'
import { forPage, saveGraph } from './saved-graph.ts'

/** What closes each page, by its address. */
const open = new Map<string, () => Promise<void>>()

/** Gives the page's address. */
export async function openView(request: GraphRequest & { port: number | null }, client: Client): Promise<string> {
  const { folder, graph: name, set = {}, threads, memory, cache } = request.options
  for (const step of request.steps) {
    if (step.kind !== 'load' || dirname(step.graph.path) === folder) continue
    throw new GraphError(
      `The page keeps masks in one folder, and ${step.graph.path} is in another. Change to its folder first.`,
    )
  }
  await Effect.runPromise(checkGraph(forPage(await targetsOf(request, client)), request.options))
  const { serveView } = await import('../web/server/serve.ts')
  const temporary = mkdtempSync(join(tmpdir(), 'recube-view-'))
  const tidy = (): void => rmSync(temporary, { recursive: true, force: true })
  try {
    const graph = {
      path: await saveGraph(request, client, temporary),
      generated: { name, folder },
      words: [],
      set: Object.fromEntries(Object.entries(set).map(([param, value]) => [param, paramText(value)])),
      threads,
      memory,
    }
    const view = await serveView({ cache: cacheFolder(cache, folder), port: request.port ?? undefined, graph })
    open.set(view.url, () => view.close().finally(tidy))
    return view.url
  } catch (error) {
    tidy()
    throw error
  }
}

/** Closes the page at this address, if it is open, or with no address every page. */
export async function closeViews(url?: string): Promise<void> {
  for (const [address, close] of open) {
    if (url !== undefined && url !== address) continue
    open.delete(address)
    await close()
  }
}
