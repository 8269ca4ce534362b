// A task is what a handle stands for. It runs on the main thread, and hands its heavy work to stages.
import * as Effect from 'effect/Effect'
import type * as Scope from 'effect/Scope'
import type { InputFingerprint } from '../../cache/runs.ts'
import { Bug, type Failure, GraphError, showValue, toFailure } from './errors.ts'
import { firstWord, type Handle, isHandle, originOf } from './handle.ts'
import { isRecord } from './keys.ts'
import type { Hash, Stage, Work } from './stage.ts'
import type { TaskFiles } from './task-files.ts'

/** What a task's function may return. */
export type Eventually<Value> = Value | Promise<Value> | Effect.Effect<Value, unknown, unknown>

/** The hash of code that a task's name and version do not stand for, or else the reason why it has none. */
export interface Identity {
  readonly code?: Hash
  readonly reason?: string
}

/** The part of a task that the evaluator reads. `graph/define-task.ts` adds parameters, and how the task is reported. */
export interface Task<Input = unknown, Settings = Record<string, unknown>, Output = unknown> {
  /** Unique among tasks. Messages use the part before any dot, so `tclean.image` speaks as `tclean`. */
  readonly name: string
  /** What listings and HISTORY call it, if not the part before the dot. */
  readonly label?: string
  /** Raise it whenever the output for some input changes. */
  readonly version?: number | string
  /** The parameters that it reads, and so has in its key. By default, all. */
  readonly reads?: readonly PropertyKey[]
  /** The row of the closing table that counts it. A task that only arranges stages has none. */
  readonly reportRow?: string
  /** False if it looks at the world outside, and so must run every time. */
  readonly cached?: false
  /** More for its key. Without a `code`, the task is not cached. */
  identity?(): Eventually<Identity>
  /**
   * Runs before any heavy work and reads only metadata. It refuses what cannot work, and gives what is known of the
   * output, such as an image's header without its planes. `input` holds the descriptions of its inputs.
   * If the task has no `run`, the description is its whole value, and `input` holds the values of its inputs.
   */
  describe?(input: Input, settings: Settings, context: Context): Eventually<unknown>
  run?(input: Input, settings: Settings, context: Context): Eventually<Output>
}

/** Shared memory, a file that has no name, or a folder that every worker can see. Use it through `graph/scratch`. */
export type Scratch =
  | { readonly memory: SharedArrayBuffer }
  | { readonly descriptor: number; readonly folder: string }
  | { readonly path: string; readonly threads: number }

export interface MapOptions<In, R> {
  /** Names a progress bar. */
  readonly label?: string
  /**
   * Is given the inputs whose results the cache lacks, if there are any, and gives them back ready to run, such as with
   * a scratch. A job is first tried on the main thread, as far as its first miss, so it must do little but call stages.
   */
  prepare?(missing: In[], indices: number[]): Effect.Effect<readonly In[], Failure, R>
}
/** `cost` is the part of one trip to a worker that an input fills. */
export type BatchOptions<In, R> = MapOptions<In, R> & { cost(input: In): number }
type Mapped<Out, R> = Effect.Effect<Out[], Failure, R>

/** What a running task may do. */
export interface Context {
  /** Reads and writes artifacts, warns, and runs small stages on the main thread. */
  readonly work: Work
  /** Every use of a user's file goes through this. */
  readonly files: TaskFiles
  /** Gives a stage's output, from the cache or else from a worker. `part`, such as a plane, is for explanations. */
  call<In, Out>(stage: Stage<In, Out>, input: In, part?: number): Effect.Effect<Out, Failure>
  /** `call` for each input. Given a `cost`, the stage takes a list of inputs, so that small ones share a trip. */
  map<In, Out, R = never>(stage: Stage<In, Out>, inputs: readonly In[], options?: MapOptions<In, R>): Mapped<Out, R>
  map<In, Out, R>(stage: Stage<In[], Out[]>, inputs: readonly In[], options: BatchOptions<In, R>): Mapped<Out, R>
  /** Runs `one` for each item, in order and as many at once as keep the workers busy. */
  forEach<Item, Out>(
    items: readonly Item[],
    one: (item: Item, index: number) => Effect.Effect<Out, Failure>,
    label?: string,
  ): Effect.Effect<Out[], Failure>
  /** Computes a handle that the graph did not declare as an input. */
  need<Value>(handle: Handle<Value>): Effect.Effect<Value, Failure>
  /** Whether the targets are declared to need a handle. It may guide how work is done, but never its results. */
  isPlanned(handle: Handle): boolean
  /** Bytes that all workers, or this machine's, share until the scope ends, while each needs `unitBytes` of its own. */
  scratch(bytes: number, unitBytes: number, reach?: 'local'): Effect.Effect<Scratch, Failure, Scope.Scope>
  /** Refuses the run unless a worker can have this much. `what` is a sentence's subject, and `remedy` follows "or". */
  requireMemory(what: string, bytes: number, remedy?: string): void
  /** Records the canonical value of a parameter that only this task can resolve, for HISTORY. '' leaves it out. */
  canonical(name: string, value: unknown): void
}

