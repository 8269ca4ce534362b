import type { WriteBatch } from '../../cache/records.ts'
import type { RemoteInfo } from '../../cache/remote/folder.ts'
import type { Failure, LostArtifact } from '../core/errors.ts'
import type { Trace } from '../core/trace.ts'

/** What a worker thread is started with. */
export interface WorkerSetup {
  readonly folder: string
  readonly remote?: RemoteInfo
  /** V8 flags to set once it has started. */
  readonly flags: readonly string[]
  /** The bytes that it may keep beyond its needs. */
  readonly allowance: number
  /** Holds one of `COMMIT`: what became of the writes that the worker sent on the way. */
  readonly committed: Int32Array
  /** The flags of the gate that it reads the cache through. */
  readonly gate: Int32Array
}

export const COMMIT = { awaited: 0, done: 1, failed: 2 } as const

/** A worker's first message: it has loaded its code and opened the cache. */
export const READY = 'ready'

/** A failure as it crosses threads. */
export interface SentFailure {
  readonly _tag: string
  readonly message: string
  readonly hash?: string
  readonly stack?: string
}

export function toSent(failure: Failure): SentFailure {
  const { stack } = (failure.cause ?? failure) as Error
  return { _tag: failure._tag, message: failure.message, hash: (failure as LostArtifact).hash, stack }
}

/** A worker's writes, sent when a unit ends, and on the way if it is long. */
export interface WorkerMessage {
  readonly batch: WriteBatch
  readonly trace: Trace
  /** Absent while the unit goes on. */
  readonly end?: { readonly output: unknown } | { readonly failure: SentFailure }
}
