// What travels. Redis carries the names of stages and their inputs; answers and artifacts go through the shared store.

import { Packr } from 'msgpackr'
import type { Hash } from '../../cache/hash.ts'
import type { Unit } from '../core/services.ts'
import type { Trace } from '../core/trace.ts'
import type { SentFailure } from '../threads/protocol.ts'

export interface JobUnit {
  readonly unit: Unit
  /** The memory that it needs. */
  readonly bytes: number
  /** What the worker must be able to see. */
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

/** A job's progress, sent by a worker that has to give it back. */
export interface MissingPath {
  readonly worker: string
  readonly path: string
}

/** The units of a batch share large parts, which are then sent once. */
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
