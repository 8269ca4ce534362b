// Before any heavy work, each task says what memory it will need, from what is known of its inputs by then.

import type { Evaluator } from '../core/evaluate.ts'
import { type Handle, handlesIn, isHandle, mapHandles, originOf } from '../core/handle.ts'
import { isRecord } from '../core/keys.ts'
import type { Work } from '../core/stage.ts'
import { publicName } from '../core/task.ts'
import type { AnyTask } from '../define-task.ts'
import { type Decoded, decodeParameter, type Parameters } from '../parameters/parameters.ts'
import type { Budget } from './budget.ts'
import type { Forecaster } from './forecaster.ts'

function subjectsOf(input: unknown): Handle[] {
  if (isHandle(input)) return [input]
  if (Array.isArray(input)) return input.flatMap(subjectsOf)
  return isRecord(input) ? subjectsOf(Object.values(input)[0]) : []
}

/** Gathers every task's needs, and refuses the graph if they do not fit the budget. */
export function forecastMemory({ planned, hasValue }: Evaluator, work: Work, budget: Budget): void {
  const forecasts = new Map<Handle, unknown>()
  const visited = new Set<Handle>()

  const nearest = <Fact>(input: unknown, read: (known: unknown) => Fact | undefined): Fact[] =>
    subjectsOf(input).flatMap((handle) => {
      const origin = originOf(handle)
      const fact = read(planned.get(handle)) ?? read(forecasts.get(handle))
      return fact !== undefined ? [fact] : origin.kind === 'task' ? nearest(origin.input, read) : []
    })

  const decode = (task: AnyTask, table: Parameters, given: unknown): Record<string, unknown> => {
    const [decoded, owner]: [Record<string, unknown>, string] = [{}, publicName(task)]
    for (const name of Object.keys(table)) {
      const written: unknown = Object(given)[name]
      if (!handlesIn(written).every(hasValue)) continue
      try {
        const value = mapHandles(written, (handle) => planned.get(handle))
        decoded[name] = decodeParameter(owner, name, table[name], value)
      } catch {
        // The task reports an invalid parameter itself, when it runs.
      }
    }
    return decoded
  }

  const visit = (handle: Handle): void => {
    const origin = originOf(handle)
    if (visited.has(handle) || origin.kind !== 'task') return
    visited.add(handle)
    handlesIn(origin.input)
      .filter((other) => planned.has(other))
      .forEach(visit)
    const task = origin.task as AnyTask
    if (!task.forecast) return
    const forecaster: Forecaster = {
      work,
      nearest: (read, input = origin.input) => nearest(input, read),
      decode: <Table extends Parameters>(table: Table, given: unknown) =>
        decode(task, table, given) as Partial<Decoded<Table>>,
      requireMemory: (what, bytes, remedy) => budget.require({ what, bytes, remedy }),
      holdMemory: (heldAs, what, bytes, remedy) => budget.require({ what, bytes, remedy, heldAs }),
    }
    forecasts.set(
      handle,
      task.forecast(decode(task, task.parameters ?? {}, origin.parameters), forecaster, origin.input),
    )
  }
  for (const handle of planned.keys()) visit(handle)
  budget.check()
}
