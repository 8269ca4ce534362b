// What the evaluator needs of the world. Each is an Effect service, and `graph/run.ts` provides their Layers.
import { Service } from 'effect/Context'
import type * as Effect from 'effect/Effect'
import type * as Scope from 'effect/Scope'
import type { ExportRecord, InputFingerprint } from '../../cache/runs.ts'
import type { Failure } from './errors.ts'
import type { OutputDetails, OutputFile } from './events.ts'
import type { Handle } from './handle.ts'
import type { RunningTask } from './running-task.ts'
import type { AnyStage, Hash, StoreView } from './stage.ts'
import type { Task } from './task.ts'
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

/** Shared memory, a file that has no name, or a folder that every worker can see. Use it through `graph/scratch`. */
export type Scratch =
  | { readonly memory: SharedArrayBuffer }
  | { readonly descriptor: number; readonly folder: string }
  | { readonly path: string; readonly threads: number }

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
    scratch(bytes: number, unitBytes: number): Effect.Effect<Scratch, Failure, Scope.Scope>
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
export class Files extends Service<Files, { forTask(task: RunningTask): TaskFiles }>()('recube/Files') {}

export interface TaskFiles {
  /** Claims a file or folder as an input, and gives its absolute path. The task must declare `readsFiles`. */
  input(name: string): string
  /** Claims the files that an input turns out to be made of. */
  parts(path: string, files: readonly string[]): void
  /** Records what was seen of an input, so that a later run can say what has changed in it. */
  fingerprint(seen: InputFingerprint): void
  /** Adds a check, which throws, that the run must pass when its work is done. */
  checkAtEnd(check: () => void): void
  /** Claims a file or folder as an output, and gives its absolute path. */
  output(name: string): string
  /** Throws if another task writes to the path. The task must declare `writes`. */
  own(path: string): void
  /** Fails unless this run may write the file, and waits until no task can still turn out to read it. */
  awaitWriting(path: string): Effect.Effect<void, Failure>
  /** Lists a file among the run's outputs. If it was already right, the task counts as reused. */
  exported(file: OutputFile, about: Pick<ExportRecord, 'lineage' | 'value'>, details?: OutputDetails): void
  /** A replaceable fact about a file, kept in the cache. */
  memo<Value>(name: string): Value | undefined
  setMemo(name: string, value: unknown): Effect.Effect<void, Failure>
  /** Warns at once if a folder, by default the cache's, has no room for this much. */
  expectBytes(what: string, bytes: number, folder?: string): void
  /** Where temporary files go. */
  readonly scratchFolder: string
}
