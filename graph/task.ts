import * as Effect from 'effect/Effect'
import type * as Scope from 'effect/Scope'
import type { ExportRecord, Sighting } from '../cache/runs.ts'
import type { Failure } from './errors.ts'
import { FIELD_TASK } from './field.ts'
import type { Forecaster } from './forecast.ts'
import { Handle, type Lazy, mapHandles, originOf } from './handle.ts'
import { isRecord } from './keys.ts'
import type { Decoded, Parameters, Written } from './parameters.ts'
import type { OutputDetails, OutputFile } from './report.ts'
import type { Hash, Stage, Work } from './stage.ts'

/** How a list of stages is run. */
export interface EachOptions {
  /** Names the progress bar. Without it there is none. */
  readonly label?: string
  /** The memory that one of them needs, in bytes. */
  readonly memory?: number
}

export interface Lineage {
  /** Of the value, if it is cached. */
  readonly hash?: Hash
  /** Inputs first. */
  readonly calls: readonly string[]
  /** What the nearest tasks that know it say of one of their `facts`, each value once. */
  fact?(name: string): unknown[]
}

export interface AboutOutput extends Pick<ExportRecord, 'lineage' | 'value'> {
  readonly details?: OutputDetails
}

/** What a running task may do. */
export interface Context {
  /** Reads and writes artifacts, and runs small stages on the main thread. */
  readonly work: Work
  readonly threads: number
  /** The folder that relative paths count from, for users' nodes. A built-in task calls `inputPath`. */
  readonly folder: string
  /** Where temporary files go. */
  readonly scratchFolder: string
  /** Gives a stage's output, from the cache or else from a worker thread. `part` is what the task's headline counts. */
  call<Input, Output>(
    stage: Stage<Input, Output>,
    input: Input,
    memory?: number,
    part?: number,
  ): Effect.Effect<Output, Failure>
  /** Runs `one` for each item, a few for each thread at a time and starting in order, and shows progress. */
  forEach<Item, Output>(
    items: readonly Item[],
    one: (item: Item, index: number) => Effect.Effect<Output, Failure>,
    label?: string,
  ): Effect.Effect<Output[], Failure>
  /** `call` for each input. */
  each<Input, Output>(
    stage: Stage<Input, Output>,
    inputs: readonly Input[],
    options?: EachOptions,
  ): Effect.Effect<Output[], Failure>
  /** Gives a user's node to a worker that has its code, and otherwise runs `here`. */
  runOwn(
    name: string,
    code: Hash,
    input: unknown,
    here: Effect.Effect<unknown, Failure>,
  ): Effect.Effect<unknown, Failure>
  /** How many threads the queue's workers have just now, if there is a queue. */
  readonly queueThreads: number | undefined
  /** With a queue: a new folder that every worker can use, for as long as the scope. */
  sharedFolder(): Effect.Effect<string, Failure, Scope.Scope>
  /** Asks for another node while running. */
  need<Value>(handle: Handle<Value>): Effect.Effect<Value, Failure>
  /** Warns at once if the cache's folder, or another, has no room for this much. */
  expectBytes(what: string, bytes: number, folder?: string): void
  /** Gives the one spelling of a parameter that only this task can resolve, for `lineage`. '' leaves it out. */
  spell(name: string, value: unknown): void
  /** Records what was seen of an input file, so that a later run can say what has changed in it. */
  sight(sighting: Sighting): void
  /** What made the handle that is the property `input` of this task's input. */
  lineage(input: string): Lineage | undefined
  /** Whether the run's targets are declared to need a handle. It may guide how work is done, never what results. */
  isPlanned(handle: Handle): boolean
  /** Adds a check, which throws, to those that the run must pass when its work is done. */
  checkAtEnd(check: () => void): void
  /** Refuses the run unless a unit of this size fits the budget: at once, or after the outlines. See `Need`. */
  requireMemory(what: string, bytes: number, remedy?: string): void
  /** Whether the budget has room for a shared buffer beside units of `unitBytes`. The room is held for the scope. */
  claimMemory(bytes: number, unitBytes: number): Effect.Effect<boolean, never, Scope.Scope>
  /** Keeps its result out of the cache. `reason` completes "It is not cached, because ...". */
  markUncached(reason: string): void
  /** Counts this task as reused, although it ran: it found its file already right. */
  markReused(): void
  /** Claims a file or folder that the user named as an input, and gives its absolute path. It needs `readsFiles`. */
  inputPath(name: string): string
  /** Claims the files that an input turns out to be made of. */
  claimParts(path: string, files: readonly string[]): void
  /** Claims a file or folder that the user named as an output, and gives its absolute path. */
  outputPath(name: string): string
  /** Throws if another task of this run writes to the path. It needs `writes`. */
  ownOutput(path: string): void
  /** Fails unless this run may write the file, and waits until no task can still turn out to read it. */
  awaitWriting(path: string): Effect.Effect<void, Failure>
  /** Lists a file among the run's outputs. */
  output(file: OutputFile, about: AboutOutput): void
  /** A replaceable fact about the world outside the cache. */
  memo<Value>(name: string): Value | undefined
  setMemo(name: string, value: unknown): Effect.Effect<void, Failure>
}

