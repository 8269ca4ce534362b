// Reading a cache outside any run. What has to be made again on the way is held in memory and never committed.

import * as Cause from 'effect/Cause'
import * as Effect from 'effect/Effect'
import * as Layer from 'effect/Layer'
import { shortHash } from '../../cache/local/lookup.ts'
import type { Store } from '../../cache/local/store.ts'
import { LostArtifact, RunError } from '../core/errors.ts'
import { makeEvaluator } from '../core/evaluate.ts'
import { Events } from '../core/events.ts'
import type { Handle } from '../core/handle.ts'
import { Executor, RunStore } from '../core/services.ts'
import { StageRunner } from '../core/stage-runner.ts'
import { emptyTrace } from '../core/trace.ts'
import type { FileClaims } from '../files/claims.ts'
import { filesLayer } from '../files/layer.ts'
import type { Lineage } from '../history/history.ts'
import { RunHistory } from '../history/history.ts'
import { settingsLayer } from '../parameters/calls.ts'
import { Cache } from '../store/cache.ts'
import { CacheView } from '../store/cache-view.ts'
import { inlineExecutor } from '../threads/inline-executor.ts'

export function collected(what: string): RunError {
  return new RunError(
    `${what} was collected or is damaged, and cannot be made again from the cache alone. ` +
      'Run the graph again, with the same parameters and an export of it, to bring it back.',
  )
}

/** Turns a LostArtifact into an error for the user. Any other error is returned as it is. */
export const explainLoss = (error: unknown): unknown =>
  error instanceof LostArtifact ? collected(`The artifact ${shortHash(error.hash)}`) : error

export class OfflineReader {
  readonly store: Store
  readonly work: StageRunner
  readonly #view: CacheView
  readonly #trace = emptyTrace()
  /** Whether any file was written, rather than found already right. */
  hasWritten = false

  constructor(store: Store) {
    this.store = store
    this.#view = new CacheView(store)
    this.work = new StageRunner(this.#view, this.#trace, new Set())
  }

  get warnings(): string[] {
    return [...new Set(this.#trace.remarks.filter(({ level }) => level === 'warning').map(({ text }) => text))]
  }

  /** Runs an export whose input is a plain value, on this thread, without recording a run. */
  async perform<Value>(claims: FileClaims, handle: Handle<Value>, lineage?: Lineage): Promise<Value> {
    const events = Events.make()
    events.listen((event) => {
      if (event.type === 'exported') this.hasWritten ||= event.file.written
      if (event.type === 'traced') this.#trace.remarks.push(...event.trace.remarks)
    })
    const services = Layer.mergeAll(
      Layer.succeed(RunStore, { view: this.#view, commit: Effect.void }),
      Layer.succeed(Executor, inlineExecutor(this.#view)),
      Layer.succeed(RunHistory, { lineage: () => lineage }),
      settingsLayer(new Map()),
      filesLayer(claims),
    ).pipe(Layer.provideMerge(Layer.merge(Layer.succeed(Events, events), Layer.succeed(Cache, this.store))))
    const walk = Effect.flatMap(makeEvaluator(new Set()), (evaluator) => evaluator.resolve(handle))
    const exit = await Effect.runPromiseExit(Effect.provide(Effect.scoped(walk), services))
    if (exit._tag === 'Success') return exit.value as Value
    throw Cause.squash(exit.cause)
  }
}
