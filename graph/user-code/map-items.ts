// Runs a user's function on each of many items, in order, with a cached result for each.
//
// A result may be filed only if the function has changed nothing that it uses, or it would depend on the items before
// it. Checking that takes milliseconds, so results wait in batches, and each batch is checked once.
import * as Effect from 'effect/Effect'
import { hashBytes } from '../../cache/hash.ts'
import { withPacked } from '../../cache/pack.ts'
import type { Failure } from '../core/errors.ts'
import type { Stage } from '../core/stage.ts'
import type { OwnRun } from './own-task.ts'

/** A batch ends when it holds this much, or has taken this long, which is the most that an interrupted run loses. */
const [BATCH_BYTES, BATCH_MS] = [32 * 1024 * 1024, 1000]

/** The input of the stage that files one result. `$result` is what the user's function gave. */
export interface FiledItem<Result> {
  readonly key: unknown
  readonly $result?: Result
}

export interface Items<Result, Output> {
  readonly count: number
  /** Turns a result into plain data, keeping any bulk of it as an artifact. */
  readonly stage: Stage<FiledItem<Result>, Output>
  /** What the function is given for every item. It must not change them. */
  readonly parameters: unknown
  /** All that the function can see of an item, but for its index. */
  keyOf(index: number): unknown
  /** A result for which the function did not look at the index holds for an equal item at any index. */
  compute(index: number): { readonly result: Result; readonly bytes: number; readonly usesIndex: boolean }
}

export function mapItems<Result, Output>(own: OwnRun, items: Items<Result, Output>): Effect.Effect<Output[], Failure> {
  const { count, stage, parameters } = items
  const { context, call, walk } = own.running
  const hashParameters = (): string => withPacked(parameters, hashBytes)
  const parametersHash = hashParameters()
  const keyOf = (index: number, usesIndex: boolean): unknown => [
    [call.task.name, call.task.version, own.code, parametersHash],
    items.keyOf(index),
    usesIndex ? index : null,
  ]
  const outputs: Output[] = []
  let batch: (FiledItem<Result> & { readonly index: number })[] = []
  let [next, batchBytes, batchStart] = [0, 0, performance.now()]
  let isCached = own.code !== undefined

  function fileBatch(): void {
    if (batch.length === 0) return
    isCached &&= own.isStillCached()
    if (isCached && hashParameters() !== parametersHash) {
      isCached = false
      own.stopCaching('it changes its parameters')
    }
    for (const { index, ...input } of batch) {
      outputs[index] = isCached ? context.work.call(stage, input) : stage.run(input, context.work)
    }
    batch = []
    batchBytes = 0
  }

  /** Whether the cache has given this item's output. */
  function reuse(index: number): boolean {
    if (!isCached) return false
    const find = (usesIndex: boolean) => context.work.reuse(stage, { key: keyOf(index, usesIndex) })
    const found = find(false) ?? find(true)
    if (!found) return false
    // The items before it may have changed what the function uses.
    fileBatch()
    outputs[index] = found.output
    return isCached
  }

  /** Deals with the next item, and says whether a batch has ended. */
  function advance(): boolean {
    const index = next++
    if (!reuse(index)) {
      const { result, bytes, usesIndex } = items.compute(index)
      batch.push({ index, key: keyOf(index, usesIndex), $result: result })
      batchBytes += bytes
    }
    if (next < count && batchBytes < BATCH_BYTES && performance.now() - batchStart < BATCH_MS) return false
    fileBatch()
    batchStart = performance.now()
    return true
  }

  // Each turn takes the next item, whichever fiber it falls to. After a failure, those that were started take none.
  const turn = Effect.suspend(() => {
    try {
      return next < count && advance() ? walk.store.commit : Effect.void
    } catch (error) {
      next = count
      fileBatch()
      throw error
    }
  })
  return Effect.as(
    context.forEach(Array.from({ length: count }), () => turn, call.task.name),
    outputs,
  )
}
