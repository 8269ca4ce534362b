// Finds the earlier run of a graph that a new run, or a plan, is compared with.

import type { Store } from '../../cache/local/store.ts'
import type { RunRecord } from '../../cache/runs.ts'
import { exportStamp } from '../../system/stamp.ts'

export interface PreviousRun {
  /** The graph's latest run that finished. */
  readonly run?: RunRecord
  /** How the graph's latest run ended, if it did not finish. */
  readonly unfinished?: 'failed' | 'stopped'
  /** That run's exports which are no longer as it left them. */
  readonly files: ReadonlyMap<string, 'missing' | 'edited'>
}

/** Call this before any export is written, because it looks at the files that the earlier run exported. */
export function findPreviousRun(store: Store, graph: string): PreviousRun {
  const files = new Map<string, 'missing' | 'edited'>()
  let unfinished: PreviousRun['unfinished']
  for (const run of store.runs()) {
    if (run.graph !== graph) continue
    if (run.status !== 'done') {
      unfinished ??= run.status
      continue
    }
    for (const { file } of run.tasks) {
      const stamp = file && exportStamp(file.path)
      if (file && stamp !== file.stamp) files.set(file.path, stamp === undefined ? 'missing' : 'edited')
    }
    return { run, unfinished, files }
  }
  return { unfinished, files }
}
