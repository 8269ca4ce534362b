import { type Handle, isHandle, nameOf } from '../core/handle.ts'
import { isRecord } from '../core/keys.ts'

/** Each handle among the targets, in order, by the name that the graph gives it there, or else by its task's. */
export function namedTargets(targets: unknown, place = ''): [name: string, handle: Handle][] {
  if (isHandle(targets)) return [[place || nameOf(targets), targets]]
  if (Array.isArray(targets)) return targets.flatMap((one, index) => namedTargets(one, place && `${place}[${index}]`))
  if (!isRecord(targets)) return []
  return Object.entries(targets).flatMap(([name, one]) => namedTargets(one, place ? `${place}.${name}` : name))
}
