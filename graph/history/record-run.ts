// Explains a run against the one before it, and adds it to the cache's history however it ends.
import * as Cause from 'effect/Cause'
import * as Effect from 'effect/Effect'
import type * as Exit from 'effect/Exit'
import type { Hash } from '../../cache/hash.ts'
import type { Store } from '../../cache/local/store.ts'
import type { TaskRecord } from '../../cache/runs.ts'
import { fullHash } from '../core/keys.ts'
import { allVersions } from '../core/stage.ts'
import { explainRun } from '../explain/explain-run.ts'
import { findPreviousRun, type PreviousRun } from '../explain/previous-run.ts'
import type { FileClaims } from '../files/claims.ts'
import type { Reporter } from '../report/reporter.ts'
import { capOf, keepUnderCap } from '../store/upkeep.ts'
import type { History } from './history.ts'

interface RunParts {
  readonly store: Store
  readonly graph: string
  readonly params: ReadonlyMap<string, unknown>
  readonly history: History
  readonly reporter: Reporter
  readonly claims: FileClaims
  readonly lost: ReadonlySet<Hash>
}

/** Construct this before any export is written, because it looks at the files that the previous run exported. */
export class RunRecorder {
  readonly id = fullHash(crypto.randomUUID())
  readonly previous: PreviousRun
  readonly #started = Date.now()
  readonly #parts: RunParts
  readonly #cap: ReturnType<typeof capOf>
  #tasks: readonly TaskRecord[] | undefined

  constructor(parts: RunParts) {
    this.#parts = parts
    this.#cap = capOf(parts.store.folder)
    this.previous = findPreviousRun(parts.store, parts.graph)
  }

  /** Returns the run's tasks with their causes. The first call also puts the explanation in the report. */
  explain(isDone: boolean): readonly TaskRecord[] {
    this.#tasks ??= explainRun({ ...this.#parts, previous: this.previous, started: this.#started, isDone })
    return this.#tasks
  }

  /**
   * Adds the run to the cache's history. Errors are ignored: by now the results are committed, or their failure
   * reported.
   */
  record(exit: Exit.Exit<unknown, unknown>): Effect.Effect<void> {
    const { store, graph, history, reporter, claims } = this.#parts
    const status = exit._tag === 'Success' ? 'done' : Cause.hasInterruptsOnly(exit.cause) ? 'stopped' : 'failed'
    const { seconds, params, stages, outputs, warnings } = reporter.report(this.#parts.params)
    const run = {
      id: this.id,
      started: this.#started,
      seconds,
      status,
      graph,
      params,
      stages,
      outputs,
      warnings,
    } as const
    const add = async (): Promise<void> => {
      const tasks = this.explain(status === 'done')
      const [{ inputs }, { loose }] = [claims, history]
      await store.addRun({ ...run, ...reporter.explanation, inputs, versions: allVersions(), loose, tasks })
      const text = status === 'stopped' ? undefined : keepUnderCap(store, this.#cap)
      if (text) reporter.remark('note', text)
    }
    return Effect.ignore(Effect.tryPromise(add))
  }
}
