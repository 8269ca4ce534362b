// Computes a sample of a cache's results again, and compares. Nothing that is made here is kept.
import type { Hash } from '../../cache/hash.ts'
import { keysOfRun } from '../../cache/local/reachable.ts'
import type { Store } from '../../cache/local/store.ts'
import type { ResultRecord } from '../../cache/records.ts'
import type { RunRecord } from '../../cache/runs.ts'
import { LostArtifact } from '../core/errors.ts'
import { contentHash } from '../core/keys.ts'
import { stageNamed } from '../core/stage.ts'
import { Disagreement, StageRunner } from '../core/stage-runner.ts'
import { emptyTrace } from '../core/trace.ts'
import { CacheView } from '../store/cache-view.ts'
import { type Graphs, replay } from './replay.ts'

export interface Recomputation {
  /** How many results were computed again and compared. */
  readonly recomputed: number
  /** The results that came out differently. */
  readonly nondeterministic: { readonly node: string; readonly key: Hash }[]
  /** The results of the sample that could not be computed again. */
  readonly unchecked: { readonly node: string; readonly key: Hash; readonly reason: string }[]
}

type SampledResult = { readonly key: Hash; readonly record: ResultRecord }
type RerunVerdict = 'same' | 'different' | { readonly reason: string }

/**
 * Picks `count` results at random, taking one from each stage or node in turn. The user's nodes come first in each
 * round.
 */
function sample(store: Store, count: number): SampledResult[] {
  const tasks = [...store.runs()].flatMap((run) => run.tasks)
  const own = new Set(tasks.filter(({ code }) => code).map(({ name }) => name))
  // A built-in task only arranges stages, which are sampled themselves.
  const arrangers = new Set(tasks.map(({ name }) => name).filter((name) => !own.has(name)))
  const kinds = new Map<string, Hash[]>()
  for (const key of store.tables.results.getKeys()) {
    const record = store.result(key)
    if (!record || (record.outputHash && arrangers.has(record.node))) continue
    if (!kinds.has(record.node)) kinds.set(record.node, [])
    kinds.get(record.node)?.push(key)
  }
  const queue = [...kinds].flatMap(([node, keys]) => {
    // Keys are hashes, so those that follow a random one are a random sample.
    const [first, place] = [Math.floor(Math.random() * keys.length), (Math.random() + Number(!own.has(node))) / 2]
    const length = Math.min(count, keys.length)
    return Array.from({ length }, (_, turn) => ({ key: keys[(first + turn) % keys.length], order: turn + place }))
  })
  const chosen = queue.sort((one, other) => one.order - other.order).slice(0, count)
  return chosen.map(({ key }) => ({ key, record: store.result(key) as ResultRecord }))
}

const digestOf = ({ output, outputHash }: Pick<ResultRecord, 'output' | 'outputHash'>): Hash =>
  outputHash ?? contentHash(output)

/** Runs a stage again from its recorded input. Undefined if that is not enough, and the whole graph must be run. */
function rerunStage(store: Store, { key, record }: SampledResult): RerunVerdict | undefined {
  if (record.outputHash) return undefined
  const stage = stageNamed(record.node)
  if (!stage || String(stage.version) !== record.version) return { reason: 'another version of recube made it' }
  if (record.input === undefined) return undefined
  try {
    const output = new StageRunner(new CacheView(store), emptyTrace(), new Set()).rerun(stage, record.input)
    return digestOf({ output }) === digestOf(record) ? 'same' : 'different'
  } catch (error) {
    if (error instanceof Disagreement && error.key === key) return 'different'
    return error instanceof LostArtifact ? undefined : { reason: (error as Error).message }
  }
}

async function rerunGraph(run: RunRecord, wanted: readonly SampledResult[], graphs: Graphs): Promise<RerunVerdict[]> {
  const reason = `${run.graph} does not lead to it now: its code or input has changed, or it follows an export or a node that is not cached`
  try {
    return await replay(run, graphs, (fresh) =>
      wanted.map(({ key, record }): RerunVerdict => {
        const again = fresh.result(key)
        if (!again) return { reason }
        return digestOf(again) === digestOf(record) ? 'same' : 'different'
      }),
    )
  } catch (error) {
    return wanted.map(() => ({ reason: `its graph cannot be run again: ${(error as Error).message}` }))
  }
}

export async function recomputeSample(store: Store, count: number, graphs?: Graphs): Promise<Recomputation> {
  const chosen = count > 0 ? sample(store, count) : []
  const verdicts = new Map(chosen.map((one) => [one, rerunStage(store, one)]))
  const waiting = (): SampledResult[] => chosen.filter((one) => !verdicts.get(one))
  if (graphs && waiting().length > 0) {
    for (const run of [...store.runs()]) {
      const keys = keysOfRun(store, run)
      const wanted = waiting().filter(({ key }) => keys.has(key))
      if (wanted.length === 0) continue
      for (const [index, verdict] of (await rerunGraph(run, wanted, graphs)).entries())
        verdicts.set(wanted[index], verdict)
    }
  }
  const noGraph = { reason: graphs ? 'no recorded run says which graph made it' : 'it needs its graph: give loadGraph' }
  const all = chosen.map((one) => ({ node: one.record.node, key: one.key, verdict: verdicts.get(one) ?? noGraph }))
  const unchecked = all.flatMap(({ verdict, ...which }) =>
    typeof verdict === 'object' ? { ...which, ...verdict } : [],
  )
  return {
    recomputed: all.length - unchecked.length,
    nondeterministic: all.filter(({ verdict }) => verdict === 'different').map(({ node, key }) => ({ node, key })),
    unchecked,
  }
}
