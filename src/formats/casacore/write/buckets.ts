import { closeSync, openSync } from 'node:fs'
import { join } from 'node:path'
import { writeAt } from '../../../../system/file.ts'
import { BUCKETS_START } from '../managers/manager.ts'
import { LINK_BYTES } from '../managers/standard.ts'
import { AipsWriter } from './aipsio.ts'
import type { NewColumn, Storage } from './description.ts'

/** How many buckets casacore is to keep in memory. */
const CACHED_BUCKETS = 2

/** Where the rows lie among the buckets. */
export interface RowIndex {
  readonly name: string
  readonly columns: readonly NewColumn[]
  /** Where each column starts within a bucket. */
  readonly offsets: readonly number[]
  readonly rowCount: number
  readonly rowsPerBucket: number
  /** The buckets of rows, in order. */
  readonly buckets: readonly number[]
  readonly lastStringBucket: number
}

/** Writes the file of a StandardStMan. The caller must close it. */
export class BucketFile {
  readonly bucketSize: number
  private readonly sequence: number
  private readonly file: number
  private count = 0

  constructor(folder: string, sequence: number, bucketSize: number) {
    this.sequence = sequence
    this.bucketSize = bucketSize
    this.file = openSync(join(folder, `table.f${sequence}`), 'w')
  }

  /** Allocates a bucket, and returns its number. */
  claim(): number {
    return this.count++
  }

  write(bucket: number, bytes: Uint8Array): void {
    writeAt(this.file, bytes, BUCKETS_START + bucket * this.bucketSize)
  }

  /** Writes the index, after all the other buckets, and the header. */
  finish(rows: RowIndex): Storage {
    const index = encodeIndex(rows)
    const first = this.count
    const room = this.bucketSize - LINK_BYTES
    for (let start = 0; start < index.length; start += room) {
      const bucket = this.claim()
      const next = start + room < index.length ? bucket + 1 : -1
      const link = new AipsWriter().int(next, next).bytes
      this.write(bucket, Buffer.concat([link, index.subarray(start, start + room)], this.bucketSize))
    }
    const head = new AipsWriter(false)
    head.object('StandardStMan', 3, () => {
      // No bucket is free, and there is one index, which starts at the usual place in its first bucket.
      head.bool(false).int(this.bucketSize, this.count, CACHED_BUCKETS, 0, -1)
      head.int(this.count - first, first, 0, rows.lastStringBucket, index.length, 1)
    })
    writeAt(this.file, head.bytes, 0)
    const { name, columns, offsets } = rows
    const header = new AipsWriter()
    const indexOfEach = offsets.map(() => 0)
    header.object('SSM', 2, () => header.string(name).block(offsets).block(indexOfEach))
    return { type: 'StandardStMan', name, sequence: this.sequence, columns, header: header.bytes }
  }

  close(): void {
    closeSync(this.file)
  }
}

function encodeIndex({ columns, rowCount, rowsPerBucket, buckets }: RowIndex): Buffer {
  const writer = new AipsWriter(false)
  return writer.object('SSMIndex', 1, () => {
    writer.int(buckets.length, rowsPerBucket, columns.length)
    // An empty map of the free space in a bucket.
    writer.object('SimpleOrderedMap', 1, () => writer.int(0, 0, 1))
    writer.block(buckets.map((_, place) => Math.min((place + 1) * rowsPerBucket, rowCount) - 1)).block(buckets)
  }).bytes
}
