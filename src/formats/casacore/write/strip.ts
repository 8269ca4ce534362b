import { closeSync, openSync } from 'node:fs'
import { join } from 'node:path'
import { writeAt } from '../../../../system/file.ts'
import { isClear } from '../bits.ts'
import { BUCKETS_START } from '../managers/manager.ts'
import type { Numbers } from '../values.ts'
import { packBits } from './bits.ts'

/** A part of a table's file in which cells of one shape lie one after another. */
export interface FileStrip {
  readonly file: string
  readonly start: number
}

/** Where `reserveStandard` leaves room. */
export const standardStrip = (sequence: number): FileStrip => ({ file: `table.f${sequence}`, start: BUCKETS_START })

/** Where `reserveTiled` leaves room for the shape at this place in its list. */
export const tiledStrip = (sequence: number, shape: number): FileStrip => ({
  file: `table.f${sequence}_TSM${shape + 1}`,
  start: 0,
})

/**
 * Bytes of flags that may also hold bits of another thread's rows. For each file: a position, its set bits, the next
 * position, and so on.
 */
export type SharedBytes = Record<string, number[]>

/** Fills storage that `reserve.ts` has made. The caller must close it. */
export class StripWriter {
  /** The partial bytes that were not written, and must be passed to `writeShared`. */
  readonly shared: SharedBytes = {}
  private readonly folder: string
  private readonly files = new Map<string, number>()

  constructor(folder: string) {
    this.folder = folder
  }

  /** Writes numbers of the column's own type, from the number at place `at` on. Bytes stand for booleans. */
  write({ file, start }: FileStrip, at: number, values: Numbers): void {
    const bytes = new Uint8Array(values.buffer, values.byteOffset, values.byteLength)
    if (isClear(bytes)) return
    if (values instanceof Uint8Array) this.writeBits(file, start + Math.floor(at / 8), at % 8, values)
    else writeAt(this.open(file), bytes, start + at * values.BYTES_PER_ELEMENT)
  }

  /** Merges the partial bytes of all the threads, and writes them. */
  writeShared(parts: readonly SharedBytes[]): void {
    for (const file of new Set(parts.flatMap(Object.keys))) {
      const bytes = new Map<number, number>()
      for (const { [file]: list = [] } of parts) {
        for (let at = 0; at < list.length; at += 2) bytes.set(list[at], (bytes.get(list[at]) ?? 0) | list[at + 1])
      }
      for (const [position, bits] of bytes) writeAt(this.open(file), Uint8Array.of(bits), position)
    }
  }

  close(): void {
    for (const file of this.files.values()) closeSync(file)
    this.files.clear()
  }

  private writeBits(file: string, position: number, shift: number, values: Uint8Array): void {
    const packed = packBits(values, shift)
    const first = shift > 0 ? 1 : 0
    const end = Math.max(first, Math.floor((shift + values.length) / 8))
    writeAt(this.open(file), packed.subarray(first, end), position + first)
    for (const edge of first > 0 ? [0, end] : [end]) {
      if (!packed[edge]) continue
      this.shared[file] ??= []
      this.shared[file].push(position + edge, packed[edge])
    }
  }

  private open(name: string): number {
    // This mode never creates a file, so a job that outlasts an interrupted export leaves nothing behind.
    const file = this.files.get(name) ?? openSync(join(this.folder, name), 'r+')
    this.files.set(name, file)
    return file
  }
}
