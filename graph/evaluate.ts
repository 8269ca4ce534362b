import * as Deferred from 'effect/Deferred'
import * as Effect from 'effect/Effect'
import { type Hash, splitHashes } from '../cache/hash.ts'
import { pack } from '../cache/pack.ts'
import type { ResultRecord } from '../cache/records.ts'
import type { TaskResult } from '../cache/runs.ts'
import { type Call, callOf, checkParameters, declaredHandles, decodeCall } from './calls.ts'
import { TaskContext } from './context.ts'
import { type Failure, GraphError, RunError, toFailure } from './errors.ts'
import { forecastMemory } from './forecast.ts'
import { type Handle, handlesIn, isHandle, mapHandles, originOf } from './handle.ts'
import { fullHash } from './keys.ts'
import { followersOfWriters, possibleReaders } from './late-readers.ts'
import type { Session } from './session.ts'
import { allVersions } from './stage.ts'
import { type AnyTask, asEffect, type Eventually, type Identity, labelOf, spokenName, taskOf } from './task.ts'
import { emptyTrace, type Trace } from './trace.ts'
import { Workbench } from './workbench.ts'

/** Deeper than this, nodes that need other nodes are taken to be doing so without end. */
const MOST_DEPTH = 256

/** What is worked out once: a handle, and the recipe that it turns out to have. */
type Step = Handle | Hash

/** In a plan: the value would have to be computed. */
class NotComputed extends RunError {}

/** Runs one of a task's functions, whether it is plain, async or an Effect. */
function attempt<Value>(task: AnyTask, body: () => Eventually<Value>): Effect.Effect<Value, Failure> {
  const fail = (thrown: unknown): Effect.Effect<never, Failure> => Effect.fail(toFailure(thrown, spokenName(task)))
  return asEffect(body).pipe(Effect.catch(fail), Effect.catchDefect(fail))
}

/** Finds the values of handles. Each handle, and each recipe, is worked out once however many ask for it. */
export class Evaluator {
  readonly #session: Session
  readonly #values = new Map<Step, Deferred.Deferred<unknown, Failure>>()
  readonly #keys = new Map<Handle, Hash>()
  /** The hashes of the outputs that are in the cache, by key. */
  readonly #remembered = new Map<Hash, Hash | undefined>()
  readonly #identified = new Set<AnyTask>()
  readonly #outlines = new Map<Handle, unknown>()
  /** Done once a running node has asked for an export, which then must not wait for that node. */
  readonly #asksForExport = Deferred.makeUnsafe<void>()
  /** A task is made of stages, so a new version of any stage must make every task look at its stages again. */
  readonly #stageVersions = fullHash(allVersions())

  constructor(session: Session) {
    this.#session = session
  }

