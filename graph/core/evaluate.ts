// Finds the values of handles. A handle's key is the hash of its task, the values of its inputs and its parameters.
// If the cache has that key, the task is not run. Each handle, and each key, is worked out once however many ask.
import * as Deferred from 'effect/Deferred'
import * as Effect from 'effect/Effect'
import type * as Scope from 'effect/Scope'
import { pack } from '../../cache/pack.ts'
import { type Failure, GraphError } from './errors.ts'
import { Events } from './events.ts'
import { declaredHandles, type Handle, handlesIn, homes, isHandle, mapHandles, originOf } from './handle.ts'
import { fullHash } from './keys.ts'
import { CurrentTask, RunningTask, type Walk } from './running-task.ts'
import { Executor, Files, RunStore, Settings } from './services.ts'
import { allVersions, type Hash } from './stage.ts'
import { attempt, type Call, callOf, type Identity, type KeyedCall, type Task } from './task.ts'
import { reusableResult, storeResult } from './task-results.ts'

/** Deeper than this, tasks that need other tasks are taken to be doing so without end. */
const MAX_DEPTH = 256

/** The handles and keys of the running tasks that wait for a value, outermost first. */
type Callers = readonly (Handle | Hash)[]

export type Services = RunStore | Executor | Files | Events | Settings

