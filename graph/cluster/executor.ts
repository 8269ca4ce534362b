// The executor that hands stages to workers on other machines. What they cannot do goes to the local one.
import { add, make } from 'effect/Context'
import * as Effect from 'effect/Effect'
import * as Layer from 'effect/Layer'
import * as Semaphore from 'effect/Semaphore'
import { type RunError, toFailure } from '../core/errors.ts'
import { Executor } from '../core/services.ts'
import { RemoteNodes } from '../user-code/remote-nodes.ts'
import type { DispatcherParts } from './dispatcher.ts'
import { temporaryFolder } from './temporary-folder.ts'

/** Units under way for each thread of the queue's workers: enough to make batches from. */
const UNITS_PER_THREAD = 32

export function queueLayer(parts: DispatcherParts): Layer.Layer<Executor | RemoteNodes, RunError, Executor> {
  // The queue's libraries are large, so they are loaded only if there is a queue.
  const open = Effect.tryPromise({
    try: async () => (await import('./dispatcher.ts')).Dispatcher.open(parts),
    catch: (error) => toFailure(error, 'The queue') as RunError,
  })
  const services = Effect.gen(function* () {
    const local = yield* Executor
    const dispatcher = yield* Effect.acquireRelease(open, (opened) => Effect.promise(() => opened.close()))
    const removals: Promise<void>[] = []
    yield* Effect.addFinalizer(() => Effect.promise(() => Promise.all(removals)))
    const threads = (): number => Math.max(1, dispatcher.workers.threads)
    const executor = Executor.of({
      ...local,
      threads,
      run(stage, unit, memory, onTrace) {
        const here = local.run(stage, unit, memory, onTrace)
        const isOptional = typeof stage.remote === 'function' && stage.remote(unit.input)
        return stage.remote === true || isOptional ? dispatcher.run(unit, memory, { onTrace, here, isOptional }) : here
      },
      forEach: (items, one) =>
        Effect.suspend(() => {
          // Workers come and go, and the number of units under way follows them.
          const gate = Semaphore.makeUnsafe(UNITS_PER_THREAD * threads())
          const resize = Effect.suspend(() => gate.resize(UNITS_PER_THREAD * threads()))
          const gated: typeof one = (item, index) =>
            gate.withPermits(1)(Effect.suspend(() => Effect.tap(one(item, index), resize)))
          return Effect.forEach(items, gated, { concurrency: 'unbounded' })
        }),
      scratch: (bytes, unitBytes, reach) =>
        reach === 'local'
          ? local.scratch(bytes, unitBytes)
          : Effect.map(temporaryFolder(parts.sharing.remote.info, removals), (path) => ({ path, threads: threads() })),
    })
    const nodes = RemoteNodes.of({
      run: (node, unit, onTrace, here) =>
        dispatcher.workers.hasNode(node) ? dispatcher.run(unit, 0, { node, onTrace, here }) : here,
    })
    return add(make(Executor, executor), RemoteNodes, nodes)
  })
  return Layer.effectContext(services)
}