  /** Gives `value` with each handle in it replaced by what it stands for. */
  resolve(value: unknown, callers: readonly Step[] = []): Effect.Effect<unknown, Failure> {
    const handles = handlesIn(value)
    const values = Effect.forEach(handles, (handle) => this.#evaluate(handle, callers), { concurrency: 'unbounded' })
    return Effect.map(values, (found) => {
      const byHandle = new Map(handles.map((handle, index) => [handle, found[index]]))
      return mapHandles(value, (handle) => byHandle.get(handle))
    })
  }

  /** Outlines the targets, and then refuses them if they cannot fit the memory budget. */
  prepare(targets: unknown): Effect.Effect<void, Failure> {
    const { pool, shelf, lost } = this.#session
    const outlined = { outlines: this.#outlines, hasValue: (handle: Handle): boolean => this.#values.has(handle) }
    const forecast = Effect.try({
      try: () => forecastMemory(outlined, new Workbench(shelf, emptyTrace(), lost), pool.budget),
      catch: (error) => toFailure(error, 'The run'),
    })
    return Effect.suspend(() => {
      pool.budget.gather()
      return Effect.andThen(this.outline(targets), forecast)
    })
  }

  /** Runs the light tasks and the outlines of the rest, inputs first, so that a mistake shows before the long work. */
  outline(value: unknown): Effect.Effect<void, Failure> {
    return Effect.forEach(handlesIn(value), (handle) => this.#outlineOne(handle), { discard: true })
  }

  /**
   * For a plan, inputs first: enters a handle in the history, and gives its value if the cache or a light task can.
   * @param known The values that it has given so far.
   */
  foresee(handle: Handle, known: ReadonlyMap<Handle, unknown>): Effect.Effect<{ value: unknown } | undefined, Failure> {
    return Effect.gen({ self: this }, function* () {
      const origin = originOf(handle)
      const isKnown = (part: unknown): boolean => handlesIn(part).every((other) => known.has(other))
      const call = origin.kind === 'task' ? callOf(origin) : undefined
      if (!call || isKnown([call.input, call.parameters])) {
        return yield* Effect.catch(
          Effect.map(this.#evaluate(handle), (value) => ({ value })),
          (failure) =>
            failure instanceof NotComputed || failure._tag === 'LostArtifact'
              ? Effect.succeed(undefined)
              : Effect.fail(failure),
        )
      }
      // Its key depends on what is not computed, so it gets a stand-in, and only the parameters that are known.
      const { task, input, parameters: declared } = call
      const names = (task.reads ?? Object.keys(task.parameters ?? declared)) as string[]
      const reads = names.filter((name) => isKnown(declared[name]))
      const written = Object.fromEntries(reads.map((name) => [name, declared[name]]))
      const given = mapHandles(written, (other) => known.get(other)) as Call['parameters']
      const parameters = yield* attempt(task, () => decodeCall({ ...task, reads }, given))
      const identity = task.identity && (yield* attempt(task, task.identity))
      // Equal calls get equal stand-ins, as they will get equal keys.
      const standIns = mapHandles([input, declared], (other) => this.#keys.get(other) ?? known.get(other))
      const key = fullHash(['unknown', task.name, identity && (identity.code ?? serialOf(handle)), standIns])
      this.#keys.set(handle, key)
      this.#begin(handle, key, { task, input, parameters }, given, identity)
      return undefined
    })
  }

  #begin(handle: Handle, key: Hash, call: Call, given: Call['parameters'], identity: Identity | undefined): void {
    const { input, parameters } = callOf(originOf(handle) as Parameters<typeof callOf>[0])
    const keysIn = (part: unknown): Hash[] => handlesIn(part).flatMap((other) => this.#keys.get(other) ?? [])
    const literal = mapHandles(input, (other) => {
      const origin = originOf(other)
      return origin.kind === 'param' ? this.#session.params.get(origin.name) : null
    })
    this.#session.history.begin(
      handle,
      key,
      { ...call, input: literal },
      given,
      { sources: keysIn(input), inputs: keysIn([input, parameters]) },
      identity,
    )
  }

  #outlineOne(handle: Handle): Effect.Effect<void, Failure> {
    return Effect.gen({ self: this }, function* () {
      if (this.#outlines.has(handle)) return
      this.#outlines.set(handle, undefined)
      this.#session.planned.add(handle)
      const origin = originOf(handle)
      if (origin.kind === 'param') return void this.#outlines.set(handle, yield* this.#evaluate(handle))
      const { task, input, parameters } = callOf(origin)
      yield* this.outline([input, parameters])
      // Every user's node is looked at before any runs, so that one which writes what another reads is known.
      if (task.identity && !this.#identified.has(task)) yield* attempt(task, task.identity)
      this.#identified.add(task)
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

  #once(id: Step, callers: readonly Step[], work: Effect.Effect<unknown, Failure>): Effect.Effect<unknown, Failure> {
    // A fiber may be set aside between any two effects, so the look-up and the entry are one step.
    return Effect.suspend(() => {
      const known = this.#values.get(id)
      if (known && callers.includes(id)) return Effect.fail(new GraphError('A node needs its own result.'))
      if (known) return Deferred.await(known)
      const value = Deferred.makeUnsafe<unknown, Failure>()
      this.#values.set(id, value)
      const start = Effect.uninterruptible(Effect.forkIn(Deferred.into(work, value), this.#session.scope))
      return Effect.andThen(start, Deferred.await(value))
    })
  }

  /** @param callers The running tasks that wait for this handle. */
  #evaluate(handle: Handle, callers: readonly Step[] = []): Effect.Effect<unknown, Failure> {
    const work = Effect.gen({ self: this }, function* () {
      const origin = originOf(handle)
      if (origin.kind === 'param') {
        if (this.#session.params.has(origin.name)) return this.#session.params.get(origin.name)
        const remedy = 'Pass it to the node in its input or parameters.'
        return yield* Effect.fail(new GraphError(`param '${origin.name}' is used only inside a node. ${remedy}`))
      }
      const { task, ...declared } = yield* attempt(origin.task as AnyTask, () => callOf(origin))
      const { input, parameters: given } = (yield* this.resolve(declared, callers)) as Call
      const call = { task, input, parameters: yield* attempt(task, () => decodeCall(task, given)) }
      const identity = task.identity && (yield* attempt(task, task.identity))
      const key = yield* attempt(task, () => this.#keyOf(handle, call, this.#abridge(declared.input, input), identity))
      this.#keys.set(handle, key)
      this.#begin(handle, key, call, given, identity)
      const { observer, history, flush } = this.#session
      observer?.began(key, history)
      const value = yield* this.#once(
        key,
        callers,
        this.#obtain(handle, call, key, identity, [...callers, handle, key]),
      )
      if (task.facts) history.conclude(key, task.facts(value))
      if (observer)
        flush().then(
          () => observer.ended(key, handle, value),
          () => {},
        )
      return value
    })
    return this.#once(handle, callers, work)
  }

  /** A resolved input with each handle's value replaced by its hash, so that a large value is hashed only once. */
  #abridge(declared: unknown, resolved: unknown): unknown {
    if (isHandle(declared)) return this.#remembered.get(this.#keys.get(declared) ?? '') ?? fullHash(resolved)
    if (handlesIn(declared).length === 0) return fullHash(resolved)
    const parts = Object.entries(declared as object).map(([name, part]) => [
      name,
      this.#abridge(part, Reflect.get(resolved as object, name)),
    ])
    return [Array.isArray(declared), Object.fromEntries(parts)]
  }

  #keyOf(handle: Handle, { task, input, parameters }: Call, abridged: unknown, identity: Identity | undefined): Hash {
    const key = fullHash([task.name, task.version ?? 1, this.#stageVersions, abridged, parameters])
    if (!identity) return key
    // A user's code can see the order of an object's keys. Where the code is unknown, no two handles are the same.
    return fullHash([key, identity.code ?? serialOf(handle), pack([input, parameters])])
  }

  #context(handle: Handle, callers: readonly Step[] = []): TaskContext {
    const need = (other: Handle): Effect.Effect<unknown, Failure> => {
      const check = attempt(taskOf(handle), () => {
        if (callers.length > 2 * MOST_DEPTH) throw new GraphError(`Nodes need each other more than ${MOST_DEPTH} deep.`)
        checkParameters(declaredHandles(other), this.#session.params)
        if (followersOfWriters(other).size > 0) Deferred.doneUnsafe(this.#asksForExport, Effect.void)
      })
      return Effect.andThen(check, this.#evaluate(other, callers))
    }
    const awaitReaders = Effect.suspend(() => {
      const readers = Effect.asVoid(this.resolve(possibleReaders([...this.#session.planned])))
      return Effect.raceFirst(readers, Deferred.await(this.#asksForExport))
    })
    return new TaskContext(this.#session, handle, {
      declared: declaredOf(handle, callers),
      evaluate: need,
      awaitReaders,
    })
  }

  /** Whether a handle's value can change while its declaration stays the same. */
  #isVolatile(handle: Handle): boolean {
    return declaredHandles(handle).some((part) => !this.#remembered.has(this.#keys.get(part) ?? ''))
  }

  #obtain(
    handle: Handle,
    { task, input, parameters }: Call,
    key: Hash,
    identity: Identity | undefined,
    callers: readonly Step[],
  ): Effect.Effect<unknown, Failure> {
    return Effect.gen({ self: this }, function* () {
      const { shelf, tally, history, lost, pool, sharing, subjects, files, flush } = this.#session
      const isCached = task.cached !== false && (!identity || identity.code !== undefined)
      this.#session.store.lease?.use([key])
      const record: TaskResult | undefined = isCached ? shelf.result(key) : undefined
      // After a loss, a task that has stages or artifacts is walked again, to find the one that must be remade.
      if (record && (lost.size === 0 || (task.counted && record.kept.length === 0 && !record.uses))) {
        tally.add(replay(record, task, key), () => subjects.of(declaredOf(handle, callers)))
        sharing?.use([key])
        this.#remembered.set(key, record.outputHash)
        history.end(key, { outputHash: record.outputHash, isReused: true }, record)
        return record.output
      }
      const { isPlan } = this.#session
      if (isPlan && (task.writes || !(task.light || task.unspoken || task.delegates)))
        return yield* Effect.fail(new NotComputed(task.name))
      // Only a node that can be cached is known not to write files by itself.
      if (files.isReadOnly && identity && !identity.code) {
        return yield* Effect.fail(
          new RunError(`It would run ${task.name}, which is not cached and so may write files.`),
        )
      }
      if (!isPlan && task.cached !== false && !task.counted) pool.warm()
      // A user's code may hold this thread for long, and what is finished must not wait for it to be committed.
      if (identity) yield* attempt(task, flush)
      const context = this.#context(handle, callers)
      history.watch(key, context)
      const explain = (reason: string): void => context.work.note(`${task.name} is not cached, because ${reason}.`)
      if (identity?.reason) explain(identity.reason)
      const start = performance.now()
      const output = yield* attempt(task, () => task.run(input, parameters, context)).pipe(
        Effect.ensuring(Effect.sync(() => context.settle())),
      )
      const seconds = (performance.now() - start) / 1000
      if (task.counted) {
        const visit = { stage: task.counted, key, seconds: context.isReused ? undefined : seconds }
        tally.add({ ...emptyTrace(), visits: [visit] })
      }
      const own = task.counted && !context.isReused ? { seconds } : {}
      history.end(key, { isReused: false, file: context.file, ...own }, context)
      const after = isCached && task.identity ? yield* attempt(task, task.identity) : identity
      const kept = context.work.fileOwnArtifacts(key)
      sharing?.use(
        [],
        kept.map((hash) => ({ hash, size: shelf.artifact(hash)?.size })),
      )
      if (after?.code !== identity?.code)
        context.markUncached('something outside it that it uses was changed while it ran')
      if (isCached && context.whyUncached) {
        explain(context.whyUncached)
        context.settle()
        return output
      }
      if (!isCached || context.needed.some((other) => this.#isVolatile(other))) return output
      return yield* attempt(task, () => {
        for (const other of declaredHandles(context.needed)) {
          const theirs = this.#keys.get(other) as Hash
          context.absorb(replay(shelf.result(theirs) as ResultRecord, taskOf(other), theirs))
        }
        const uses = [...context.uses].map(([stage, keys]) => [stage, [...keys].join('')])
        const outputHash = fullHash(output)
        if (!shelf.artifact(outputHash)) shelf.addArtifact(outputHash, { size: 0, maker: key, kept: false })
        const result: TaskResult = {
          node: task.name,
          label: labelOf(task),
          version: String(task.version ?? 1),
          output,
          outputHash,
          spelt: context.spelt,
          sightings: context.sightings,
          kept,
          seconds,
          remarks: [...context.remarks.values()],
          uses: uses.length + context.needed.length > 0 ? Object.fromEntries(uses) : undefined,
        }
        const stored = shelf.addResult(key, result)
        sharing?.use([key])
        this.#remembered.set(key, outputHash)
        history.end(key, { outputHash, isReused: false }, context)
        // A failure to write is met again by the run's last flush.
        flush().catch(() => {})
        return stored
      })
    })
  }
}

/** The outermost of the tasks that asked for a handle while they ran. */
const declaredOf = (handle: Handle, callers: readonly Step[]): Handle => callers.find(isHandle) ?? handle

const serials = new WeakMap<Handle, number>()
let serialCount = 0

function serialOf(handle: Handle): number {
  if (!serials.has(handle)) serials.set(handle, serialCount++)
  return serials.get(handle) as number
}

/** A remembered task counts as having reused every stage that it was made of. */
function replay(record: ResultRecord, task: AnyTask, key: Hash): Trace {
  const trace = emptyTrace()
  trace.remarks.push(...record.remarks)
  if (task.counted) trace.visits.push({ stage: task.counted, key })
  for (const [stage, keys] of Object.entries(record.uses ?? {})) {
    for (const used of splitHashes(keys)) trace.visits.push({ stage, key: used })
  }
  return trace
}