/** A task with its input and the parameters that it reads. */
export interface Call {
  readonly task: Task
  readonly input: unknown
  readonly parameters: Record<string, unknown>
}

/** A call whose handles have been replaced by their values, and whose parameters have been decoded. */
export interface KeyedCall extends Call {
  readonly handle: Handle
  readonly key: Hash
  /** The parameters before they were decoded. */
  readonly written: Call['parameters']
  readonly identity?: Identity
  /** The declared handle that it works for: its own, or that of the task which asked for it with `need`. */
  readonly declared: Handle
}

export interface PlannedGraph {
  /** The handles that the targets are declared to need, each with its description if it has one. */
  readonly planned: ReadonlyMap<Handle, unknown>
  /** Gives `value` with each handle in it replaced by what it stands for. */
  resolve(value: unknown): Effect.Effect<unknown, Failure>
}

/** What the services and the listeners see of a task that runs. */
export interface TaskRun {
  /** It has no key while it is only being described. */
  readonly call: Pick<KeyedCall, 'task' | 'handle' | 'declared'> & Partial<KeyedCall>
  readonly walk: PlannedGraph
  /** The keys of the stages that it has looked at, by their row of the closing table. */
  readonly uses: Map<string, Set<Hash>>
  readonly needed: Handle[]
  fingerprints?: InputFingerprint[]
  canonical?: Record<string, unknown>
  /** True for an export that found its file already right, and so counts as reused although it ran. */
  isUpToDate?: boolean
}

/** The call that a handle was declared with, in which there may be other handles. A `param` has none. */
export function callOf(handle: Handle): Call | undefined {
  const origin = originOf(handle)
  if (origin.kind === 'param') return undefined
  const [task, given] = [origin.task as Task, origin.parameters]
  if (!isRecord(given) || isHandle(given)) {
    throw new GraphError(
      `${publicName(task)} takes its parameters as one object, { name: value }, and was given ${showValue(given)}.`,
    )
  }
  const parameters = task.reads ? {} : given
  for (const name of (task.reads ?? []) as string[]) parameters[name] = given[name]
  return { task, input: origin.input, parameters }
}

/** The name that the user knows a task by. */
export const publicName = (task: Task): string => (task.identity ? task.name : firstWord(task.name))

/** The name of its result in listings, explanations and HISTORY. */
export const labelOf = (task: Task): string => task.label ?? publicName(task)

/** Runs a function that is plain, async or gives an Effect. */
export const asEffect = <Value>(body: () => Eventually<Value>): Effect.Effect<Value, unknown> =>
  Effect.suspend((): Effect.Effect<Value, unknown> => {
    const result = body()
    if (Effect.isEffect(result)) return Effect.scoped(result as Effect.Effect<Value, unknown>)
    if (result instanceof Promise) return Effect.tryPromise({ try: () => result, catch: (thrown) => thrown })
    return Effect.succeed(result as Value)
  })

/** Runs one of a task's functions, and turns whatever it throws into a tagged failure, or into a defect if it is a bug. */
export function attempt<Value>(task: Task, body: () => Eventually<Value>): Effect.Effect<Value, Failure> {
  const fail = (thrown: unknown): Effect.Effect<never, Failure> => {
    const failure = toFailure(thrown, publicName(task), !task.identity)
    return failure instanceof Bug ? Effect.die(failure) : Effect.fail(failure)
  }
  return asEffect(body).pipe(Effect.catch(fail), Effect.catchDefect(fail))
}
