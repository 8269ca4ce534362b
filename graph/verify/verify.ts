// `recube cache verify`: checks the stored bytes, and can compute a sample of results again.
import { type Inspection, verify } from '../../cache/upkeep/verify.ts'
import { GraphError, showValue } from '../core/errors.ts'
import { type CacheOptions, withStore } from '../store/with-store.ts'
import { type Recomputation, recomputeSample } from './recompute.ts'
import type { GraphLoader, Runner } from './replay.ts'

export interface VerifyOptions extends CacheOptions {
  /** How many results to compute again and compare, spread over all kinds of node. */
  readonly recompute?: number
  /**
   * Gives the targets of a recorded run's graph, from its `graph`. Without it, `recompute` cannot check your own
   * nodes, nor those that read the input files. The command loads the graph file.
   */
  readonly loadGraph?: GraphLoader
}

export interface Verification extends Inspection, Recomputation {
  /** False if anything is damaged or not deterministic. */
  readonly ok: boolean
}

export async function verifyCache(
  { recompute = 0, loadGraph, ...where }: VerifyOptions,
  run: Runner,
): Promise<Verification> {
  if (!Number.isInteger(recompute) || recompute < 0) {
    throw new GraphError(`recompute is ${showValue(recompute)}. It must be a whole number, such as 20.`)
  }
  return withStore(where, async (store) => {
    const found = verify(store)
    const again = await recomputeSample(store, recompute, loadGraph && { load: loadGraph, run })
    return { ok: found.damaged.length + again.nondeterministic.length === 0, ...found, ...again }
  })
}
