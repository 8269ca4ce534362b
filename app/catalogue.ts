// The parameters of each task of the library, for the reference and for `recube convert`.

import { declaredHandles, originOf } from '../graph/core/handle.ts'
import { isRecord } from '../graph/core/keys.ts'
import type { AnyTask } from '../graph/define-task.ts'
import type { Parameters } from '../graph/parameters/parameters.ts'
import { registry } from '../nodes/kit/registry.ts'
import * as library from './library.ts'

export interface TaskDescription {
  readonly parameters: Parameters
  /** Why names that a user may well try are not parameters. */
  readonly refused: Readonly<Record<string, string>>
}

/** The tasks that take other than one input and then their parameters. */
const INPUTS: Readonly<Record<string, number>> = { simulate: 0, predict: 2 }

/** A task's function hands its parameters on to the tasks that it is made of, so calling it shows which they are. */
export function describeTask(name: string): TaskDescription {
  const entry = registry.get(name)
  if (entry) return { refused: {}, ...entry }
  const inputs = Array.from({ length: INPUTS[name] ?? 1 }, () => library.param('input', ''))
  const result = Reflect.get(library, name)(...inputs, { probe: true, imaging: {} })
  const tasks = declaredHandles([result, { ...result }]).flatMap((handle) => {
    const origin = originOf(handle)
    return origin.kind === 'task' && isRecord(origin.parameters) && origin.parameters.probe
      ? [origin.task as AnyTask]
      : []
  })
  return {
    parameters: Object.assign({}, ...tasks.map(({ parameters }) => parameters)),
    refused: Object.assign({}, ...tasks.map(({ refused }) => refused)),
  }
}
