// One call in a graph's text, such as tclean, unfolds into many tasks. This remembers which call each came from.
import { type Handle, handlesIn, mapHandles, type Origin, originOf } from './core/handle.ts'
import type { Task } from './core/task.ts'

/** As it was written, so there may be handles in it. */
export interface PublicCall {
  readonly name: string
  readonly inputs: readonly unknown[]
  readonly options: Readonly<Record<string, unknown>>
}

/** By origin, since a handle may be made again with further parts. */
const calls = new WeakMap<Origin, PublicCall>()
let current: PublicCall | undefined

/** Runs a task's function. Any other that it calls on the way is part of the same call. */
export function declareCall<Result>(name: string, inputCount: number, given: unknown[], declare: () => Result): Result {
  if (current) return declare()
  // A loop may change the same object for its next call.
  const copy = mapHandles(given, (handle) => handle) as unknown[]
  current = { name, inputs: copy.slice(0, inputCount), options: Object(copy[inputCount]) }
  try {
    return declare()
  } finally {
    current = undefined
  }
}

export function noteTask(origin: Origin): Origin {
  if (current) calls.set(origin, current)
  return origin
}

/** Undefined for a param. A field of a result, or a multiple of one, is of the call that gave the result. */
export function publicCallOf(handle: Handle): PublicCall | undefined {
  const origin = originOf(handle)
  if (origin.kind === 'param' || calls.has(origin)) return calls.get(origin)
  const { name, identity, internal } = origin.task as Task & { readonly internal?: true }
  if (!identity && (internal || name.includes('.'))) return handlesIn(origin.input).map(publicCallOf)[0]
  calls.set(origin, { name, inputs: [origin.input], options: Object(origin.parameters) })
  return calls.get(origin)
}
