// Runs a Python program's graph, and tells it what happens.
import { unpack } from '../../cache/pack.ts'
import { LostArtifact, RunError } from '../../graph/core/errors.ts'
import type { Handle } from '../../graph/core/handle.ts'
import { contentHash } from '../../graph/core/keys.ts'
import { defineTask } from '../../graph/define-task.ts'
import type { RunEvent } from '../../graph/report/report.ts'
import type { RunExtras, RunResult } from '../../graph/run.ts'
import { forgetPlane } from '../../nodes/tclean/held.ts'
import { keepBytecode } from '../cli/host.ts'
import { loadExports, withPlace } from '../cli/load-graph.ts'
import { inPipelineOrder } from '../cli/summary.ts'
import { runWith } from '../run.ts'
import { declareTargets } from './declare.ts'
import type { Client, GraphRequest, Step, ValueRequest } from './protocol.ts'
import { inPython } from './spelling.ts'
import { forPython } from './values.ts'

export const targetsOf = (request: GraphRequest, { floats }: Client): Promise<unknown> =>
  declareTargets(request, { floats, loadExports, folder: request.options.folder })

function runFor<Targets>(
  client: Client,
  targets: Targets,
  options: GraphRequest['options'],
  extras: RunExtras,
): Promise<RunResult<Targets>> {
  const onEvent = (event: RunEvent): void => {
    if (event.type === 'progress') void client.tell(event)
    if (event.type === 'remark') void client.tell({ ...event, text: inPython(event.text) })
  }
  return runWith(targets, { ...options, onEvent, signal: client.signal }, { ...extras, startsEarly: false })
}

const isLoss = (error: unknown): boolean => Object(error).cause instanceof LostArtifact

function explained(error: unknown, steps: readonly Step[]): unknown {
  if (isLoss(error) && steps.some(({ kind }) => kind === 'value')) {
    const text = 'A task was given a computed result whose data are not in this cache. Give it the handle instead.'
    return new RunError(text, { cause: error })
  }
  const [graph, ...others] = steps.flatMap((step) => (step.kind === 'load' ? [step.graph] : []))
  // A stack does not tell one loaded file from another.
  return graph && others.length === 0 ? withPlace(graph, error) : error
}

/** The answer to `rc.run`. */
export async function runTargets(request: GraphRequest, client: Client): Promise<unknown> {
  const { steps, options } = request
  const targets = await targetsOf(request, client)
  const files = steps.flatMap((step) => (step.kind === 'value' ? step.files : []))
  const { values, stages, warnings, notes, inputs, outputs, params, why, run, seconds } = await runFor(
    client,
    targets,
    options,
    { inputs: files },
  ).catch((error: unknown) => Promise.reject(explained(error, steps)))
  keepBytecode(['python'])
  return {
    values: forPython(values, targets),
    stages: inPipelineOrder(stages),
    warnings: warnings.map(inPython),
    notes: notes.map(inPython),
    why: inPython(why ?? ''),
    ...{ inputs, outputs, params, run, seconds },
  }
}

const UNRECORDED = { isRecorded: false } as const

const unchanged = defineTask({
  name: 'python.unchanged',
  internal: true,
  cached: false,
  run({ value, hash }: { value: unknown; hash: string }): unknown {
    if (contentHash(value) === hash) return value
    throw new RunError('The result has left the cache, and its inputs have changed since. Compute it again.')
  },
})

/**
 * Runs what `use` makes of a value that Python holds. If the cache has lost the value's bytes, its graph is run again
 * to bring them back. Neither run is recorded.
 */
export async function runOnValue<Value, Result>(
  request: ValueRequest,
  client: Client,
  use: (subject: Value | Handle<Value>, value: Value) => Handle<Result>,
): Promise<Result> {
  const value = unpack<Value>(request.packed)
  const { options } = request
  try {
    const local = { ...options, set: {}, queue: undefined, wait: undefined }
    return (await runFor(client, use(value, value), local, UNRECORDED)).values as Result
  } catch (error) {
    if (!isLoss(error)) throw error
    const again = unchanged({ value: await targetsOf(request, client), hash: contentHash(value) })
    return (await runFor(client, use(again as Handle<Value>, value), options, UNRECORDED)).values as Result
  } finally {
    forgetPlane()
  }
}
