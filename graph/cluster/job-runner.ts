// A worker's side of one job: its units run on this machine's threads, and all that they used goes to the shared store.
import * as Effect from 'effect/Effect'
import { hashBytes } from '../../cache/hash.ts'
import type { Store } from '../../cache/local/store.ts'
import type { PackEntry } from '../../cache/remote/pack-file.ts'
import type { Remote } from '../../cache/remote/remote.ts'
import { toFailure } from '../core/errors.ts'
import type { StoreView } from '../core/stage.ts'
import { StageRunner } from '../core/stage-runner.ts'
import { emptyTrace, type Trace } from '../core/trace.ts'
import { Budget } from '../memory/budget.ts'
import { CacheView } from '../store/cache-view.ts'
import { committer } from '../store/layer.ts'
import type { ThreadPool } from '../threads/pool.ts'
import { toSent } from '../threads/protocol.ts'
import type { OwnNode } from '../user-code/define-node.ts'
import { encode, type JobResult, type JobUnit, type UnitResult } from './messages.ts'
import { missingEntries } from './publish.ts'

export class JobRunner {
  readonly #store: Store
  readonly #remote: Remote
  readonly #pool: ThreadPool

  constructor(store: Store, remote: Remote, pool: ThreadPool) {
    this.#store = store
    this.#remote = remote
    this.#pool = pool
  }

  /** @param node The user's node that the units call. Absent if they call stages. */
  async runJob(units: readonly JobUnit[], node?: OwnNode): Promise<Omit<JobResult, 'worker'>> {
    const start = performance.now()
    await this.#remote.catchUp()
    const view = new CacheView(this.#store, this.#remote)
    const commit = committer(this.#store, view)
    // Reading a lost artifact marks the shared copy as damaged, which makes this machine push its own copy again.
    for (const hash of new Set(units.flatMap(({ unit }) => unit.lost))) this.#remote.read('b', hash)
    await commit()

    const answers = await Promise.all(units.map((unit) => this.#runUnit(unit, view, node)))
    await commit()
    this.#store.refresh()

    const bytes = encode(answers)
    const last: PackEntry = { kind: 'b', key: hashBytes(bytes), bytes }
    const keys = answers.flatMap(({ traces }) => traces.flatMap(({ visits }) => visits.map(({ key }) => key)))
    this.#store.lease?.use(keys)
    const missing = missingEntries(
      this.#store,
      this.#remote,
      keys,
      answers.map(({ end }) => end),
    )
    const { packs, bytes: pushedBytes } = await this.#remote.add(followedBy(missing, last))
    return { packs, answers: last.key, seconds: (performance.now() - start) / 1000, pushedBytes }
  }

  async #runUnit({ unit, bytes }: JobUnit, view: StoreView, node: OwnNode | undefined): Promise<UnitResult> {
    const traces: Trace[] = node ? [emptyTrace()] : []
    try {
      if (node)
        return {
          traces,
          end: { output: await node.serve(unit.input, new StageRunner(view, traces[0], new Set(unit.lost))) },
        }
      // Each unit is checked against a fresh budget, since the next unit may come from another run.
      new Budget(this.#pool.budget.bytes).require({ what: 'The work', bytes, remedy: 'leave it to the submitter' })
      return {
        traces,
        end: { output: await Effect.runPromise(this.#pool.run(unit, bytes, (trace) => traces.push(trace))) },
      }
    } catch (error) {
      return { traces, end: { failure: toSent(toFailure(error, unit.stage)) } }
    }
  }
}

function* followedBy(entries: Iterable<PackEntry>, last: PackEntry): Generator<PackEntry> {
  yield* entries
  yield last
}
