import { lastAtMost } from '../../../lists.ts'
import { AipsReader } from '../aipsio.ts'
import { unpackBits } from '../bits.ts'
import { type ByteFile, damaged } from '../byte-file.ts'
import type { ColumnDescription } from '../description.ts'
import { bytesOf, sizeOf, storedBytes, TYPES, toNative } from '../values.ts'
import { directOrIndirect } from './array-file.ts'
import {
  BUCKETS_START,
  type ColumnCells,
  checkRowCount,
  fixedShape,
  type Manager,
  type ManagerContext,
} from './manager.ts'
import { stringCells } from './standard-strings.ts'

/** Which bucket holds which rows, for one group of columns. */
interface BucketIndex {
  /** The first row of each bucket, and then the number of rows. */
  readonly starts: Float64Array
  readonly buckets: ArrayLike<number>
  readonly rowsPerBucket: number
}

/** An index bucket starts with the number of the next, twice, always big-endian. */
export const LINK_BYTES = 8

function readIndex(reader: AipsReader, bucketCount: number): BucketIndex {
  return reader.object('SSMIndex', (version) => {
    const used = reader.uint()
    const rowsPerBucket = reader.uint()
    reader.int()
    reader.defer()
    const lastRows = reader.block(version > 1 ? 'int64' : 'uint')
    const buckets = reader.block()
    if (used > lastRows.length || used > buckets.length) reader.fail('its index is too short')
    const starts = new Float64Array(used + 1)
    for (let place = 0; place < used; place++) {
      starts[place + 1] = lastRows[place] + 1
      const rows = starts[place + 1] - starts[place]
      if (rows < 0 || rows > rowsPerBucket || buckets[place] >= bucketCount) reader.fail('its index is out of order')
    }
    return { starts, buckets, rowsPerBucket }
  })
}

function readLayout(file: ByteFile, bigEndian: boolean): { bucketSize: number; indexes: BucketIndex[] } {
  const header = new AipsReader(file.path, file.read(0, BUCKETS_START), bigEndian)
  return header.object('StandardStMan', (version) => {
    if (version >= 3) header.bool()
    const bucketSize = header.uint()
    const bucketCount = header.uint()
    // The size of casacore's cache, and its list of free buckets.
    header.skip(12)
    const indexBuckets = header.uint()
    let bucket = header.int()
    const offset = (version >= 2 && header.uint()) || LINK_BYTES
    header.int()
    let left = header.uint()
    file.require(BUCKETS_START, bucketCount * bucketSize)
    if (indexBuckets > bucketCount || bucketSize <= offset) header.fail('its index does not fit its buckets')
    const pieces: Buffer[] = []
    while (pieces.length < indexBuckets && left > 0) {
      const length = Math.min(left, bucketSize - offset)
      const bytes = file.read(BUCKETS_START + bucket * bucketSize, offset + length)
      pieces.push(bytes.subarray(offset))
      bucket = bytes.readInt32BE(4)
      left -= length
    }
    const reader = new AipsReader(file.path, Buffer.concat(pieces), bigEndian)
    return { bucketSize, indexes: reader.list(header.uint(), () => readIndex(reader, bucketCount)) }
  })
}

/** StandardStMan: each bucket holds a range of rows, and within it each column's cells lie side by side. */
export function openStandard(context: ManagerContext): Manager {
  const { bigEndian, columns } = context
  const header = new AipsReader(context.descriptionPath, context.header)
  const { offsets, groups } = header.object('SSM', () => {
    header.string()
    return { offsets: header.block(), groups: header.block() }
  })
  const file = context.open('')
  const { bucketSize, indexes } = readLayout(file, bigEndian)

  function directCells(number: number, column: ColumnDescription): ColumnCells {
    const { type } = column
    const size = sizeOf(column.shape ?? [])
    const index: BucketIndex | undefined = indexes[groups[number]]
    if (!index || !(offsets[number] + storedBytes(type, size * index.rowsPerBucket) <= bucketSize)) {
      throw damaged(file.path, `its column ${column.name} does not fit its buckets`)
    }
    const { starts, buckets } = index
    checkRowCount(file.path, starts[starts.length - 1], context)
    const width = size * (TYPES[type].bytes || 1)
    return {
      shapeAt: fixedShape(column, context),
      read(firstRow, count, _shape, into, at) {
        const bytes = bytesOf(type, into, at, count * size)
        for (let done = 0, place = lastAtMost(starts, firstRow); done < count; place++) {
          const skipped = firstRow + done - starts[place]
          const rows = Math.min(count - done, starts[place + 1] - starts[place] - skipped)
          const start = BUCKETS_START + buckets[place] * bucketSize + offsets[number]
          if (type !== 'bool') file.readInto(start + skipped * width, bytes, done * width, rows * width)
          else {
            const part = bytes.subarray(done * width, (done + rows) * width)
            unpackBits(file.peek(start, storedBytes(type, (skipped + rows) * size)), skipped * size, part)
          }
          done += rows
        }
        toNative(type, bytes, bigEndian)
      },
    }
  }

  return (column) => {
    const number = columns.indexOf(column)
    if (column.type === 'string') {
      const slots = (length: number): ColumnCells => directCells(number, { ...column, type: 'uchar', shape: [length] })
      return stringCells({ file, bucketSize, bigEndian }, column, slots)
    }
    return directOrIndirect(context, column, (stored) => directCells(number, stored))
  }
}
