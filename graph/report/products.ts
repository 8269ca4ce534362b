// What a graph's declaration says of its products, such as cubes: which one a handle comes from, and what it is called.
import { basename } from 'node:path'
import { numbered } from '../../system/numbered.ts'
import { type Handle, handlesIn, mapHandles, nameOf, originOf } from '../core/handle.ts'
import { publicName } from '../core/task.ts'
import { type AnyTask, taskOf } from '../define-task.ts'
import { namedTargets } from './targets.ts'

type Params = ReadonlyMap<string, unknown>

function taskIn(handle: Handle): AnyTask | undefined {
  const origin = originOf(handle)
  return origin.kind === 'task' ? (origin.task as AnyTask) : undefined
}

export const startsProduct = (handle: Handle): boolean => taskIn(handle)?.startsProduct === true

/** The tasks whose values are in its input, leaving out those in its parameters. */
export const sourcesOf = (handle: Handle): Handle[] => handlesIn(Reflect.get(originOf(handle), 'input')).filter(taskIn)

/** Follows main inputs upstream to the task that starts a product, such as a clean. */
export function productOf(handle: Handle | undefined): Handle | undefined {
  let at = handle
  while (at && !startsProduct(at)) [at] = sourcesOf(at)
  return at
}

/** A parameter's text, unless it is blank or a task computes it. */
function declaredText(handle: Handle, name: string, params: Params): string | undefined {
  const written = Object(Reflect.get(originOf(handle), 'parameters'))[name]
  const text = mapHandles(written ?? taskIn(handle)?.parameters?.[name]?.default, (other) => {
    const origin = originOf(other)
    return origin.kind === 'param' ? (params.get(origin.name) ?? origin.default) : undefined
  })
  return typeof text === 'string' && text.trim() !== '' ? text : undefined
}

/** The file that an export is declared to write, unless a task computes its name. */
export function declaredFile(handle: Handle, params: Params): string | undefined {
  const parameter = taskIn(handle)?.writes
  return parameter && declaredText(handle, parameter, params)
}

/** The `name` in the call that starts a product. */
export const givenName = (product: Handle, params: Params): string | undefined =>
  declaredText(product, 'name', params)?.trim()

/** Each export, in order, with the name of its file. */
export const exportsAmong = (handles: readonly Handle[], params: Params): [name: string, handle: Handle][] =>
  handles.flatMap((handle): [string, Handle][] => {
    const file = declaredFile(handle, params)
    return file ? [[basename(file), handle]] : []
  })

/**
 * The name of each product among the handles, by the task that starts it: its `name`, or else that of its first export,
 * of its place among the targets, or of its task. No two are the same.
 */
export function productNames(handles: readonly Handle[], targets: unknown, params: Params): Map<Handle, string> {
  const labelled = namedTargets(targets).filter(([name, handle]) => name !== nameOf(handle))
  const ends = [...exportsAmong(handles, params), ...labelled]
  const byEnd = new Map(ends.toReversed().map(([name, end]) => [productOf(end), name]))
  const products = handles.filter(startsProduct)
  const names = numbered(products.map((one) => givenName(one, params) ?? byEnd.get(one) ?? publicName(taskOf(one))))
  return new Map(products.map((product, at) => [product, names[at]]))
}
