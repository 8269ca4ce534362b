// Does a Python program's steps again with the library's own functions, so that the handles and keys are a graph file's.
import { dirname } from 'node:path'
import { unpack } from '../../cache/pack.ts'
import { GraphError, toFailure } from '../../graph/core/errors.ts'
import { fieldSuffix } from '../../graph/core/field.ts'
import { declaredHandles, type Handle, handlesIn, homes, isHandle, nameOf } from '../../graph/core/handle.ts'
import { isRecord } from '../../graph/core/keys.ts'
import { defineTask } from '../../graph/define-task.ts'
import { param } from '../../graph/parameters/param.ts'
import { registry } from '../../graph/registry.ts'
import { isPlot, PLOT_ROW } from '../../nodes/plot/plot-task.ts'
import '../../nodes/index.ts'
import type { CompiledGraph } from '../cli/compile-graph.ts'
import { fromArray } from './from-array.ts'
import type { Client, PythonGraph, Step } from './protocol.ts'

export interface Surroundings extends Pick<Client, 'floats'> {
  /** Python's current folder. */
  readonly folder: string
  loadExports(graph: CompiledGraph): Promise<unknown>
}

interface Made {
  readonly value: unknown
  /** What messages call it. */
  readonly name: string
  /** The folder of the graph file whose code made it, if one did. */
  readonly home?: string
}

const stepIn = (data: unknown): number | undefined => (isRecord(data) ? (data.$step as number | undefined) : undefined)

/** Replaces each reference by the result of its step. */
function filled(data: unknown, made: readonly Made[]): unknown {
  const step = stepIn(data)
  if (step !== undefined) {
    const { value, name } = made[step]
    if (typeof value === 'function') throw new GraphError(`${name} is a function. Call it, as in ${name}(...).`)
    return value
  }
  if (Array.isArray(data)) return data.map((item) => filled(item, made))
  if (!isRecord(data)) return data
  return Object.fromEntries(Object.entries(data).map(([name, part]) => [name, filled(part, made)]))
}

/** A value that Python holds from an earlier run. exportpng knows a plot by its row of the closing table. */
const computed = (value: unknown): Handle =>
  defineTask({
    name: 'computed',
    cached: false,
    reportRow: isPlot(value) ? PLOT_ROW : undefined,
    describe: (same: unknown) => same,
  })(value)

function callTask(name: string, inputs: unknown, parameters: unknown): unknown {
  const entry = registry.get(name)
  if (entry) return entry.call(...([...(inputs as unknown[]), parameters] as never[]))
  throw new GraphError(`The command recube has no task ${name}. Install it and the Python package from one source.`)
}

async function perform(step: Step, made: readonly Made[], surroundings: Surroundings): Promise<Made> {
  const fill = <Data>(data: Data): Data => filled(data, made) as Data
  switch (step.kind) {
    case 'task':
      return { value: callTask(step.name, fill(step.inputs), fill(step.parameters)), name: step.name }
    case 'param':
      if (handlesIn(fill(step.default)).length > 0)
        throw new GraphError(`param('${step.name}') takes a value as its default, and was given a handle.`)
      return { value: param(step.name, step.default ?? undefined), name: step.name }
    case 'value':
      return { value: computed(unpack(step.packed)), name: 'computed' }
    case 'array':
      return { value: fromArray(fill(step), surroundings.floats), name: 'fromArray' }
    case 'load':
      return { value: await surroundings.loadExports(step.graph), name: 'graph', home: dirname(step.graph.path) }
    case 'field': {
      const { value: whole, name, home } = made[stepIn(step.of) as number]
      const value = step.name in Object.prototype ? undefined : Reflect.get(Object(whole), step.name)
      if (value === undefined) throw new GraphError(`${name} has no field ${step.name}.`)
      return { value, name: isHandle(value) ? nameOf(value) : name + fieldSuffix(step.name), home }
    }
    case 'call': {
      const { value: callee, name, home } = made[stepIn(step.of) as number]
      if (typeof callee !== 'function')
        throw new GraphError(`${name} cannot be called: it is a handle. For a value to work on, call .compute() first.`)
      return { value: await callee(...fill(step.inputs)), name: `${name}(...)`, home }
    }
  }
}

/** Gives the targets. What a graph file's code declares keeps that file's folder for its relative paths. */
export async function declareTargets({ steps, targets }: PythonGraph, surroundings: Surroundings): Promise<unknown> {
  const made: Made[] = []
  const placed = new Set<Handle>()
  const hasFiles = steps.some(({ kind }) => kind === 'load')
  for (const step of steps) {
    const one = await perform(step, made, surroundings).catch((error: unknown) => {
      const failure = toFailure(error, 'name' in step ? step.name : 'The graph')
      throw failure instanceof GraphError ? failure : new GraphError(failure.message, { cause: error })
    })
    made.push(one)
    for (const handle of hasFiles ? declaredHandles(one.value) : []) {
      if (placed.has(handle)) continue
      placed.add(handle)
      if (one.home === undefined || one.home === surroundings.folder) homes.delete(handle)
      else homes.set(handle, one.home)
    }
  }
  return filled(targets, made)
}
