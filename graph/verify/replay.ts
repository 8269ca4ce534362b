// Runs a recorded run's graph again from nothing, in a temporary cache, without its exports.
import { mkdtempSync, rmSync, statSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import type { Hash } from '../../cache/hash.ts'
import type { Store } from '../../cache/local/store.ts'
import type { RunRecord, TaskRecord } from '../../cache/runs.ts'
import type { RunOptions } from '../check-graph.ts'
import { declaredHandles, type Handle, handlesIn, originOf } from '../core/handle.ts'
import type { AnyTask } from '../define-task.ts'
import type { RunExtras } from '../run.ts'
import { withStore } from '../store/with-store.ts'

/** Gives the targets of the graph that a run's record names. */
export type GraphLoader = (graph: string) => unknown

/** The library's `run`, which knows the script of the worker threads. */
export type Runner = (
  targets: Handle[],
  options: RunOptions & { readonly cache: string },
  extras: RunExtras,
) => Promise<unknown>

export interface Graphs {
  readonly load: GraphLoader
  readonly run: Runner
}

/**
 * The handles to evaluate again: the params, and the tasks that the run cached, except any that could lead to a write.
 */
function harmlessTargets(targets: unknown, { tasks }: RunRecord): Handle[] {
  const handles = declaredHandles(targets)
  const namesOf = (test: (task: TaskRecord) => unknown): Set<string> =>
    new Set(tasks.filter(test).map(({ name }) => name))
  const remembered = namesOf(({ outputHash }) => outputHash)
  // A user's node is unsafe if its code has no key, since it could do anything, or if it requests an export while it
  // runs.
  const writing = new Set<Hash>()
  for (const { key, file, inputs, needs = [] } of tasks) {
    if (file || [...inputs, ...needs].some((other) => writing.has(other))) writing.add(key)
  }
  const unsafe = namesOf(({ code, needs = [] }) => !code || needs.some((one) => writing.has(one)))
  const writers = new Set<Handle>()
  return handles.filter((handle) => {
    const origin = originOf(handle)
    if (origin.kind === 'param') return true
    const { name, identity, writes } = origin.task as AnyTask
    const follows = handlesIn([origin.input, origin.parameters]).some((input) => writers.has(input))
    if (follows || (identity ? unsafe.has(name) : writes)) writers.add(handle)
    return !writers.has(handle) && remembered.has(name)
  })
}

/** Runs the graph in a temporary cache, and returns what `look` finds in that cache. */
export async function replay<Value>(
  record: RunRecord,
  { load, run }: Graphs,
  look: (fresh: Store) => Value,
): Promise<Value> {
  const targets = harmlessTargets(await load(record.graph), record)
  const names = targets.map(originOf).flatMap((origin) => (origin.kind === 'param' ? origin.name : []))
  const set = Object.fromEntries(Object.entries(record.params).filter(([name]) => names.includes(name)))
  const stats = statSync(record.graph, { throwIfNoEntry: false })
  const folder = stats && (stats.isDirectory() ? record.graph : dirname(record.graph))
  if (targets.length === 0) throw new Error('it has nothing left to compute but exports and what follows them.')
  const cache = mkdtempSync(join(tmpdir(), 'recube-recompute-'))
  try {
    await run(targets, { cache, folder, set }, { isReadOnly: true })
    return await withStore({ cache }, look)
  } finally {
    rmSync(cache, { recursive: true, force: true })
  }
}
