// A task that runs a user's function. Its results are keyed by that function's code, as well as by its input and parameters.
import { createContext, Script } from 'node:vm'
import * as Effect from 'effect/Effect'
import { pack, unpack } from '../../cache/pack.ts'
import { GraphError, RunError, showValue, toFailure } from '../core/errors.ts'
import { homes, mapHandles } from '../core/handle.ts'
import { fullHash, isRecord } from '../core/keys.ts'
import { CurrentTask, type RunningTask } from '../core/running-task.ts'
import type { Hash } from '../core/stage.ts'
import type { Identity } from '../core/task.ts'
import { defineTask, type TaskFunction } from '../define-task.ts'
import { Claims } from '../files/layer.ts'
import type { Parameters } from '../parameters/parameters.ts'

export interface OwnTask {
  readonly name: string
  readonly version?: number | string
  readonly cached: boolean
  /** The user's function. */
  readonly run: object
}

/** One run of such a task. */
export interface OwnRun {
  readonly running: RunningTask
  /** The folder that the graph's relative paths count from. */
  readonly folder: string
  /** The hash of the user's function. It has none if it cannot be cached. */
  readonly code: Hash | undefined
  /** Looks at the function again, and stops caching if something that it uses has changed since the task began. */
  isStillCached(): boolean
  /** Keeps the result out of the cache, and tells the user. `why` follows "because". */
  stopCaching(why: string): void
}

/** `body` calls the user's function, and must ask `isStillCached` after it has. */
export function defineOwnTask(
  { name, version, cached, run }: OwnTask,
  body: (input: unknown, parameters: unknown, own: OwnRun) => Effect.Effect<unknown, unknown, unknown>,
): TaskFunction<unknown, Parameters, unknown> {
  return defineTask({
    name,
    version,
    reportRow: name,
    // An uncached node is looked at too, so that a node which changes what it reads is not reused.
    identity: () => identify(run).then((identity) => (cached ? identity : {})),
    run: Effect.fnUntraced(function* (input: unknown, parameters: unknown) {
      const [running, { folder: runFolder, isReadOnly }] = [yield* CurrentTask, yield* Claims]
      const folder = homes.get(running.call.declared) ?? runFolder
      const { code, reason } = running.call.identity ?? {}
      // Only a node that can be cached is known not to write files by itself.
      if (isReadOnly && !code)
        return yield* Effect.fail(new RunError(`It would run ${name}, which is not cached and so may write files.`))
      const stopCaching = (why: string): void => {
        running.isCached = false
        running.context.work.note(`${name} is not cached, because ${why}.`)
      }
      const isStillCached = (): boolean => {
        if (!code || !running.isCached) return false
        if (fingerprintOf(run).code !== code) stopCaching('something outside it that it uses was changed while it ran')
        return running.isCached
      }
      if (reason) stopCaching(reason)
      // A user's code may hold this thread for long, and what is finished must not wait for it to be committed.
      yield* running.walk.store.commit
      return yield* body(input, parameters, { running, folder, code, isStillCached, stopCaching })
    }),
  })
}

/** Checks what every task of a user's is given. `wrong` makes the error, from words that follow the function's name. */
export function checkOwnOptions(options: Record<string, unknown>, wrong: (problem: string) => GraphError): void {
  const { name, version = 1, parameters = {}, cached = true } = options
  if (typeof name !== 'string' || !/^\P{C}+$/u.test(name.trim())) throw wrong('needs a name, as one line of text')
  if (!isRecord(parameters)) throw wrong(`takes an object of defaults as parameters, not ${showValue(parameters)}`)
  if (typeof version !== 'string' && typeof version !== 'number') throw wrong('takes a number or text as version')
  if (typeof cached !== 'boolean') throw wrong('takes true or false as cached')
}

/** A copy for a user's code, just as the cache would give it back. */
export const copy = <Value>(value: Value): Value => unpack<Value>(pack(value))

let guard: { script: Script; sandbox: { body?: () => unknown } } | undefined

/** A handler of Ctrl-C would have to wait for a busy node to end, so the node is broken off for it. */
export function breakable<Value>(body: () => Value): Value {
  if (process.listenerCount('SIGINT') === 0) return body()
  guard ??= { script: new Script('body()'), sandbox: createContext({}) }
  guard.sandbox.body = body
  try {
    return guard.script.runInContext(guard.sandbox, { breakOnSigint: true, displayErrors: false })
  } catch (error) {
    if (Object(error).code === 'ERR_SCRIPT_EXECUTION_INTERRUPTED') process.emit('SIGINT', 'SIGINT')
    throw error
  }
}

/** Calls a user's synchronous function, and blames what it throws on `who`. */
export function callOwn<Value>(who: string, body: () => Value): Value {
  try {
    return breakable(body)
  } catch (error) {
    throw toFailure(error, who)
  }
}

/** Throws unless it is plain data, in which there may be handles. */
export function checkOutput(name: string, output: unknown): void {
  try {
    fullHash(mapHandles(output, () => null))
  } catch (error) {
    const problem = (error as Error).message.replace('A node was given, or returned,', '').trim()
    throw new RunError(`${name} returned ${error instanceof GraphError ? problem : 'an object that holds itself.'}`)
  }
}

let fingerprints: typeof import('./fingerprint.ts') | undefined

const notInspected = (error: unknown): Identity => ({
  reason: `this Node cannot inspect its code (${(error as Error).message})`,
})

/** It needs `identify` to have been called. */
function fingerprintOf(run: object): Identity {
  try {
    return fingerprints?.fingerprint(run) ?? {}
  } catch (error) {
    return notInspected(error)
  }
}

/** The parser and the inspector are loaded only by graphs that have nodes of their own. */
export async function identify(run: object): Promise<Identity> {
  try {
    fingerprints ??= await import('./fingerprint.ts')
  } catch (error) {
    return notInspected(error)
  }
  return fingerprintOf(run)
}
