// Runs a recorded run's graph again from nothing, in a temporary cache, without its exports.
import { mkdtempSync, rmSync, statSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import type { RunRecord } from '../../cache/runs.ts'
import type { Store } from '../../cache/store.ts'
import { declaredHandles } from '../calls.ts'
import { type Handle, handlesIn, originOf } from '../handle.ts'
import type { RunOptions } from '../run.ts'
import { type AnyTask, taskNameOf } from '../task.ts'
import { withStore } from '../with-store.ts'

/** Gives the targets of the graph that a run's record names. */
export type GraphLoader = (graph: string) => unknown

/** The library's `run`, which knows the script of the worker threads. */
export type Runner = (targets: Handle[], options: RunOptions & { readonly cache: string }) => Promise<unknown>

export interface Graphs {
  readonly load: GraphLoader
  readonly run: Runner
}

const isExport = (name: string): boolean => /^export(fits|json)(\.|$)/.test(name)

/** The params, and the handles of the kinds that the run remembered, less whatever could lead to an export. */
function harmlessTargets(targets: unknown, { tasks }: RunRecord): Handle[] {
  const handles = declaredHandles(targets)
  const remembered = new Set(tasks.filter(({ outputHash }) => outputHash).map(({ name }) => name))
  const forgotten = new Set(tasks.filter(({ outputHash }) => !outputHash).map(({ name }) => name))
  // A user's node may ask for an export while it runs. Such a node is never remembered.
  const hasHiddenExports =
    tasks.filter(({ name }) => isExport(name)).length > handles.map(taskNameOf).filter(isExport).length
  const writers = new Set<Handle>()
  return handles.filter((handle) => {
    const origin = originOf(handle)
    if (origin.kind === 'param') return true
    const { name, identity } = origin.task as AnyTask
    const writes = identity ? hasHiddenExports && forgotten.has(name) : isExport(name)
    if (writes || handlesIn([origin.input, origin.parameters]).some((input) => writers.has(input))) writers.add(handle)
    return !writers.has(handle) && remembered.has(name)
  })
}

/** Gives `look` the temporary cache, once the graph has run. */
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
    await run(targets, { cache, folder, set })
    return await withStore({ cache }, look)
  } finally {
    rmSync(cache, { recursive: true, force: true })
  }
}
