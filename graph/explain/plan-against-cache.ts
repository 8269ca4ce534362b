import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import * as Effect from 'effect/Effect'
import { Store } from '../../cache/local/store.ts'
import type { CheckedGraph } from '../check-graph.ts'
import { toFailure } from '../core/errors.ts'
import { Cache } from '../store/cache.ts'
import { makePlan, type PlanAndStages } from './plan.ts'

/** Plans a run against the cache in the folder `cache`. If there is none, a temporary empty cache is used. */
export async function planAgainstCache(
  graph: CheckedGraph<unknown>,
  cache: string | undefined,
): Promise<PlanAndStages> {
  const folder = cache ?? mkdtempSync(join(tmpdir(), 'recube-plan-'))
  let store: Store | undefined
  try {
    store = new Store(folder)
    return await Effect.runPromise(Effect.provideService(makePlan(graph), Cache, store))
  } catch (error) {
    throw toFailure(error, 'The plan')
  } finally {
    await store?.close()
    if (!cache) rmSync(folder, { recursive: true, force: true })
  }
}
