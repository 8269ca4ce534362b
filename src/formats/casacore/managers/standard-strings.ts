import { AipsReader } from '../aipsio.ts'
import { type ByteFile, damaged } from '../byte-file.ts'
import type { ColumnDescription } from '../description.ts'
import { type AxisLengths, sizeOf, type ValueArray } from '../values.ts'
import { BUCKETS_START, type ColumnCells, copyValues } from './manager.ts'

interface Buckets {
  readonly file: ByteFile
  readonly bucketSize: number
  readonly bigEndian: boolean
}

/** A slot is a bucket, an offset and a length. A string this short takes the place of the first two. */
export const SLOT_BYTES = 12
export const INLINE_BYTES = 8
/** A bucket of strings starts with four big-endian words: a spare, the bytes used, those deleted, the next bucket. */
export const STRING_HEADER = 16
/** The limit on one cell. Empty strings take no room, so a damaged shape cannot be caught by the file's length. */
const MAX_STRINGS = 1 << 24

/** The bytes that a slot points at, which may run on through several buckets. */
function follow({ file, bucketSize, bigEndian }: Buckets, slot: Buffer, isScalar: boolean): Buffer {
  const reader = new AipsReader(file.path, slot, bigEndian)
  let bucket = reader.int()
  let offset = reader.uint()
  const length = reader.uint()
  if (isScalar && length <= INLINE_BYTES) return slot.subarray(0, length)
  file.require(0, length)
  const bytes = Buffer.alloc(length)
  for (let done = 0; done < length; offset = 0) {
    const stored = file.peek(BUCKETS_START + bucket * bucketSize, bucketSize)
    const end = bucketSize > STRING_HEADER ? Math.min(STRING_HEADER + stored.readInt32BE(4), bucketSize) : 0
    if (end < STRING_HEADER + Math.max(offset, 1)) throw damaged(file.path, 'a string lies outside its bucket')
    done += stored.copy(bytes, done, STRING_HEADER + offset, end)
    bucket = stored.readInt32BE(12)
  }
  return bytes
}

/** The text columns of StandardStMan. `slotsOf` gives the column as so many bytes in each row. */
export function stringCells(
  buckets: Buckets,
  column: ColumnDescription,
  slotsOf: (bytes: number) => ColumnCells,
): ColumnCells {
  const isScalar = column.kind === 'scalar'
  const padded = isScalar && column.maxLength > 0
  const width = padded ? column.maxLength : SLOT_BYTES
  const slots = slotsOf(width)

  function slotsAt(firstRow: number, count: number): Buffer {
    const bytes = Buffer.alloc(count * width)
    slots.read(firstRow, count, [width], bytes, 0)
    return bytes
  }

  /** A text is decoded once for all the neighbouring rows that have the same slot. */
  function readScalars(firstRow: number, count: number, into: ValueArray, at: number): void {
    const bytes = slotsAt(firstRow, count)
    for (let row = 0; row < count; row++) {
      let same = 0
      while (row > 0 && same < width && bytes[row * width + same] === bytes[(row - 1) * width + same]) same++
      into[at + row] = same === width ? into[at + row - 1] : scalarIn(bytes.subarray(row * width, (row + 1) * width))
    }
  }

  function scalarIn(slot: Buffer): string {
    if (!padded) return follow(buckets, slot, true).toString()
    return slot.toString('utf8', 0, slot.includes(0) ? slot.indexOf(0) : width)
  }

  function arrayAt(row: number): { shape: AxisLengths | undefined; strings: () => string[] } {
    const bytes = follow(buckets, slotsAt(row, 1), false)
    const reader = new AipsReader(buckets.file.path, bytes)
    const stored = bytes.length > 0
    const shape = column.shape ?? (stored ? reader.list(reader.uint(), () => reader.uint()) : undefined)
    const filled = stored && (column.shape !== undefined || reader.uint() !== 0)
    const size = shape?.length ? sizeOf(shape) : 0
    if (size > MAX_STRINGS) reader.fail(`a cell of ${column.name} has ${size} strings`)
    return {
      shape: shape?.length === 0 ? [0] : shape,
      strings: () => (filled ? reader.list(size, () => reader.string()) : new Array<string>(size).fill('')),
    }
  }

  return {
    shapeAt: (row, limit) => (isScalar ? { shape: [], end: limit } : { shape: arrayAt(row).shape, end: row + 1 }),
    read(firstRow, count, shape, into, at) {
      if (isScalar) return readScalars(firstRow, count, into, at)
      const size = sizeOf(shape)
      for (let index = 0; index < count; index++)
        copyValues(arrayAt(firstRow + index).strings(), 0, size, into, at + index * size)
    },
  }
}
