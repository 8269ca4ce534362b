import * as Effect from 'effect/Effect'
import * as Option from 'effect/Option'
import { type Failure, GraphError } from '../core/errors.ts'
import { resolveHandles } from '../core/evaluate.ts'
import { type Handle, isHandle, type Lazy, type Resolved } from '../core/handle.ts'
import { isRecord } from '../core/keys.ts'
import type { Artifact, Work } from '../core/stage.ts'
import type { StageRunner } from '../core/stage-runner.ts'
import { asEffect, type Context, type Eventually } from '../core/task.ts'
import { checkNames } from '../parameters/parameters.ts'
import { breakable, checkOutput, checkOwnOptions, copy, defineOwnTask } from './own-task.ts'
import { RemoteNodes } from './remote-nodes.ts'

/** What a user's node may do while it runs. */
export interface NodeContext {
  /** Computes a handle, or a list or object of them. `await` the result, or `yield*` it in an Effect. */
  need<Wanted>(wanted: Wanted): Effect.Effect<Resolved<Wanted>, Failure> & PromiseLike<Resolved<Wanted>>
  /** The warning is given again whenever the result is reused. */
  warn(text: string): void
  note(text: string): void
  /** The folder that the graph's relative paths count from. */
  readonly folder: string
  /** Aborted when the run stops, or the node has ended. */
  readonly signal: AbortSignal
  /** For `planePixels`, `pvPixels` and `makeImage` alone. It may change in any release. */
  readonly work: Work
}

export interface NodeDefinition<Input, Parameters, Output> {
  /** Its row in the closing table. */
  readonly name: string
  /** Change it to run the node again for a reason that its code does not show. */
  readonly version?: number | string
  /** The parameters' defaults. When they are given, any other name is refused. */
  readonly parameters?: Parameters
  /** False to run it every time. */
  readonly cached?: boolean
  /** It returns plain data, in which there may be handles. */
  readonly run: (input: Input, parameters: Parameters, context: NodeContext) => Eventually<Output>
}

export type NodeFunction<Input, Parameters, Output> = (
  input?: Lazy<Input>,
  parameters?: { readonly [Name in keyof Parameters]?: Lazy<Parameters[Name]> },
) => Handle<Resolved<Output>>

type Surroundings = Pick<Context, 'need' | 'work'> & { readonly folder: string }

function nodeContext(context: Surroundings, signal: AbortSignal, onFolder: () => void): NodeContext {
  const need = (wanted: unknown): unknown => {
    const effect = resolveHandles(wanted, (handle) => Effect.map(context.need(handle), copy))
    const then: PromiseLike<unknown>['then'] = (...handlers) => Effect.runPromise(effect, { signal }).then(...handlers)
    return Object.assign(
      Effect.suspend(() => effect),
      { then },
    )
  }
  const { work, folder } = context
  return {
    need: need as NodeContext['need'],
    warn: (text) => work.warn(String(text)),
    note: (text) => work.note(String(text)),
    get folder() {
      onFolder()
      return folder
    },
    signal,
    work,
  }
}

function checkDefinition(definition: unknown): void {
  const wrong = (problem: string): GraphError =>
    new GraphError(`defineNode ${problem}. Write defineNode({ name: 'double', run: (value) => 2 * value }).`)
  if (!isRecord(definition)) throw wrong('takes one object')
  checkNames('defineNode', definition, { name: 0, version: 0, parameters: 0, cached: 0, run: 0 })
  checkOwnOptions(definition, wrong)
  if (typeof definition.run !== 'function') throw wrong('needs a function as run')
}

/** A user's node, as a worker that has loaded the graph file holds it. */
export interface OwnNode {
  readonly name: string
  readonly run: object
  serve(call: unknown, work: StageRunner): Promise<Served>
}

interface Served {
  readonly output: unknown
  /** The folder is in no key, so that a moved project keeps its results. */
  readonly usesFolder: boolean
  readonly kept?: readonly Artifact[]
}

interface OwnCall {
  readonly input: unknown
  readonly parameters: unknown
  readonly folder: string
}

let defined: OwnNode[] | undefined

/** The cached nodes that are defined while `load` runs. */
export async function nodesDefinedIn(load: () => Promise<unknown>): Promise<OwnNode[]> {
  const nodes: OwnNode[] = []
  defined = nodes
  await load().finally(() => (defined = undefined))
  return nodes
}

/** Handles cannot travel, so a node that asks for one on a worker is run again where the graph is. */
const NEEDS_HANDLES = new GraphError('It needs other nodes.')

/** Makes a task from a user's function. Its results are keyed by its code, as well as by its input and parameters. */
// biome-ignore lint/suspicious/noExplicitAny: a graph file need not annotate its nodes
export function defineNode<Input = any, Parameters extends object = Record<string, any>, Output = unknown>(
  definition: NodeDefinition<Input, Parameters, Output>,
): NodeFunction<Input, Parameters, Output> {
  checkDefinition(definition)
  const { name, version, parameters: defaults, cached = true, run } = definition
  const compute = (input: unknown, parameters: unknown, context: Surroundings): Effect.Effect<Served, Failure> =>
    Effect.gen(function* () {
      let usesFolder = false
      const own = nodeContext(context, yield* Effect.abortSignal, () => (usesFolder = true))
      const result = yield* asEffect(() =>
        breakable(() => run(copy(input as Input), copy(parameters as Parameters), own)),
      )
      checkOutput(name, result)
      return { output: copy(yield* own.need(result)), usesFolder }
    }).pipe(Effect.scoped) as Effect.Effect<Served, Failure>
  const serve = async (call: unknown, work: StageRunner): Promise<Served> => {
    const { input, parameters, folder } = call as OwnCall
    let needsHandles = false
    const need = (): Effect.Effect<never, Failure> => {
      needsHandles = true
      return Effect.fail(NEEDS_HANDLES)
    }
    const served = await Effect.runPromise(compute(input, parameters, { need, work, folder }))
    if (needsHandles) throw NEEDS_HANDLES
    return { ...served, kept: work.ownArtifacts() }
  }
  if (cached) defined?.push({ name, run, serve })
  const declare = defineOwnTask(
    { name, version, cached, run },
    Effect.fnUntraced(function* (input, parameters, own) {
      const { running, folder, code } = own
      const { context } = running
      const here = compute(input, parameters, { ...context, folder })
      const remote = Option.getOrUndefined(yield* Effect.serviceOption(RemoteNodes))
      const unit = { stage: name, input: { input, parameters, folder } satisfies OwnCall, lost: [...running.walk.lost] }
      const served = yield* code && remote ? remote.run(code, unit, (trace) => running.absorb(trace), here) : here
      const { output, usesFolder, kept = [] } = served as Served
      // What it kept elsewhere becomes this task's own.
      for (const artifact of kept) context.work.keep(context.work.readInto(artifact, new Uint8Array(artifact.size)))
      if (own.isStillCached() && usesFolder) own.stopCaching('it uses context.folder')
      return output
    }),
  )
  return (input, given = {}) => {
    if (!defaults || !isRecord(given) || isHandle(given)) return declare(input, given) as never
    checkNames(name, given, defaults)
    const set = Object.entries(given).filter(([, value]) => value !== undefined)
    return declare(input, { ...defaults, ...Object.fromEntries(set) }) as never
  }
}
