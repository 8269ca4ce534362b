// The tasks that a graph can call. The manual's tables and the checks of `recube convert` are made from this.
import { publicFunctions } from './define-task.ts'
import type { Parameters } from './parameters/parameters.ts'
import { declareCall } from './public-call.ts'

export interface TaskEntry {
  readonly name: string
  /** What comes before the parameters, such as `['image']` or `['vis', 'model']`. */
  readonly inputs: readonly string[]
  /** Each has a doc comment, which editors show and the manual prints. */
  readonly parameters: Parameters
  /** Why names that a user may well try are not parameters. */
  readonly refused?: Readonly<Record<string, string>>
  /** For a task of one image or one set: parameters with which the tests pin its results to its versions. */
  readonly example?: object
}

type Callable = (...inputsAndParameters: never[]) => unknown

export const registry = new Map<string, TaskEntry & { readonly call: Callable }>()

/** Lists a task, and gives the function that a graph calls. */
export function publicTask<Call extends Callable>(entry: TaskEntry, declare: Call): Call {
  const recorded = ((...given) => declareCall(entry.name, entry.inputs.length, given, () => declare(...given))) as Call
  // Another name for a task is the same function.
  const call = publicFunctions.has(declare) ? declare : recorded
  registry.set(entry.name, { ...entry, call })
  publicFunctions.set(call, entry.name)
  return call
}
