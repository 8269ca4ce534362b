import { lastAtMost } from '../../../lists.ts'
import { AipsReader } from '../aipsio.ts'
import { viewOf } from '../bits.ts'
import { type ByteFile, damaged } from '../byte-file.ts'
import type { ColumnDescription } from '../description.ts'
import { type Numbers, sizeOf, storedBytes, TYPES, type ValueArray, type ValueType } from '../values.ts'
import { directOrIndirect } from './array-file.ts'
import {
  BUCKETS_START,
  type ColumnCells,
  checkRowCount,
  copyValues,
  fixedShape,
  type Manager,
  type ManagerContext,
} from './manager.ts'

/** Where one column changes within a bucket: the rows, counted from the bucket's first, and the values' offsets. */
interface BucketChanges {
  readonly place: number
  readonly data: Buffer
  readonly rows: Numbers
  readonly offsets: Numbers
}

/** A bucket's first word is where its index starts; these bits of it say that row numbers have 64 bits. */
const WIDE_ROWS = 0xf0000000

type ScalarReader = (view: DataView, offset: number, little: boolean) => number

/** The types of a MeasurementSet's ids and times, which are read without a temporary array. */
const SCALAR_READERS: Partial<Record<ValueType, ScalarReader>> = {
  bool: (view, offset) => view.getUint8(offset) & 1,
  int: (view, offset, little) => view.getInt32(offset, little),
  double: (view, offset, little) => view.getFloat64(offset, little),
}

function readLayout(file: ByteFile, bigEndian: boolean): { bucketSize: number; starts: Numbers; buckets: Numbers } {
  const header = new AipsReader(file.path, file.read(0, BUCKETS_START), bigEndian)
  const [bucketSize, bucketCount] = header.object('IncrementalStMan', (version) => {
    if (version >= 5) header.bool()
    return [header.uint(), header.uint()]
  })
  const indexStart = BUCKETS_START + bucketSize * bucketCount
  file.require(indexStart, 1)
  const reader = new AipsReader(file.path, file.read(indexStart, file.size - indexStart), bigEndian)
  return reader.object('ISMIndex', (version) => {
    const used = reader.uint()
    const starts = reader.block(version > 1 ? 'int64' : 'uint').subarray(0, used + 1)
    const buckets = reader.block().subarray(0, used)
    if (starts.length <= used || buckets.length < used || starts[0] !== 0) reader.fail('its index is too short')
    for (let place = 0; place < used; place++) {
      if (starts[place + 1] < starts[place] || buckets[place] >= bucketCount) reader.fail('its index is out of order')
    }
    return { bucketSize, starts, buckets }
  })
}

/** IncrementalStMan: a value is stored only for the row at which it changes, and at the start of each bucket. */
export function openIncremental(context: ManagerContext): Manager {
  const { bigEndian, columns } = context
  const file = context.open('')
  const { bucketSize, starts, buckets } = readLayout(file, bigEndian)
  checkRowCount(file.path, starts[buckets.length], context)
  let loaded: { place: number; bytes: Buffer } | undefined

  function readChanges(place: number, number: number): BucketChanges {
    if (loaded?.place !== place) {
      loaded = { place, bytes: file.read(BUCKETS_START + buckets[place] * bucketSize, bucketSize) }
    }
    const reader = new AipsReader(file.path, loaded.bytes, bigEndian)
    const word = reader.uint()
    const rowType = word & WIDE_ROWS ? 'int64' : 'uint'
    const data = reader.take((word & ~WIDE_ROWS) - 4)
    for (let earlier = 0; earlier < number; earlier++) reader.skip(reader.uint() * (TYPES[rowType].bytes + 4))
    const count = reader.uint()
    const rows = reader.values(rowType, count) as Numbers
    let ordered = rows[0] === 0
    for (let change = 1; change < count; change++) ordered &&= rows[change] > rows[change - 1]
    if (!ordered) reader.fail('the rows of a bucket are out of order')
    return { place, data, rows, offsets: reader.values('uint', count) as Numbers }
  }

  function decode(type: ValueType, size: number, stored: Buffer): ValueArray {
    const reader = new AipsReader(file.path, stored, bigEndian)
    if (type !== 'string') return reader.values(type, size)
    const length = reader.uint() - 4
    return size === 1 ? [reader.take(length).toString()] : reader.values(type, size)
  }

  function directCells(number: number, column: ColumnDescription): ColumnCells {
    const { type } = column
    const size = sizeOf(column.shape ?? [])
    const width = size * TYPES[type].parts
    const bytes = storedBytes(type === 'string' ? 'uint' : type, size)
    if (bytes > bucketSize) throw damaged(file.path, `its column ${column.name} does not fit its buckets`)
    const readScalar = size === 1 ? SCALAR_READERS[type] : undefined
    let changes: BucketChanges | undefined

    /** Reads rows `from` up to `to` of a bucket. Its row 0 would go to `into[base]`. */
    function expand(
      { data, rows, offsets }: BucketChanges,
      from: number,
      to: number,
      into: ValueArray,
      base: number,
    ): void {
      const view = viewOf(data)
      for (let change = lastAtMost(rows, from), row = from; row < to; change++) {
        const end = change + 1 < rows.length ? Math.min(rows[change + 1], to) : to
        if (offsets[change] + bytes > data.length) throw damaged(file.path, 'a value lies outside its bucket')
        if (readScalar) {
          const value = readScalar(view, offsets[change], !bigEndian)
          if (end === row + 1) into[base + row] = value
          else (into as Numbers).fill(value, base + row, base + end)
        } else {
          const cell = decode(type, size, data.subarray(offsets[change]))
          for (; row < end; row++) copyValues(cell, 0, width, into, base + row * width)
        }
        row = end
      }
    }

    return {
      shapeAt: fixedShape(column, context),
      read(firstRow, count, _shape, into, at) {
        for (let row = firstRow, place = lastAtMost(starts, row); row < firstRow + count; row = starts[++place]) {
          if (changes?.place !== place) changes = readChanges(place, number)
          const start = starts[place]
          const end = Math.min(firstRow + count, starts[place + 1])
          expand(changes, row - start, end - start, into, at * TYPES[type].parts + (start - firstRow) * width)
        }
      },
    }
  }

  return (column) => {
    const number = columns.indexOf(column)
    return directOrIndirect(context, column, (stored) => directCells(number, stored))
  }
}
