// Where StandardStMan keeps what does not fit among the rows: long strings, and arrays of any shape.

import { appendFileSync, closeSync, openSync, writeFileSync } from 'node:fs'
import { writeAt } from '../../../../system/file.ts'
import { copyFew, viewOf } from '../bits.ts'
import { STRING_HEADER } from '../managers/standard-strings.ts'
import type { AxisLengths } from '../values.ts'
import { AipsWriter } from './aipsio.ts'
import type { BucketFile } from './buckets.ts'

const ARRAYS_HEADER = 16
const ARRAY_ALIGNMENT = 8
const FLUSH_BYTES = 1 << 20

/** The buckets of strings. A string runs on from one into the next. */
export class StringHeap {
  /** The bucket that is being filled, or -1. */
  last = -1
  private readonly file: BucketFile
  private readonly bytes: Buffer
  private end = STRING_HEADER

  constructor(file: BucketFile) {
    this.file = file
    this.bytes = Buffer.alloc(file.bucketSize)
  }

  /** Appends a string, and returns where it starts. */
  add(text: Buffer): { bucket: number; offset: number } {
    if (this.last < 0 || this.end === this.bytes.length) this.nextBucket(false)
    const place = { bucket: this.last, offset: this.end - STRING_HEADER }
    for (let done = 0; done < text.length; ) {
      if (done > 0) this.nextBucket(true)
      const count = text.copy(this.bytes, this.end, done)
      done += count
      this.end += count
    }
    return place
  }

  flush(next = -1): void {
    if (this.last < 0) return
    this.bytes.set(new AipsWriter().int(0, this.end - STRING_HEADER, this.bytes.length - this.end, next).bytes)
    this.file.write(this.last, this.bytes)
  }

  private nextBucket(isContinued: boolean): void {
    const next = this.file.claim()
    this.flush(isContinued ? next : -1)
    this.bytes.fill(0)
    this.last = next
    this.end = STRING_HEADER
  }
}

/** The file of indirect arrays. */
export class ArrayHeap {
  private readonly path: string
  private pending = Buffer.alloc(0)
  private view = viewOf(this.pending)
  private pendingBytes = 0
  private length = ARRAYS_HEADER

  constructor(path: string) {
    this.path = path
    writeFileSync(path, Buffer.alloc(ARRAYS_HEADER))
  }

  /** Appends an array, whose stored bytes are `count` from `from` on, and returns the offset at which it starts. */
  add(shape: AxisLengths, stored: Uint8Array, from: number, count: number): number {
    const [start, heading] = [this.length, 4 + 4 * shape.length]
    const size = ARRAY_ALIGNMENT * Math.ceil((heading + count) / ARRAY_ALIGNMENT)
    if (this.pendingBytes + size > this.pending.length) {
      this.append()
      this.pending = Buffer.alloc(Math.max(size, Math.min(FLUSH_BYTES, 8 * this.length)))
      this.view = viewOf(this.pending)
    }
    const { view, pendingBytes: at } = this
    view.setInt32(at, shape.length, true)
    for (let axis = 0; axis < shape.length; axis++) view.setInt32(at + 4 + 4 * axis, shape[axis], true)
    copyFew(stored, from, count, this.pending, at + heading)
    this.pendingBytes += size
    this.length += size
    return start
  }

  finish(): void {
    this.append()
    const file = openSync(this.path, 'r+')
    try {
      writeAt(file, new AipsWriter(false).int(0).int64(this.length).bytes, 0)
    } finally {
      closeSync(file)
    }
  }

  private append(): void {
    appendFileSync(this.path, this.pending.subarray(0, this.pendingBytes))
    this.pendingBytes = 0
  }
}
