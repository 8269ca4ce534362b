// The messages between a run and its workers. Redis carries the names of stages and their inputs. Outputs and artifacts
// go through the shared store.

import { Packr } from 'msgpackr'
import type { Hash } from '../../cache/hash.ts'
import type { Unit } from '../core/services.ts'
import type { Trace } from '../core/trace.ts'
import type { SentFailure } from '../threads/protocol.ts'

export interface JobUnit {
  readonly unit: Unit
  /** The memory that it needs. */
  readonly bytes: number
  /** The files and folders that the worker must be able to read. */
  readonly paths: readonly string[]
}

export interface UnitResult {
  readonly traces: readonly Trace[]
  readonly end: { readonly output: unknown } | { readonly failure: SentFailure }
}

/** A job's return value. */
export interface JobResult {
  readonly worker: string
  readonly packs: readonly Hash[]
  /** The hash of the encoded answers, which are in the last pack. */
  readonly answers: Hash
  readonly seconds: number
  readonly pushedBytes: number
}

/** Sent as a job's progress, by a worker that cannot see a path and so fails the job. */
export interface MissingPath {
  readonly worker: string
  readonly path: string
}

/** The units of a batch share large parts. With `structuredClone`, each shared part is encoded once. */
const packr = new Packr({ structuredClone: true, copyBuffers: true })

export const encode = (value: unknown): Buffer => Buffer.from(packr.pack(value))
export const decode = <Value>(bytes: Uint8Array): Value => packr.unpack(bytes)

/** The input files and shared scratch folders that a unit's input names. */
export function pathsIn(value: unknown, found: Set<string> = new Set(), seen: Set<object> = new Set()): Set<string> {
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value) || seen.has(value)) return found
  seen.add(value)
  const { path, stamp, pieces } = value as Record<string, unknown>
  if (typeof path === 'string' && (stamp || pieces)) found.add(path)
  else for (const part of Object.values(value)) pathsIn(part, found, seen)
  return found
}
