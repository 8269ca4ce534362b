import { join } from 'node:path'
import { INLINE_BYTES, SLOT_BYTES } from '../managers/standard-strings.ts'
import { sizeOf, storedBytes } from '../values.ts'
import { AipsWriter, storedForm } from './aipsio.ts'
import { BucketFile } from './buckets.ts'
import type { NewColumn, Storage } from './description.ts'
import { ArrayHeap, StringHeap } from './heaps.ts'
import { cellOf, type NewCell, type NewRow } from './row.ts'

/** casacore's own choice. It is a multiple of 8, so that a column of bits fills its bytes. */
const ROWS_PER_BUCKET = 32
/** Buckets are at least this large, which leaves room for columns that other programs may add. */
const MIN_BUCKET_BYTES = 4096
const OFFSET_BYTES = 8

const isIndirect = ({ type, axes, shape }: NewColumn): boolean => axes !== 0 && !shape && type !== 'string'

function bytesInBucket(column: NewColumn): number {
  if (column.type === 'string') return SLOT_BYTES * ROWS_PER_BUCKET
  if (isIndirect(column)) return OFFSET_BYTES * ROWS_PER_BUCKET
  return storedBytes(column.type, sizeOf(column.shape ?? []) * ROWS_PER_BUCKET)
}

function putStrings({ axes }: NewColumn, { shape, values }: NewCell, slot: Buffer, heap: StringHeap): void {
  const texts = values as string[]
  const isFilled = 1
  const bytes =
    axes === 0
      ? Buffer.from(texts[0])
      : new AipsWriter().int(shape.length, ...shape, isFilled).values('string', texts).bytes
  slot.writeInt32LE(bytes.length, INLINE_BYTES)
  if (axes === 0 && bytes.length <= INLINE_BYTES) slot.set(bytes)
  else {
    const { bucket, offset } = heap.add(bytes)
    slot.writeInt32LE(bucket, 0)
    slot.writeInt32LE(offset, 4)
  }
}

/** Writes rows with a StandardStMan as they come, holding one bucket of them. */
export function writeStandard(
  folder: string,
  sequence: number,
  columns: readonly NewColumn[],
  rows: Iterable<NewRow>,
): { storage: Storage; rowCount: number } {
  const offsets = [0]
  for (const column of columns) offsets.push(offsets[offsets.length - 1] + bytesInBucket(column))
  const bucket = Buffer.alloc(Math.max(MIN_BUCKET_BYTES, offsets.pop() as number))
  const arrays = columns.some(isIndirect) ? new ArrayHeap(join(folder, `table.f${sequence}i`)) : undefined
  const file = new BucketFile(folder, sequence, bucket.length)
  const strings = new StringHeap(file)
  const buckets: number[] = []

  function put(column: NewColumn, cell: NewCell, start: number, place: number): void {
    const values = cell.values as ArrayLike<number>
    if (column.type === 'string') putStrings(column, cell, bucket.subarray(start + place * SLOT_BYTES), strings)
    else if (arrays && isIndirect(column)) {
      const offset = arrays.add(cell.shape, storedForm(column.type, values))
      bucket.writeBigInt64LE(BigInt(offset), start + place * OFFSET_BYTES)
    } else if (column.type === 'bool') {
      for (let index = 0, bit = place * values.length; index < values.length; index++, bit++) {
        if (values[index]) bucket[start + (bit >> 3)] |= 1 << (bit & 7)
      }
    } else {
      const stored = storedForm(column.type, values)
      bucket.set(stored, start + place * stored.length)
    }
  }

  function flush(): void {
    buckets.push(file.claim())
    file.write(buckets[buckets.length - 1], bucket)
    bucket.fill(0)
  }

  try {
    let rowCount = 0
    for (const row of rows) {
      columns.forEach((column, number) => {
        const value = row[column.name]
        if (value !== undefined) put(column, cellOf(value, column), offsets[number], rowCount % ROWS_PER_BUCKET)
      })
      if (++rowCount % ROWS_PER_BUCKET === 0) flush()
    }
    if (rowCount % ROWS_PER_BUCKET !== 0) flush()
    strings.flush()
    arrays?.finish()
    const index = { columns, offsets, rowCount, rowsPerBucket: ROWS_PER_BUCKET, buckets }
    return { storage: file.finish({ ...index, name: 'StandardStMan', lastStringBucket: strings.last }), rowCount }
  } finally {
    file.close()
  }
}
