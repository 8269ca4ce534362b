// A graph's cleans, as the page and the report know them.

import { declaredHandles, type Handle } from '../../graph/core/handle.ts'
import type { Hash } from '../../graph/core/stage.ts'
import type { HistoryEntry } from '../../graph/history/history.ts'
import { productNames, productOf } from '../../graph/report/products.ts'
import { type TcleanCall, tcleanCalls } from './tclean.ts'

export interface Clean extends TcleanCall {
  /** Its `name`, or else that of its first export or its target. No other clean of the graph has the same. */
  readonly name: string
  /** False if the graph takes only what comes before the cycles, such as `.dirty` or `.psf`. */
  readonly isCleaned: boolean
}

export interface Cleans {
  /** A clean comes after those that it needs, and otherwise in the order of the targets. */
  readonly all: readonly Clean[]
  /** The clean that a handle's main input leads back to, as a moment map's export leads to its cube's. */
  of(handle: Handle): Clean | undefined
}

/** @param requested Handles that tasks asked for while they ran, such as the cleans of selfcal's rounds. */
export function cleansOf(
  targets: unknown,
  params: ReadonlyMap<string, unknown>,
  requested: readonly Handle[] = [],
): Cleans {
  const handles = declaredHandles([targets, requested])
  const needed = new Set(handles)
  const cleans = new Map<Handle | undefined, Clean>()
  for (const [product, name] of productNames(handles, targets, params)) {
    const call = tcleanCalls.get(product)
    if (call) cleans.set(product, { ...call, name, isCleaned: needed.has(call.cleaned) })
  }
  return { all: [...cleans.values()], of: (handle) => cleans.get(productOf(handle)) }
}

export interface RecordedClean {
  readonly name: string
  /** The key of the task that ran its cycles, if the run had one. */
  readonly key?: Hash
  /** The keys of the tasks that belong to it or derive from it. A task that two cleans share is in both. */
  readonly keys: readonly Hash[]
}

/** The cleans in a run's record, by the names that they had then. */
export function cleansOfRun(tasks: readonly HistoryEntry['record'][]): RecordedClean[] {
  return [...new Set(tasks.flatMap(({ products = [] }) => products))].map((name) => {
    const own = tasks.filter(({ products }) => products?.includes(name))
    return { name, key: own.find((task) => task.name === 'tclean.clean')?.key, keys: own.map(({ key }) => key) }
  })
}
