// `recube cache stats`: the cache's size by stage and by run, and the time that it has saved.
import { entryOf, scanCatalogue } from '../../cache/local/catalogue.ts'
import { keysOfRun } from '../../cache/local/reachable.ts'
import type { Store } from '../../cache/local/store.ts'
import type { RunRecord } from '../../cache/runs.ts'
import { fileBytes, usedBytes } from '../../cache/upkeep/usage.ts'
import { capOf } from '../store/upkeep.ts'
import { type CacheOptions, withStore } from '../store/with-store.ts'
import { type LimitOption, limitOf } from './limit.ts'
import { type RunHeading, runHeading } from './log.ts'

export interface StageStats {
  results: number
  bytes: number
  /** What they took to compute, summed over threads. A task's time includes that of its stages. */
  seconds: number
}

export interface RunStats extends RunHeading {
  /** The size of all the results that it used. Runs share results, so the sizes of several runs cannot be added. */
  readonly bytes: number
  /** The size of the results that it computed. */
  readonly addedBytes: number
  /** What the results that it reused had taken to compute. */
  readonly savedSeconds: number
}

export interface CacheStats {
  readonly folder: string
  readonly bytes: number
  /** The size on the disk, which includes room that collection has freed. */
  readonly fileBytes: number
  readonly capBytes: number
  readonly results: number
  /** The time saved over all runs. For runs that are not listed, it is estimated from each stage's mean time. */
  readonly savedSeconds: number
  /** The largest first. */
  readonly stages: Record<string, StageStats>
  readonly runCount: number
  /** The latest first. */
  readonly runs: RunStats[]
}

const DEFAULT_RUNS = 10

function measureRun(store: Store, run: RunRecord): RunStats {
  // The time of a task that only calls stages includes theirs, so it must not be counted again.
  const arrangers = new Set(run.tasks.filter(({ name }) => !Object.hasOwn(run.stages, name)).map(({ key }) => key))
  const ended = Math.ceil(run.started + 1000 * run.seconds)
  let [bytes, addedBytes, savedSeconds] = [0, 0, 0]
  for (const key of keysOfRun(store, run)) {
    const entry = entryOf(store.tables.catalogue, key)
    if (!entry) continue
    bytes += entry.bytes
    if (entry.made >= run.started) addedBytes += entry.made <= ended ? entry.bytes : 0
    else if (!arrangers.has(key)) savedSeconds += entry.seconds
  }
  return { ...runHeading(run), bytes, addedBytes, savedSeconds }
}

function estimateSaving(run: RunRecord, stages: ReadonlyMap<string, StageStats>): number {
  return Object.entries(run.stages).reduce((sum, [stage, { reused }]) => {
    const known = stages.get(stage)
    return known ? sum + (reused * known.seconds) / known.results : sum
  }, 0)
}

/** The cache's size by stage and by run, its cap, and the time that it has saved. `limit` is of the runs listed. */
export async function cacheStats({ limit, ...where }: CacheOptions & LimitOption = {}): Promise<CacheStats> {
  const maxRuns = limitOf(limit, DEFAULT_RUNS)
  return withStore(where, (store) => {
    const stages = new Map<string, StageStats>()
    let results = 0
    scanCatalogue(store.tables, (_, { stage, bytes, seconds }) => {
      if (!stages.has(stage)) stages.set(stage, { results: 0, bytes: 0, seconds: 0 })
      const sums = stages.get(stage) as StageStats
      sums.results++
      sums.bytes += bytes
      sums.seconds += seconds
      results++
    })
    const runs: RunStats[] = []
    let [runCount, savedSeconds] = [0, 0]
    for (const run of store.runs()) {
      if (runCount < maxRuns) runs.push(measureRun(store, run))
      savedSeconds += runs[runCount++]?.savedSeconds ?? estimateSaving(run, stages)
    }
    return {
      folder: store.folder,
      bytes: usedBytes(store),
      fileBytes: fileBytes(store.folder),
      capBytes: capOf(store.folder),
      results,
      savedSeconds,
      stages: Object.fromEntries([...stages].sort(([, a], [, b]) => b.bytes - a.bytes)),
      runCount,
      runs,
    }
  })
}
