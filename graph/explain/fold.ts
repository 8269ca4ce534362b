// A graph as its author wrote it: one box for each call, however many tasks, planes and cycles that unfolds into.

import type { Hash } from '../../cache/hash.ts'
import { declaredHandles, type Handle, handlesIn, isHandle, mapHandles, nameOf, originOf } from '../core/handle.ts'
import type { Call } from '../core/task.ts'
import { callOf, labelOf, publicName } from '../core/task.ts'
import { type AnyTask, taskOf } from '../define-task.ts'
import { publicCallOf } from '../public-call.ts'
import { formatValue } from './format.ts'
import type { StageKeys } from './planner.ts'

export interface GraphNode {
  /** Its place in the list, from 1. Inputs come first. */
  readonly id: number
  readonly name: string
  /** As they were written, with `param`s filled in. */
  readonly parameters: Record<string, string>
  /** How many nodes are folded into it, by stage, if the cache knows. */
  readonly stages: Record<string, number>
}

export interface GraphEdge {
  readonly from: number
  readonly to: number
  /** Which of the call's products is passed on, such as `pbcor`. */
  readonly label?: string
}

export interface FoldedGraph {
  readonly nodes: GraphNode[]
  readonly edges: GraphEdge[]
}

interface DeclaredCall {
  readonly task: AnyTask
  readonly input: unknown
  readonly parameters: object
  readonly inputs: readonly Handle[]
}

/** The name of the product that a task gives, such as `pbcor` or `[0]`, if its call has several. */
function productOf({ task, input }: DeclaredCall): string | undefined {
  const product = task.identity ? undefined : labelOf(task).split('.')[1]
  const numbers = isHandle(input) ? [] : Object.values(Object(input)).filter((value) => typeof value === 'number')
  const index = task.label && numbers.length > 0 && !product ? `[${numbers.join()}]` : undefined
  return product ?? index
}

/** The tasks of each call, inputs first. A call that makes another, as selfcal makes a clean, has a box for that too. */
function boxesOf(handles: readonly Handle[]): Handle[][] {
  const byCall = new Map<unknown, Map<string, Handle[]>>()
  const boxes = new Set<Handle[]>()
  for (const handle of handles) {
    const [call, name] = [publicCallOf(handle), publicName(taskOf(handle))]
    const byName = byCall.get(call) ?? new Map<string, Handle[]>()
    const box = byName.get(name) ?? []
    byCall.set(call, byName.set(name, box))
    box.push(handle)
    // A box takes the place of its last task, since its first may need none of its inputs.
    boxes.delete(box)
    boxes.add(box)
  }
  return [...boxes]
}

export function foldGraph(
  targets: unknown,
  params: ReadonlyMap<string, unknown>,
  usesOf: (handle: Handle) => StageKeys,
): FoldedGraph {
  const calls = new Map<Handle, DeclaredCall>()
  const written = new Map<Handle, object>()
  /** For each internal task, such as a field of a handle, the calls whose values it passes on. */
  const passedOn = new Map<Handle, readonly Handle[]>()
  for (const handle of declaredHandles(targets)) {
    const origin = originOf(handle)
    if (origin.kind !== 'task') continue
    const { input, parameters } = callOf(handle) as Call
    const task = taskOf(handle)
    written.set(handle, origin.parameters as object)
    const all = handlesIn([input, parameters])
    const inputs = [...new Set(all.flatMap((other) => (calls.has(other) ? other : (passedOn.get(other) ?? []))))]
    if (task.internal) {
      passedOn.set(handle, inputs)
      continue
    }
    const hidden = all.filter((other) => !calls.has(other)).map((other) => written.get(other))
    calls.set(handle, { task, input, parameters: Object.assign({}, ...hidden, origin.parameters), inputs })
  }
  const boxes = boxesOf([...calls.keys()])
  const ids = new Map(boxes.flatMap((box, index) => box.map((handle) => [handle, index + 1])))
  const id = (handle: Handle): number => ids.get(handle) as number

  const format = (value: unknown): string =>
    formatValue(
      mapHandles(value, (handle) => {
        const origin = originOf(handle)
        return origin.kind === 'param' ? params.get(origin.name) : `<${nameOf(handle)}>`
      }),
    )
  const edges = new Map<string, GraphEdge>()
  const stages = new Map<number, Map<string, Set<Hash>>>()
  for (const [handle, { inputs }] of calls) {
    const own = stages.get(id(handle)) ?? new Map<string, Set<Hash>>()
    stages.set(id(handle), own)
    for (const [stage, keys] of usesOf(handle)) if (stage) own.set(stage, new Set([...(own.get(stage) ?? []), ...keys]))
    for (const input of inputs.filter((other) => id(other) !== id(handle))) {
      const edge = { from: id(input), to: id(handle), label: productOf(calls.get(input) as DeclaredCall) }
      edges.set(JSON.stringify(edge), edge)
    }
  }
  const nodes = boxes.map((box, index): GraphNode => {
    const [id, members] = [index + 1, box.map((handle) => calls.get(handle) as DeclaredCall)]
    // Some of a call's tasks are given only a few of its parameters.
    const [{ task, parameters }] = members.sort(
      (a, b) => Object.keys(b.parameters).length - Object.keys(a.parameters).length,
    )
    const given = Object.entries(parameters).filter(([, value]) => value !== undefined)
    return {
      id,
      name: publicName(task),
      parameters: Object.fromEntries(given.map(([name, value]) => [name, format(value)])),
      stages: Object.fromEntries([...(stages.get(id) ?? [])].map(([stage, keys]) => [stage, keys.size])),
    }
  })
  return { nodes, edges: [...edges.values()] }
}
