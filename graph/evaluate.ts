import * as Deferred from 'effect/Deferred'
import * as Effect from 'effect/Effect'
import type { Hash } from '../cache/hash.ts'
import type { ResultRecord } from '../cache/records.ts'
import { type Call, callOf, declaredHandles, decodeCall } from './calls.ts'
import { TaskContext } from './context.ts'
import { type Failure, GraphError, toFailure } from './errors.ts'
import { type Handle, handlesIn, mapHandles, originOf } from './handle.ts'
import { fullHash } from './keys.ts'
import type { Session } from './session.ts'
import { allStages } from './stage.ts'
import { type AnyTask, type Eventually, spokenName } from './task.ts'
import { emptyTrace, type Trace } from './trace.ts'

const HASH_DIGITS = 32

/** Runs one of a task's functions, whether it is plain, async or an Effect. */
function attempt<Value>(task: AnyTask, body: () => Eventually<Value>): Effect.Effect<Value, Failure> {
  const fail = (thrown: unknown): Effect.Effect<never, Failure> => Effect.fail(toFailure(thrown, spokenName(task)))
  return Effect.suspend((): Effect.Effect<Value, unknown> => {
    const result = body()
    if (Effect.isEffect(result)) return Effect.scoped(result as Effect.Effect<Value, unknown>)
    if (result instanceof Promise) return Effect.tryPromise({ try: () => result, catch: (thrown) => thrown })
    return Effect.succeed(result as Value)
  }).pipe(Effect.catch(fail), Effect.catchDefect(fail))
}

/** Whether a handle's value can change while its declaration stays the same. */
function isVolatile(handle: Handle): boolean {
  return declaredHandles(handle)
    .map(originOf)
    .some((origin) => origin.kind === 'param' || (origin.task as AnyTask).cached === false)
}

/** Finds the values of handles. Each handle, and each recipe, is worked out once however many ask for it. */
export class Evaluator {
  readonly #session: Session
  readonly #values = new Map<Handle | Hash, Deferred.Deferred<unknown, Failure>>()
  readonly #outlines = new Map<Handle, unknown>()
  /** A task is made of stages, so a new version of any stage must make every task look at its stages again. */
  readonly #stageVersions = fullHash(Object.fromEntries(allStages().map(({ name, version }) => [name, version])))

  constructor(session: Session) {
    this.#session = session
  }

