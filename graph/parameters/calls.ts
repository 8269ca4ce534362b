// Decoding and checking the parameters of a graph's calls.
import * as Layer from 'effect/Layer'
import { declaredHandles, type Handle, handlesIn, mapHandles, originOf } from '../core/handle.ts'
import { Settings } from '../core/services.ts'
import { callOf, publicName } from '../core/task.ts'
import type { AnyTask } from '../define-task.ts'
import { checkNames, decodeParameter, type Parameters } from './parameters.ts'

export const settingsLayer = (params: ReadonlyMap<string, unknown>): Layer.Layer<Settings> =>
  Layer.succeed(Settings, {
    params,
    decode: decodeCall,
    check: (handle) => checkParameters(declaredHandles(handle), params),
  })

/** Decodes the parameters that a task reads, once the handles in them have values. */
export function decodeCall(task: AnyTask, given: Record<string, unknown>): Record<string, unknown> {
  const table: Parameters | undefined = task.parameters
  if (!table) return given
  const names: readonly string[] = task.reads ?? Object.keys(table)
  const owner = publicName(task)
  return Object.fromEntries(names.map((name) => [name, decodeParameter(owner, name, table[name], given[name])]))
}

/** Checks every parameter of every call, but for those that wait for a computed value. It touches no file. */
export function checkParameters(handles: readonly Handle[], params: ReadonlyMap<string, unknown>): void {
  for (const handle of handles) {
    const origin = originOf(handle)
    if (origin.kind !== 'task') continue
    const task = callOf(handle)?.task as AnyTask
    const table: Parameters | undefined = task.parameters
    if (!table) continue
    const given = origin.parameters as Record<string, unknown>
    const owner = publicName(task)
    checkNames(owner, given, table, task.refused)
    for (const name of new Set([...Object.keys(given), ...(task.reads ?? Object.keys(table))])) {
      if (!table[name] || handlesIn(given[name]).some((handle) => originOf(handle).kind === 'task')) continue
      const value = mapHandles(given[name], (handle) => params.get((originOf(handle) as { name: string }).name))
      decodeParameter(owner, name, table[name], value)
    }
  }
}