/** What a task's function may return. */
export type Eventually<Value> = Value | Promise<Value> | Effect.Effect<Value, unknown, Scope.Scope>

/** Runs a function that is plain, async or gives an Effect. */
export function asEffect<Value>(body: () => Eventually<Value>): Effect.Effect<Value, unknown> {
  return Effect.suspend((): Effect.Effect<Value, unknown> => {
    const result = body()
    if (Effect.isEffect(result)) return Effect.scoped(result as Effect.Effect<Value, unknown>)
    if (result instanceof Promise) return Effect.tryPromise({ try: () => result, catch: (thrown) => thrown })
    return Effect.succeed(result as Value)
  })
}

/** The hash of a user's code. Without one the task is not cached, and `reason` tells the user why. */
export interface Identity {
  readonly code?: Hash
  readonly reason?: string
}

/** How an explanation words a task's work, as in "41 minor cycles in 27 planes". The nouns are singular. */
export interface Headline {
  readonly stage: string
  readonly noun: string
  readonly part: string
  /** Stages that then go without saying. */
  readonly implies: readonly string[]
}

/** A node that a handle stands for. It runs on the main thread, and unfolds into stages. */
export interface Task<Input, Table extends Parameters, Output, Reads extends keyof Table = keyof Table> {
  /** Unique among tasks. Messages use the part before any dot, so `tclean.image` speaks as `tclean`. */
  readonly name: string
  /** What listings and HISTORY call it, as a user would write it: `tclean.image`. By default, the part before any dot. */
  readonly label?: string
  /** True for bookkeeping that the user never declared, which explanations leave out. */
  readonly unspoken?: true
  /** Raise it whenever the output for some input changes. */
  readonly version?: number | string
  /** Without a table, any plain data pass as they are. */
  readonly parameters?: Table
  /** The parameters that it reads, and so has in its key. By default, all. */
  readonly reads?: readonly Reads[]
  /** Why names that a user may well try are not parameters. */
  readonly refused?: Readonly<Record<string, string>>
  /** The row of the closing table that counts it. A task that only arranges stages has none. */
  readonly counted?: string
  readonly headline?: Headline
  /** False if it looks at the world outside, and so must run every time. */
  readonly cached?: false
  /** True if it reads only metadata. Light tasks run before any other, so that their errors come first. */
  readonly light?: true
  /** True if it reads files that the user names, itself or through `need`. */
  readonly readsFiles?: true
  /** If it writes a file of the user's: the parameter that names the file. No plan or check runs such a task. */
  readonly writes?: string
  /** True if it does its work by asking for other tasks, so that a plan can follow it as far as those are cached. */
  readonly delegates?: true
  /** True if it starts a product of its own, such as a cube, which warnings then name by its first export. */
  readonly startsProduct?: true
  /** The parameters that shape its result even at their defaults, and that HISTORY therefore always lists. */
  shaping?(parameters: Pick<Decoded<Table>, Reads>): readonly string[]
  /** What later values no longer show, such as why a clean stopped, for the line about a file that is made from them. */
  facts?(output: Output): Readonly<Record<string, unknown>>
  /** More for its key, found when it is about to be looked up: a user's code. */
  identity?(): Eventually<Identity>
  /**
   * Runs before any heavy work, to refuse what cannot work and to tell later tasks what it can of the output: an
   * image's header without its planes. `input` holds the outlines of the inputs, and the values of light ones.
   * It is skipped when one of those, or a parameter, is not known yet.
   */
  // biome-ignore lint/suspicious/noExplicitAny: each task says what it expects of its inputs' outlines
  outline?(input: any, parameters: Pick<Decoded<Table>, Reads>, context: Context): Eventually<unknown>
  /**
   * Says what memory it will need. It runs after the outlines and before any heavy work, whatever is unknown then.
   * `parameters` lacks those that are, and `input` holds handles. Later forecasts can find what it returns.
   */
  forecast?(parameters: Partial<Decoded<Table>>, forecaster: Forecaster, input: unknown): unknown
  run(input: Input, parameters: Pick<Decoded<Table>, Reads>, context: Context): Eventually<Output>
}