  /** Gives `value` with each handle in it replaced by what it stands for. */
  resolve(value: unknown): Effect.Effect<unknown, Failure> {
    const handles = handlesIn(value)
    const values = Effect.forEach(handles, (handle) => this.#evaluate(handle), { concurrency: 'unbounded' })
    return Effect.map(values, (found) => {
      const byHandle = new Map(handles.map((handle, index) => [handle, found[index]]))
      return mapHandles(value, (handle) => byHandle.get(handle))
    })
  }

  /** Runs the light tasks and the outlines of the rest, inputs first, so that a mistake shows before the long work. */
  outline(value: unknown): Effect.Effect<void, Failure> {
    return Effect.forEach(handlesIn(value), (handle) => this.#outlineOne(handle), { discard: true })
  }

  #outlineOne(handle: Handle): Effect.Effect<void, Failure> {
    return Effect.gen({ self: this }, function* () {
      if (this.#outlines.has(handle)) return
      this.#outlines.set(handle, undefined)
      const origin = originOf(handle)
      if (origin.kind === 'param') return void this.#outlines.set(handle, yield* this.#evaluate(handle))
      const { task, input, parameters } = callOf(origin)
      yield* this.outline([input, parameters])
      const hasValue = (other: Handle): boolean => this.#values.has(other)
      if (!handlesIn(parameters).every(hasValue)) return
      if (task.light && handlesIn(input).every(hasValue)) {
        this.#outlines.set(handle, yield* this.#evaluate(handle))
      } else if (task.outline && handlesIn(input).every((other) => this.#outlines.get(other) !== undefined)) {
        const known = (part: unknown): unknown => mapHandles(part, (other) => this.#outlines.get(other))
        const context = this.#context(handle)
        const decoded = yield* attempt(task, () => decodeCall(task, known(parameters) as Call['parameters']))
        this.#outlines.set(handle, yield* attempt(task, () => task.outline?.(known(input), decoded, context)))
        context.settle()
      }
    })
  }

  #once(id: Handle | Hash, work: Effect.Effect<unknown, Failure>): Effect.Effect<unknown, Failure> {
    // A fiber may be set aside between any two effects, so the look-up and the entry are one step.
    return Effect.suspend(() => {
      const known = this.#values.get(id)
      if (known) return Deferred.await(known)
      const value = Deferred.makeUnsafe<unknown, Failure>()
      this.#values.set(id, value)
      const start = Effect.uninterruptible(Effect.forkIn(Deferred.into(work, value), this.#session.scope))
      return Effect.andThen(start, Deferred.await(value))
    })
  }

  #evaluate(handle: Handle): Effect.Effect<unknown, Failure> {
    return this.#once(
      handle,
      Effect.gen({ self: this }, function* () {
        const origin = originOf(handle)
        if (origin.kind === 'param') {
          if (this.#session.params.has(origin.name)) return this.#session.params.get(origin.name)
          return yield* Effect.fail(new GraphError(`param '${origin.name}' must be declared outside any running node.`))
        }
        const { task, ...declared } = yield* attempt(origin.task as AnyTask, () => callOf(origin))
        const { input, parameters: given } = (yield* this.resolve(declared)) as Call
        const parameters = yield* attempt(task, () => decodeCall(task, given))
        const identity = yield* attempt(task, () => task.identity?.())
        const key = yield* attempt(task, () =>
          fullHash([task.name, task.version ?? 1, identity, this.#stageVersions, input, parameters]),
        )
        return yield* this.#once(key, this.#obtain(handle, { task, input, parameters }, key))
      }),
    )
  }

  #context(handle: Handle): TaskContext {
    return new TaskContext(this.#session, handle, (other) => this.#evaluate(other))
  }

  #obtain(handle: Handle, { task, input, parameters }: Call, key: Hash): Effect.Effect<unknown, Failure> {
    return Effect.gen({ self: this }, function* () {
      const { shelf, tally, lost, pool } = this.#session
      const record = task.cached === false ? undefined : shelf.result(key)
      // After a loss, a task that has stages or artifacts is walked again, to find the one that must be remade.
      if (record && (lost.size === 0 || (task.counted && record.kept.length === 0 && !record.uses))) {
        tally.add(replay(record, task, key))
        return record.output
      }
      if (task.cached !== false && !task.counted) pool.warm()
      const context = this.#context(handle)
      const start = performance.now()
      const output = yield* attempt(task, () => task.run(input, parameters, context)).pipe(
        Effect.ensuring(Effect.sync(() => context.settle())),
      )
      const seconds = (performance.now() - start) / 1000
      if (task.counted) {
        tally.add({
          ...emptyTrace(),
          visits: [{ stage: task.counted, key, seconds: context.isReused ? undefined : seconds }],
        })
      }
      const kept = context.work.fileOwnArtifacts(key)
      if (task.cached === false || context.needed.some(isVolatile)) return output
      return yield* attempt(task, () => {
        if (task.identity) fullHash(output)
        const uses = [...context.uses].map(([stage, keys]) => [stage, [...keys].join('')])
        return shelf.addResult(key, {
          node: task.name,
          version: String(task.version ?? 1),
          output,
          kept,
          seconds,
          remarks: [...context.remarks.values()],
          uses: uses.length > 0 ? Object.fromEntries(uses) : undefined,
        })
      }).pipe(Effect.tap(Effect.sync(() => void this.#session.flush().catch(() => {}))))
    })
  }
}

/** A remembered task counts as having reused every stage that it was made of. */
function replay(record: ResultRecord, task: AnyTask, key: Hash): Trace {
  const trace = emptyTrace()
  trace.remarks.push(...record.remarks)
  if (task.counted) trace.visits.push({ stage: task.counted, key })
  for (const [stage, keys] of Object.entries(record.uses ?? {})) {
    for (let at = 0; at < keys.length; at += HASH_DIGITS)
      trace.visits.push({ stage, key: keys.slice(at, at + HASH_DIGITS) })
  }
  return trace
}
