// `recube log`: lists the runs that the cache has recorded.
import type { RunRecord } from '../../cache/runs.ts'
import { type CacheOptions, withStore } from '../store/with-store.ts'
import { type LimitOption, limitOf } from './limit.ts'

export interface RunHeading extends Pick<RunRecord, 'id' | 'seconds' | 'status' | 'graph'> {
  /** In ISO 8601. */
  readonly started: string
}

export type LoggedRun = RunHeading & Pick<RunRecord, 'params' | 'stages' | 'outputs' | 'warnings'>

const DEFAULT_RUNS = 20

export function runHeading({ id, started, seconds, status, graph }: RunRecord): RunHeading {
  return { id, started: new Date(started).toISOString(), seconds, status, graph }
}

export function loggedRun(run: RunRecord): LoggedRun {
  const { params, stages, outputs, warnings } = run
  return { ...runHeading(run), params, stages, outputs, warnings }
}

/** The runs that the cache remembers, the latest first. */
export async function runLog({
  limit,
  ...where
}: CacheOptions & LimitOption = {}): Promise<{ runCount: number; runs: LoggedRun[] }> {
  const maxRuns = limitOf(limit, DEFAULT_RUNS)
  return withStore(where, (store) => {
    const runs: LoggedRun[] = []
    for (const run of store.runs()) if (runs.push(loggedRun(run)) === maxRuns) break
    return { runCount: store.tables.runs.getCount(), runs }
  })
}
