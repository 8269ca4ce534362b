import { GraphError } from './errors.ts'
import { type Handle, handlesIn, isHandle, mapHandles, type Origin, originOf } from './handle.ts'
import { isRecord } from './keys.ts'
import { checkNames, decodeParameter, type Parameters, showValue } from './parameters.ts'
import { type AnyTask, spokenName } from './task.ts'

/** A call of a task, with only the parameters that the task reads. */
export interface Call {
  readonly task: AnyTask
  readonly input: unknown
  readonly parameters: Record<string, unknown>
}

type TaskOrigin = Extract<Origin, { kind: 'task' }>

export function callOf(origin: TaskOrigin): Call {
  const task = origin.task as AnyTask
  const given = origin.parameters
  if (!isRecord(given) || isHandle(given)) {
    throw new GraphError(
      `${spokenName(task)} takes its parameters as one object, { name: value }, and was given ${showValue(given)}.`,
    )
  }
  const parameters = task.reads ? Object.fromEntries(task.reads.map((name) => [name, given[name]])) : given
  return { task, input: origin.input, parameters }
}

/** Decodes the parameters that a task reads, once the handles in them have values. */
export function decodeCall(task: AnyTask, given: Record<string, unknown>): Record<string, unknown> {
  const table: Parameters | undefined = task.parameters
  if (!table) return given
  const names: readonly string[] = task.reads ?? Object.keys(table)
  return Object.fromEntries(
    names.map((name) => [name, decodeParameter(spokenName(task), name, table[name], given[name])]),
  )
}

/** Every handle that the targets are declared from, inputs first, including those in parameters that go unread. */
export function declaredHandles(targets: unknown): Handle[] {
  const found = new Set<Handle>()
  const visit = (handle: Handle): void => {
    if (found.has(handle)) return
    const origin = originOf(handle)
    if (origin.kind === 'task') handlesIn([origin.input, origin.parameters]).forEach(visit)
    found.add(handle)
  }
  handlesIn(targets).forEach(visit)
  return [...found]
}

/** Checks every parameter of every call, but for those that wait for a computed value. It touches no file. */
export function checkParameters(handles: readonly Handle[], params: ReadonlyMap<string, unknown>): void {
  for (const origin of handles.map(originOf)) {
    if (origin.kind !== 'task') continue
    const { task } = callOf(origin)
    const table: Parameters | undefined = task.parameters
    if (!table) continue
    const given = origin.parameters as Record<string, unknown>
    checkNames(spokenName(task), given, table, task.refused)
    for (const name of new Set([...Object.keys(given), ...(task.reads ?? Object.keys(table))])) {
      if (!table[name] || handlesIn(given[name]).some((handle) => originOf(handle).kind === 'task')) continue
      const value = mapHandles(given[name], (handle) => params.get((originOf(handle) as { name: string }).name))
      decodeParameter(spokenName(task), name, table[name], value)
    }
  }
}
