import { type Inspection, verify } from '../../cache/verify.ts'
import { GraphError } from '../../graph/errors.ts'
import { showValue } from '../../graph/parameters.ts'
import { type CacheOptions, withStore } from '../../graph/with-store.ts'
import type { Recomputation } from './recompute.ts'
import type { GraphLoader } from './replay.ts'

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

/** Checks every artifact and record. What is damaged is dropped, so that a run which needs it makes it again. */
export async function cacheVerify({ recompute = 0, loadGraph, ...where }: VerifyOptions = {}): Promise<Verification> {
  if (!Number.isInteger(recompute) || recompute < 0) {
    throw new GraphError(`recompute is ${showValue(recompute)}. It must be a whole number, such as 20.`)
  }
  return withStore(where, async (store) => {
    const found = verify(store)
    const again = await (await import('./recompute.ts')).recomputeSample(store, recompute, loadGraph)
    return { ok: found.damaged.length + again.nondeterministic.length === 0, ...found, ...again }
  })
}
