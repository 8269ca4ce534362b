// Reading a cache outside any run. What has to be made again on the way is held in memory and never committed.
import * as Cause from 'effect/Cause'
import * as Effect from 'effect/Effect'
import { shortHash } from '../../cache/lookup.ts'
import type { Store } from '../../cache/store.ts'
import { callOf, decodeCall } from '../calls.ts'
import { LostArtifact, RunError } from '../errors.ts'
import type { Files } from '../files.ts'
import { type Handle, mapHandles, originOf } from '../handle.ts'
import { Shelf } from '../shelf.ts'
import { asEffect, type Context, type Lineage } from '../task.ts'
import { emptyTrace } from '../trace.ts'
import { Workbench } from '../workbench.ts'

export function collected(what: string): RunError {
  return new RunError(
    `${what} was collected or is damaged, and cannot be made again from the cache alone. ` +
      'Run the graph again, with the same parameters and an export of it, to bring it back.',
  )
}

/** A lost artifact as the user should hear of it. Other errors pass. */
export const explainLoss = (error: unknown): unknown =>
  error instanceof LostArtifact ? collected(`The artifact ${shortHash(error.hash)}`) : error

export class Desk {
  readonly store: Store
  readonly work: Workbench
  readonly #trace = emptyTrace()
  /** Whether any file was written, rather than found already right. */
  hasWritten = false

  constructor(store: Store) {
    this.store = store
    this.work = new Workbench(new Shelf(store), this.#trace, new Set())
  }

  get warnings(): string[] {
    return [...new Set(this.#trace.remarks.filter(({ level }) => level === 'warning').map(({ text }) => text))]
  }

  /** Runs `steps` with as much of a task's context as an export needs, on this thread. */
  async perform<Value>(
    files: Files,
    steps: (context: Context) => Effect.Effect<Value, unknown>,
    lineage?: Lineage,
  ): Promise<Value> {
    const { store, work } = this
    const context: Partial<Context> = {
      work,
      lineage: () => lineage,
      each: (stage, inputs) => Effect.sync(() => inputs.map((input) => work.call(stage, input))),
      outputPath: (name) => files.output(name),
      ownOutput: () => {},
      awaitWriting: () => Effect.void,
      markReused: () => {},
      output: ({ written }) => {
        this.hasWritten ||= written
      },
      memo: (name) => store.memo(name),
      setMemo: (name, value) => Effect.promise(() => store.setMemo(name, value)),
    }
    const exit = await Effect.runPromiseExit(Effect.suspend(() => steps(context as Context)))
    if (exit._tag === 'Success') return exit.value
    throw Cause.squash(exit.cause)
  }
}

/** Runs an export whose input is a literal value, and the task that finds its target, without recording either. */
export function exportDirectly(handle: Handle<string>, context: Context): Effect.Effect<string, unknown> {
  const evaluate = (one: Handle): Effect.Effect<unknown, unknown> =>
    Effect.gen(function* () {
      const { task, input, parameters } = callOf(originOf(one) as Parameters<typeof callOf>[0])
      const { target } = Object(input) as { target?: Handle }
      const found = target && (yield* evaluate(target))
      const resolved = mapHandles(input, () => found)
      return yield* asEffect(() => task.run(resolved, decodeCall(task, parameters), context))
    })
  return evaluate(handle) as Effect.Effect<string, unknown>
}
