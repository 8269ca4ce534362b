import { Service } from 'effect/Context'
import type * as Effect from 'effect/Effect'
import type { Failure } from '../core/errors.ts'
import type { Unit } from '../core/services.ts'
import type { Hash } from '../core/stage.ts'
import type { Trace } from '../core/trace.ts'

type NodeOutput = Effect.Effect<unknown, Failure>

/** With a queue: gives a user's node to a worker that has its code, and otherwise runs `here`. */
export class RemoteNodes extends Service<
  RemoteNodes,
  { run(code: Hash, unit: Unit, onTrace: (trace: Trace) => void, here: NodeOutput): NodeOutput }
>()('recube/RemoteNodes') {}
