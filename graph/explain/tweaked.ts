// Tells, before any task is looked at, that a run will very likely have work. It may guide when work starts, and no more.
import type { RunRecord } from '../../cache/runs.ts'
import { type Handle, isHandle, originOf } from '../core/handle.ts'
import { callOf } from '../core/task.ts'

/** The numbers, texts and flags that are written for each parameter of each task. */
class WrittenValues extends Map<string, Set<unknown>> {
  add(task: string, name: string, value: unknown): void {
    if (value === undefined || typeof value === 'object') return
    this.set(`${task} ${name}`, (this.get(`${task} ${name}`) ?? new Set()).add(value))
  }
}

const hasOther = (values: ReadonlySet<unknown>, others: ReadonlySet<unknown>): boolean =>
  [...values].some((value) => !others.has(value))

/** Whether some parameter has a new value in place of one that it had in an earlier run. */
export function isTweaked(
  earlier: RunRecord,
  declared: readonly Handle[],
  params: ReadonlyMap<string, unknown>,
): boolean {
  const [before, now] = [new WrittenValues(), new WrittenValues()]
  for (const { name: task, parameters } of earlier.tasks) {
    for (const name in parameters) before.add(task, name, parameters[name].written)
  }
  for (const { task, parameters } of declared.flatMap((handle) => callOf(handle) ?? [])) {
    for (const name in parameters) {
      const written = parameters[name]
      const origin = isHandle(written) ? originOf(written) : undefined
      now.add(task.name, name, origin?.kind === 'param' ? params.get(origin.name) : written)
    }
  }
  return [...now].some(([name, values]) => {
    const old = before.get(name)
    return old !== undefined && hasOther(values, old) && hasOther(old, values)
  })
}
