// The executor that runs stages on the calling thread, for work that is too small to start workers for.
import * as Effect from 'effect/Effect'
import { toFailure } from '../core/errors.ts'
import type { Executor } from '../core/services.ts'
import type { StoreView } from '../core/stage.ts'
import { StageRunner } from '../core/stage-runner.ts'
import { emptyTrace } from '../core/trace.ts'

export const inlineExecutor = (view: StoreView): Executor['Service'] => ({
  threads: () => 1,
  admit: () => Effect.void,
  run(stage, { input, lost }, _, onTrace) {
    const call = (): unknown => {
      const trace = emptyTrace()
      const output = new StageRunner(view, trace, new Set(lost)).call(stage, input)
      onTrace(trace)
      return output
    }
    return Effect.try({ try: call, catch: (error) => toFailure(error, stage.name) })
  },
  forEach: (items, one) => Effect.forEach(items, one),
  scratch: (bytes) => Effect.sync(() => ({ memory: new SharedArrayBuffer(bytes) })),
  requireMemory: () => {},
})
