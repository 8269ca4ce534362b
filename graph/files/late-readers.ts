// Most inputs are claimed before any work starts. A path that a node computes is claimed late, so an export waits for
// such readers before it replaces a file.

import { declaredHandles, type Handle, handlesIn, originOf } from '../core/handle.ts'
import type { AnyTask } from '../define-task.ts'

/** The handles, of those that `targets` are declared from, that write a file or follow one that does. */
export function followersOfWriters(targets: unknown): Set<Handle> {
  const followers = new Set<Handle>()
  for (const handle of declaredHandles(targets)) {
    const origin = originOf(handle)
    if (origin.kind !== 'task') continue
    const follows = handlesIn([origin.input, origin.parameters]).some((input) => followers.has(input))
    if (follows || (origin.task as AnyTask).writes) followers.add(handle)
  }
  return followers
}

/** Those of a run's handles that may claim an input, and that an export can wait for. */
export function possibleReaders(planned: readonly Handle[]): Handle[] {
  const followers = followersOfWriters(planned)
  return planned.filter((handle) => {
    const origin = originOf(handle)
    const task = origin.kind === 'task' ? (origin.task as AnyTask) : undefined
    return (task?.readsFiles || task?.identity) && !followers.has(handle)
  })
}