// biome-ignore lint/suspicious/noExplicitAny: the engine runs tasks of every type
export type AnyTask = Task<any, any, unknown, any>

/** The task of a handle that is known not to be a param. */
export const taskOf = (handle: Handle): AnyTask => (originOf(handle) as { task: object }).task as AnyTask

/** Empty for a param. */
export const taskNameOf = (handle: Handle): string => (originOf(handle).kind === 'task' ? taskOf(handle).name : '')

/** The function that a graph calls. `parts` are further handles to hang from the one that it returns. */
export type TaskFunction<Input, Table extends Parameters, Output> = <Parts extends object = object>(
  input: Lazy<Input>,
  parameters?: Written<Table>,
  parts?: Parts,
) => Handle<Output> & Parts

const builtInTasks = new WeakSet<object>([FIELD_TASK])

/** Every task that reads or writes the user's files, by name. The tests try each reader against each writer. */
export const fileTasks = new Map<string, 'reader' | 'writer'>()

/** Whether this is a task whose name and version stand for its code. */
export const isBuiltInTask = (value: object): value is AnyTask => builtInTasks.has(value)

export function defineTask<Input, Table extends Parameters, Output, Reads extends keyof Table = keyof Table>(
  task: Task<Input, Table, Output, Reads>,
): TaskFunction<Input, Table, Output> {
  if (!task.identity) builtInTasks.add(task)
  if (task.readsFiles || task.writes) fileTasks.set(task.name, task.writes ? 'writer' : 'reader')
  const copy = (value: unknown): unknown => mapHandles(value, (handle) => handle)
  const swapped = (given: unknown): unknown => {
    if (!isRecord(given)) return copy(given)
    const entries = Object.entries(given).map(([name, value]) => [
      name,
      mapHandles(value, task.parameters?.[name]?.swapHandle ?? ((handle) => handle)),
    ])
    return Object.fromEntries(entries)
  }
  return <Parts extends object>(input: unknown, parameters: unknown = {}, parts?: Parts) =>
    new Handle<Output>(
      { kind: 'task', task, input: copy(input), parameters: swapped(parameters) },
      parts,
    ) as Handle<Output> & Parts
}

/** The name that the user knows a task by. */
export const spokenName = (task: AnyTask): string => (task.identity ? task.name : task.name.split('.')[0])

/** The name of its result in listings, explanations and HISTORY. */
export const labelOf = (task: AnyTask): string => task.label ?? spokenName(task)

/** Whether it is a step within a call, which has no name of its own for the user. */
export const isStep = (task: AnyTask): boolean => !task.label && !task.writes && task.name !== spokenName(task)
