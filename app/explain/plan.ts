// `plan` and `drawGraph`, which index.ts loads when they are first called.
import * as Effect from 'effect/Effect'
import { holdsCache } from '../../cache/local/folder.ts'
import type { RunOptions } from '../../graph/check-graph.ts'
import { checkGraph } from '../../graph/check-graph.ts'
import { GraphError, RunError, suggest } from '../../graph/core/errors.ts'
import { DRAWINGS } from '../../graph/explain/draw.ts'
import type { FoldedGraph } from '../../graph/explain/fold.ts'
import { foldGraph } from '../../graph/explain/fold.ts'
import { planAgainstCache } from '../../graph/explain/plan-against-cache.ts'
import type { RunPlan } from '../../graph/explain/planner.ts'
import { cacheFolder } from '../../graph/store/cache.ts'
import type { CacheOptions } from '../../graph/store/with-store.ts'

export type PlanOptions = Omit<RunOptions, 'onEvent'> & CacheOptions

export interface DrawOptions extends PlanOptions {
  /** By default `'text'`. */
  readonly format?: 'text' | 'mermaid' | 'dot'
}

export interface GraphDrawing extends FoldedGraph {
  readonly drawing: string
}

function existingCache({ cache, folder }: PlanOptions): string | undefined {
  const path = cacheFolder(cache, folder)
  return holdsCache(path) ? path : undefined
}

export async function planGraph(targets: unknown, options: PlanOptions): Promise<RunPlan> {
  return (await planAgainstCache(await Effect.runPromise(checkGraph(targets, options)), existingCache(options))).plan
}

export async function draw(targets: unknown, { format = 'text', ...options }: DrawOptions): Promise<GraphDrawing> {
  if (!Object.hasOwn(DRAWINGS, format)) {
    throw new GraphError(`There is no format '${format}'. ${suggest(String(format), Object.keys(DRAWINGS))}`)
  }
  const graph = await Effect.runPromise(checkGraph(targets, options))
  const cache = existingCache(options)
  // The counts are an extra: a graph whose input files are elsewhere can still be drawn.
  const withoutCounts = (error: unknown): undefined => {
    if (error instanceof RunError) return undefined
    throw error
  }
  const planned = cache === undefined ? undefined : await planAgainstCache(graph, cache).catch(withoutCounts)
  const folded = foldGraph(targets, graph.params, (handle) => planned?.uses.get(handle) ?? new Map())
  return { ...folded, drawing: DRAWINGS[format](folded).join('\n') }
}
