import { join } from 'node:path'
import { copyFew, viewOf, WORD } from '../bits.ts'
import { INLINE_BYTES, SLOT_BYTES } from '../managers/standard-strings.ts'
import { type AxisLengths, sizeOf, storedBytes, TYPES } from '../values.ts'
import { AipsWriter, storedForm } from './aipsio.ts'
import type { CellRun, RowBatch } from './batch.ts'
import { BucketFile } from './buckets.ts'
import type { NewColumn, Storage } from './description.ts'
import { ArrayHeap, StringHeap } from './heaps.ts'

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

/** Where a table's cells go: its bucket of rows, and the heaps. */
interface Destination {
  readonly bucket: Buffer
  readonly view: DataView
  readonly strings: StringHeap
  readonly arrays?: ArrayHeap
}

/** Writes the cell at `index` in a run, as the row at `place` in the bucket. */
type CellWriter = (index: number, place: number) => void

function stringWriter(
  { axes }: NewColumn,
  shape: AxisLengths,
  texts: readonly string[],
  start: number,
  to: Destination,
): CellWriter {
  const [size, isFilled] = [sizeOf(shape), 1]
  let last: { text?: string; bytes: Buffer } = { bytes: Buffer.alloc(0) }
  return (index, place) => {
    if (axes !== 0) {
      const cell = texts.slice(index * size, (index + 1) * size)
      last = { bytes: new AipsWriter().int(shape.length, ...shape, isFilled).values('string', cell).bytes }
    } else if (texts[index] !== last.text) last = { text: texts[index], bytes: Buffer.from(texts[index]) }
    const [{ bytes }, slot] = [last, start + place * SLOT_BYTES]
    to.view.setInt32(slot + INLINE_BYTES, bytes.length, true)
    if (axes === 0 && bytes.length <= INLINE_BYTES) copyFew(bytes, 0, bytes.length, to.bucket, slot)
    else {
      const { bucket, offset } = to.strings.add(bytes)
      to.view.setInt32(slot, bucket, true)
      to.view.setInt32(slot + 4, offset, true)
    }
  }
}

/** `start` is where the column lies in a bucket. */
function cellWriter(column: NewColumn, { rows, shape, values }: CellRun, start: number, to: Destination): CellWriter {
  if (!shape) return () => {}
  const { name, type } = column
  const { bucket, view, arrays } = to
  const size = sizeOf(column.shape ?? shape)
  if (values.length !== rows * size * TYPES[type].parts)
    throw new Error(`A cell of ${name} has ${values.length / rows} values, not ${size * TYPES[type].parts}.`)
  if (type === 'string') return stringWriter(column, shape, values as string[], start, to)
  const numbers = values as ArrayLike<number>
  const isInHeap = arrays && isIndirect(column)
  if (type === 'bool' && !isInHeap) {
    return (index, place) => {
      for (let at = index * size, bit = place * size; at < (index + 1) * size; at++, bit++) {
        if (numbers[at]) bucket[start + (bit >> 3)] |= 1 << (bit & 7)
      }
    }
  }
  const width = storedBytes(type, size)
  const stored = type === 'bool' ? bitsOfCells(numbers, rows, size) : storedForm(type, numbers)
  if (!isInHeap) return (index, place) => copyFew(stored, index * width, width, bucket, start + place * width)
  return (index, place) => {
    const offset = arrays.add(shape, stored, index * width, width)
    view.setUint32(start + place * OFFSET_BYTES, offset % WORD, true)
    view.setUint32(start + place * OFFSET_BYTES + 4, Math.floor(offset / WORD), true)
  }
}

/** Each cell starts a new byte. */
const bitsOfCells = (values: ArrayLike<number>, rows: number, size: number): Uint8Array =>
  Buffer.concat(
    Array.from({ length: rows }, (_, row) =>
      storedForm('bool', Array.prototype.slice.call(values, row * size, (row + 1) * size)),
    ),
  )

/** Gives a function that writes a column's next cell, as the row at `place` in the bucket. */
function columnWriter(
  column: NewColumn,
  runs: readonly CellRun[],
  start: number,
  to: Destination,
): (place: number) => void {
  let [run, index, rows] = [0, 0, 0]
  let write: CellWriter
  return (place) => {
    if (index === rows) {
      write = cellWriter(column, runs[run], start, to)
      rows = runs[run++].rows
      index = 0
    }
    write(index++, place)
  }
}

/** Writes rows with a StandardStMan as they come, holding one bucket of them. */
export function writeStandard(
  folder: string,
  sequence: number,
  columns: readonly NewColumn[],
  batches: Iterable<RowBatch>,
): { storage: Storage; rowCount: number } {
  const offsets = [0]
  for (const column of columns) offsets.push(offsets[offsets.length - 1] + bytesInBucket(column))
  const bucket = Buffer.alloc(Math.max(MIN_BUCKET_BYTES, offsets.pop() as number))
  const arrays = columns.some(isIndirect) ? new ArrayHeap(join(folder, `table.f${sequence}i`)) : undefined
  const file = new BucketFile(folder, sequence, bucket.length)
  const strings = new StringHeap(file)
  const buckets: number[] = []
  const to = { bucket, view: viewOf(bucket), strings, arrays }

  function flush(): void {
    buckets.push(file.claim())
    file.write(buckets[buckets.length - 1], bucket)
    bucket.fill(0)
  }

  try {
    let rowCount = 0
    for (const batch of batches) {
      const writers = columns.flatMap((column, number) => {
        const runs = batch.columns.get(column.name)?.runs
        return runs ? columnWriter(column, runs, offsets[number], to) : []
      })
      for (let row = 0; row < batch.rows; row++) {
        for (const write of writers) write(rowCount % ROWS_PER_BUCKET)
        if (++rowCount % ROWS_PER_BUCKET === 0) flush()
      }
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
