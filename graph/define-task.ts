// The one door to the engine: every task, built in or a user's, is made by `defineTask`.
import { FIELD_TASK } from './core/field.ts'
import { Handle, type Lazy, mapHandles, originOf } from './core/handle.ts'
import { isRecord } from './core/keys.ts'
import { type Context, type Eventually, publicName, type Task } from './core/task.ts'
import type { Forecaster } from './memory/forecaster.ts'
import type { Decoded, Parameters, Written } from './parameters/parameters.ts'
import { noteTask } from './public-call.ts'

/** How an explanation words a task's work, as in "41 minor cycles in 27 planes". The nouns are singular. */
export interface Headline {
  readonly stage: string
  readonly noun: string
  readonly part: string
  /** Stages that it leaves unmentioned. */
  readonly implies: readonly string[]
}

/** What the parts around the evaluator want to know of a task. Most tasks give only `parameters`. */
interface Traits<Table extends Parameters, Output, Reads extends keyof Table> {
  /** Without a table, any plain data pass as they are. */
  readonly parameters?: Table
  /** The parameters that it reads, and so has in its key. By default, all. */
  readonly reads?: readonly Reads[]
  /** Why names that a user may well try are not parameters. */
  readonly refused?: Readonly<Record<string, string>>

  /** True if it reads files that the user names, itself or through `need`. */
  readonly readsFiles?: true
  /** If it writes a file of the user's: the parameter that names the file. No plan or check runs such a task. */
  readonly writes?: string
  /**
   * Says what memory it will need. It runs after every `describe` and before any heavy work, whatever is unknown then.
   * `parameters` lacks those that are unknown, and `input` holds handles. Later forecasts can find what it returns.
   */
  forecast?(parameters: Partial<Decoded<Table>>, forecaster: Forecaster, input: unknown): unknown

  /** True for bookkeeping that the user never declared, which explanations leave out. */
  readonly internal?: true
  readonly headline?: Headline
  /** True if it does its work by asking for other tasks, so that a plan can follow it as far as those are cached. */
  readonly delegates?: true
  /** True if it starts a product of its own, such as a cube, which is known by its `name`, or else its first export. */
  readonly startsProduct?: true
  /** The parameters that shape its result even at their defaults, and that HISTORY therefore always lists. */
  shaping?(parameters: Pick<Decoded<Table>, Reads>): readonly string[]
  /** What later values no longer show, such as why a clean stopped, for the line about a file that is made from them. */
  facts?(output: Output): Readonly<Record<string, unknown>>
}

type Definition<Input, Table extends Parameters, Output, Reads extends keyof Table> = Traits<Table, Output, Reads> &
  Omit<Task<Input, Pick<Decoded<Table>, Reads>, Output>, 'reads' | 'describe' | 'run'>

/** A function of a task: see `Task` for what `describe` and `run` do. */
type Body<Input, Table extends Parameters, Reads extends keyof Table, Output> = {
  // As a method, it may declare a narrower or wider input, such as only an image's header.
  body(input: Input, settings: Pick<Decoded<Table>, Reads>, context: Context): Eventually<Output>
}['body']

// biome-ignore lint/suspicious/noExplicitAny: the engine runs tasks of every type
export type AnyTask = Omit<Task, 'reads'> & Traits<any, unknown, any>

/** The function that a graph calls. `parts` are further handles to hang from the one that it returns. */
export type TaskFunction<Input, Table extends Parameters, Output> = <Parts extends object = object>(
  input: Lazy<Input>,
  parameters?: Written<Table>,
  parts?: Parts,
) => Handle<Output> & Parts

const builtInTasks = new WeakSet<object>([FIELD_TASK])

/** The library's functions that declare tasks, with their names. A user's node that calls one is keyed by that name. */
export const publicFunctions = new WeakMap<object, string>()

/** Every task that reads or writes the user's files, by name. The tests try each reader against each writer. */
export const fileTasks = new Map<string, 'reader' | 'writer'>()

/** A task that reads only metadata has no `run`: its description is its value. */
export function defineTask<Input, Table extends Parameters, Output, Reads extends keyof Table = keyof Table>(
  task: Definition<Input, Table, Output, Reads> & {
    readonly describe?: Body<NoInfer<Input>, Table, Reads, unknown>
    readonly run: Body<Input, Table, Reads, Output>
  },
): TaskFunction<Input, Table, Output>
export function defineTask<Input, Table extends Parameters, Output, Reads extends keyof Table = keyof Table>(
  task: Definition<Input, Table, Output, Reads> & { readonly describe: Body<Input, Table, Reads, Output> },
): TaskFunction<Input, Table, Output>
export function defineTask(task: AnyTask): TaskFunction<unknown, Parameters, unknown> {
  if (!task.identity) builtInTasks.add(task)
  if (task.readsFiles || task.writes) fileTasks.set(task.name, task.writes ? 'writer' : 'reader')
  const same = (handle: Handle): Handle => handle
  const copy = (value: unknown): unknown => mapHandles(value, same)
  const swapped = (given: unknown): unknown => {
    if (!isRecord(given)) return copy(given)
    const own = { ...given }
    for (const name in own) {
      if (typeof own[name] === 'object') own[name] = mapHandles(own[name], task.parameters?.[name]?.swapHandle ?? same)
    }
    return own
  }
  return <Parts extends object>(input: unknown, parameters: unknown = {}, parts?: Parts) =>
    new Handle(noteTask({ kind: 'task', task, input: copy(input), parameters: swapped(parameters) }), parts) as Handle &
      Parts
}

/** Whether this is a task whose name and version stand for its code. */
export const isBuiltInTask = (value: object): value is AnyTask => builtInTasks.has(value)

/** The task of a handle that is known not to be a param. */
export const taskOf = (handle: Handle): AnyTask => (originOf(handle) as { task: object }).task as AnyTask

/** Empty for a param. */
export const taskNameOf = (handle: Handle): string => (originOf(handle).kind === 'task' ? taskOf(handle).name : '')

/** Whether it reads only metadata, so that its description is its whole value. */
export const isMetadataOnly = (task: AnyTask): boolean => !task.run

/** Whether it is a step within a call, which has no name of its own for the user. */
export const isStep = (task: AnyTask): boolean => !task.label && !task.writes && task.name !== publicName(task)
