// What the evaluator needs of the world. Each is an Effect service, and `graph/run.ts` provides their Layers.
import { Service } from 'effect/Context'
import type * as Effect from 'effect/Effect'
import type * as Scope from 'effect/Scope'
import type { Failure } from './errors.ts'
import type { Handle } from './handle.ts'
import type { AnyStage, Hash, StoreView } from './stage.ts'
import type { Scratch, Task, TaskRun } from './task.ts'
import type { TaskFiles } from './task-files.ts'
import type { Trace } from './trace.ts'

/** The main thread's view of the cache. `commit` makes what it has added readable by every thread. */
export class RunStore extends Service<
  RunStore,
  { readonly view: StoreView; readonly commit: Effect.Effect<void, Failure> }
>()('recube/RunStore') {}

/** All that a worker needs to run one stage. `lost` lists the artifacts that are known to be gone. */
export interface Unit {
  readonly stage: string
  readonly input: unknown
  readonly lost: readonly Hash[]
}

/** Runs stages somewhere other than on the main thread. */
export class Executor extends Service<
  Executor,
  {
    /** How many units can run at once just now. */
    threads(): number
    /** Called before a task runs. It may start workers, or refuse the task. */
    admit(task: Task): Effect.Effect<void, Failure>
    run(stage: AnyStage, unit: Unit, memory: number, onTrace: (trace: Trace) => void): Effect.Effect<unknown, Failure>
    forEach<Item, Out>(
      items: readonly Item[],
      one: (item: Item, index: number) => Effect.Effect<Out, Failure>,
    ): Effect.Effect<Out[], Failure>
    scratch(bytes: number, unitBytes: number, reach?: 'local'): Effect.Effect<Scratch, Failure, Scope.Scope>
    requireMemory(what: string, bytes: number, remedy?: string): void
  }
>()('recube/Executor') {}

/** The values of a graph's `param`s, and the Schemas of its tasks. Both functions throw a GraphError. */
export class Settings extends Service<
  Settings,
  {
    readonly params: ReadonlyMap<string, unknown>
    decode(task: Task, given: Record<string, unknown>): Record<string, unknown>
    /** Checks every parameter that can be known, of this handle and of all that it is declared from. */
    check(handle: Handle): void
  }
>()('recube/Settings') {}

/** The user's files. */
export class Files extends Service<Files, { forTask(task: TaskRun): TaskFiles }>()('recube/Files') {}
