// The messages between the main thread and its workers.
import type { WriteBatch } from '../../cache/records.ts'
import type { RemoteInfo } from '../../cache/remote/folder.ts'
import type { Bug, Failure, LostArtifact } from '../core/errors.ts'
import type { Trace } from '../core/trace.ts'
import type { TeamSetup } from './team.ts'

/** What a worker thread is started with. */
export interface WorkerSetup {
  readonly folder: string
  readonly remote?: RemoteInfo
  /** V8 flags to set once it has started. */
  readonly flags: readonly string[]
  /** How many bytes of garbage it may keep. */
  readonly allowance: number
  /** Shared memory that counts the writes which it has sent in the middle of a unit, and which are not yet committed. */
  readonly pending: Int32Array
  /** The flags of the gate that it reads the cache through. */
  readonly gate: Int32Array
  readonly team: TeamSetup
  /** Its number among the run's threads. */
  readonly id: number
  /** The main thread's `performance.timeOrigin`, if the run is traced. */
  readonly traceOrigin?: number
}

/** A worker's first message: it has loaded its code and opened the cache. */
export const READY = 'ready'

/** A failure as it crosses threads. */
export interface SentFailure {
  readonly _tag: string
  readonly message: string
  readonly hash?: string
  readonly isBug?: true
  readonly stack?: string
}

export function toSent(failure: Failure): SentFailure {
  const { stack } = (failure.cause ?? failure) as Error
  return {
    _tag: failure._tag,
    message: failure.message,
    hash: (failure as LostArtifact).hash,
    isBug: (failure as Bug).isBug,
    stack,
  }
}

/** A worker's writes. They are sent when a unit ends, and also from time to time during a long one. */
export interface WorkerMessage {
  readonly batch: WriteBatch
  readonly trace: Trace
  /** Absent while the unit goes on. */
  readonly end?: { readonly output: unknown } | { readonly failure: SentFailure }
}