/** One walk over a graph. Its tasks run as fibers of the scope, so that one may be awaited by many. */
export const makeEvaluator = Effect.fnUntraced(function* (lost: ReadonlySet<Hash>) {
  const services = yield* Effect.context<Services | Scope.Scope>()
  const [scope, settings, events] = [yield* Effect.scope, yield* Settings, yield* Events]
  const [store, executor, files] = [yield* RunStore, yield* Executor, yield* Files]
  const planned = new Map<Handle, unknown>()
  const walk: Walk = { store, executor, files, events, lost, planned, resolve }
  const values = new Map<Handle | Hash, Deferred.Deferred<unknown, Failure>>()
  const keys = new Map<Handle, Hash>()
  /** By key, the hashes of the outputs that are in the cache. */
  const outputHashes = new Map<Hash | undefined, Hash | undefined>()
  /** A task is made of stages, so a new version of any stage must make every task look at its stages again. */
  const stageVersions = fullHash(allVersions())
  const hasValue = (handle: Handle): boolean => values.has(handle)
  const isPending = (handle: Handle): boolean => {
    const known = values.get(handle)
    return !known || !Deferred.isDoneUnsafe(known)
  }

  function resolve(value: unknown, callers: Callers = []): Effect.Effect<unknown, Failure> {
    return resolveHandles(value, (handle) => evaluate(handle, callers), isPending)
  }

  function once(id: Handle | Hash, callers: Callers, work: Effect.Effect<unknown, Failure>): typeof work {
    // A fiber may be set aside between any two effects, so the look-up and the entry are one step.
    return Effect.suspend(() => {
      const known = values.get(id)
      if (known && callers.includes(id)) return Effect.fail(new GraphError('A node needs its own result.'))
      if (known) return Deferred.await(known)
      const value = Deferred.makeUnsafe<unknown, Failure>()
      values.set(id, value)
      const start = Effect.uninterruptible(Effect.forkIn(Deferred.into(work, value), scope))
      return Effect.andThen(start, Deferred.await(value))
    })
  }

  function evaluate(handle: Handle, callers: Callers = []): Effect.Effect<unknown, Failure> {
    const work = Effect.gen(function* () {
      const origin = originOf(handle)
      if (origin.kind === 'param') return yield* paramValue(origin.name)
      const { task, ...declared } = yield* attempt(origin.task as Task, () => callOf(handle) as Call)
      const { input, parameters: written } = (yield* resolve(declared, callers)) as Call
      const parameters = yield* attempt(task, () => settings.decode(task, written))
      const identity = task.identity && (yield* attempt(task, task.identity))
      const key = yield* attempt(task, () => keyOf(handle, { task, input, parameters }, declared.input, identity))
      keys.set(handle, key)
      const outermost = callers.find(isHandle) ?? handle
      const call = { task, input, parameters, written, handle, key, identity, declared: outermost }
      events.emit({ type: 'keyed', call })
      const id = key + (homes.get(outermost) ?? '')
      const value = yield* once(id, callers, reuseOrRun(call, [...callers, handle, id]))
      events.emit({ type: 'resolved', call, value })
      return value
    })
    return once(handle, callers, work)
  }

  function paramValue(name: string): Effect.Effect<unknown, Failure> {
    if (settings.params.has(name)) return Effect.succeed(settings.params.get(name))
    const remedy = 'Pass it to the node in its input or parameters.'
    return Effect.fail(new GraphError(`param '${name}' is used only inside a node. ${remedy}`))
  }

  function keyOf(handle: Handle, { task, input, parameters }: Call, declaredInput: unknown, identity?: Identity): Hash {
    const key = fullHash([task.name, task.version ?? 1, stageVersions, abridge(declaredInput, input), parameters])
    // Such code may look at the order of an object's keys, which packing keeps. Unknown code equals no other.
    return identity ? fullHash([key, identity.code ?? serialOf(handle), pack([input, parameters])]) : key
  }

  /** An input with each handle's value replaced by its hash, so that a large value is hashed only once. */
  function abridge(declared: unknown, resolved: unknown): unknown {
    if (isHandle(declared)) return outputHashes.get(keys.get(declared)) ?? fullHash(resolved)
    if (handlesIn(declared).length === 0) return fullHash(resolved)
    const parts = Object.entries(Object(declared)).map(([name, part]) => [name, abridge(part, Object(resolved)[name])])
    return [Array.isArray(declared), Object.fromEntries(parts)]
  }

  const reuseOrRun = Effect.fnUntraced(function* (call: KeyedCall, callers: Callers) {
    const { task, key, identity } = call
    const isCacheable = task.cached !== false && (!identity || identity.code !== undefined)
    const found = isCacheable ? reusableResult(walk, call) : undefined
    if (found) {
      outputHashes.set(key, found.outputHash)
      events.emit({ type: 'reused', call, record: found })
      return found.output
    }
    yield* executor.admit(task)
    const running = start(call, callers)
    events.emit({ type: 'started', task: running })
    const began = performance.now()
    const output = yield* within(running, task.run ?? task.describe, call)
    const kept = running.context.work.recordOwnArtifacts(key)
    const seconds = (performance.now() - began) / 1000
    events.emit({ type: 'finished', task: running, seconds, kept })
    // The key holds none of what the task asked for while running, so all of that must be cached too.
    const needed = declaredHandles(running.needed)
    if (!isCacheable || !running.isCached || !needed.every((other) => outputHashes.has(keys.get(other)))) return output
    const calls = needed.map((other) => ({ task: callOf(other)?.task as Task, key: keys.get(other) as Hash }))
    const record = yield* attempt(task, () => storeResult(running, { key, output, kept, seconds }, calls))
    outputHashes.set(key, record.outputHash)
    events.emit({ type: 'stored', task: running, record })
    return record.output
  })

  function start(call: RunningTask['call'], callers: Callers): RunningTask {
    return new RunningTask(call, walk, (other) => {
      const check = attempt(call.task, () => {
        if (callers.length > 2 * MAX_DEPTH) throw new GraphError(`Nodes need each other more than ${MAX_DEPTH} deep.`)
        settings.check(other)
        events.emit({ type: 'needed', handle: other })
      })
      return Effect.andThen(check, evaluate(other, callers))
    })
  }

  /** Calls one of a task's functions, with the run's services. */
  const within = (running: RunningTask, body: Task['run'], call: Call): Effect.Effect<unknown, Failure> =>
    attempt(call.task, () => body?.(call.input, call.parameters, running.context)).pipe(
      Effect.ensuring(Effect.sync(() => running.absorbOwn())),
      Effect.provideService(CurrentTask, running),
      Effect.provideContext(services),
    )

  /** Describes the tasks that `value` needs, inputs first, so that a mistake shows before the long work. */
  const describe = (value: unknown): Effect.Effect<void, Failure> =>
    Effect.forEach(handlesIn(value), describeOne, { discard: true })

  const describeOne = Effect.fnUntraced(function* (handle: Handle) {
    if (planned.has(handle)) return
    planned.set(handle, undefined)
    const call = callOf(handle)
    if (!call) return void planned.set(handle, yield* evaluate(handle))
    const { task, input, parameters } = call
    yield* describe([input, parameters])
    const isKnown = task.run ? (other: Handle): boolean => planned.get(other) !== undefined : hasValue
    if (!task.describe || !handlesIn(parameters).every(hasValue) || !handlesIn(input).every(isKnown)) return
    if (!task.run) return void planned.set(handle, yield* evaluate(handle))
    const known = mapHandles({ input, parameters }, (other) => planned.get(other)) as Call
    const decoded = {
      task,
      input: known.input,
      parameters: yield* attempt(task, () => settings.decode(task, known.parameters)),
    }
    planned.set(handle, yield* within(start({ task, handle, declared: handle }, []), task.describe, decoded))
  })

  return { planned: walk.planned, hasValue, describe, resolve: walk.resolve }
})

export type Evaluator = Effect.Success<ReturnType<typeof makeEvaluator>>

/** Gives `value` with each handle in it replaced by its result. They are all started at once. */
export function resolveHandles<E>(
  value: unknown,
  resultOf: (handle: Handle) => Effect.Effect<unknown, E>,
  isPending: (handle: Handle) => boolean = () => true,
): Effect.Effect<unknown, E> {
  const handles = handlesIn(value)
  const concurrency = handles.filter(isPending).length > 1 ? 'unbounded' : 1
  return Effect.map(Effect.forEach(handles, resultOf, { concurrency }), (inOrder) => {
    let next = 0
    return mapHandles(value, () => inOrder[next++])
  })
}

const serials = new WeakMap<Handle, number>()
let serialCount = 0

/** A number that no other handle has. */
export function serialOf(handle: Handle): number {
  if (!serials.has(handle)) serials.set(handle, serialCount++)
  return serials.get(handle) as number
}
