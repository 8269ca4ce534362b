import { AipsReader } from '../aipsio.ts'
import type { ColumnDescription } from '../description.ts'
import { allocate, sizeOf, storedBytes, TYPES, type ValueArray } from '../values.ts'
import { indirectCells, OFFSET_COLUMN } from './array-file.ts'
import {
  type ColumnCells,
  checkRowCount,
  copyValues,
  fixedShape,
  type Manager,
  type ManagerContext,
} from './manager.ts'

/** In place of an offset, it says that one of 64 bits follows. */
const WIDE_OFFSET = 0x80000001

/** Reads a column that was written in pieces. `piece` reads so many rows, after their count of values if it has one. */
function readPieces(reader: AipsReader, rowCount: number, piece: (rows: number, version: number) => void): void {
  reader.object('StManColumnAipsIO', (version) => {
    reader.uint()
    for (let left = rowCount; left > 0; ) {
      const rows = reader.uint() || left
      if (rows > left) reader.fail('a column has more rows than its table')
      piece(rows, version)
      left -= rows
    }
  })
}

function readDirect(reader: AipsReader, { type, kind, shape = [] }: ColumnDescription, rowCount: number): ValueArray {
  const size = sizeOf(shape)
  const start = reader.position
  reader.skip(storedBytes(type === 'string' ? 'uint' : type, size * rowCount))
  reader.position = start
  const values = allocate(type, size * rowCount)
  let at = 0
  const append = (count: number): void => {
    const part = reader.values(type, count)
    copyValues(part, 0, part.length, values, at)
    at += part.length
  }
  if (kind === 'scalar') {
    readPieces(reader, rowCount, (rows) => {
      reader.uint()
      append(rows)
    })
    return values
  }
  reader.object('StManColumnArrayAipsIO', () =>
    readPieces(reader, rowCount, (rows) => {
      reader.uint()
      for (let row = 0; row < rows; row++) append(size)
    }),
  )
  return values
}

function readOffsets(reader: AipsReader, rowCount: number): Float64Array {
  const offsets: number[] = []
  reader.object('StManColumnIndArrayAipsIO', () => {
    reader.skip(8)
    readPieces(reader, rowCount, (rows) => {
      for (let row = 0; row < rows; row++) {
        const offset = reader.uint()
        offsets.push(offset === WIDE_OFFSET ? reader.int64() : offset)
      }
    })
  })
  return Float64Array.from(offsets)
}

/** StManAipsIO: whole columns in one AipsIO file. It is meant for small tables, and casacore too holds it in memory. */
export function openWhole(context: ManagerContext): Manager {
  const { columns, rowCount } = context
  const file = context.open('')
  const reader = new AipsReader(file.path, file.read(0, file.size))
  const stored = reader.object('StManAipsIO', (version) => {
    if (version > 1) reader.string()
    reader.skip(8)
    checkRowCount(file.path, reader.uint(), context)
    const codes = reader.list(reader.uint(), () => reader.int())
    if (columns.some(({ type }, number) => TYPES[type].code !== codes[number])) reader.fail('it holds other columns')
    return columns.map(() => reader.defer())
  })

  function heldCells(column: ColumnDescription, values: ValueArray): ColumnCells {
    const { parts } = TYPES[column.type]
    return {
      shapeAt: fixedShape(column, context),
      read(firstRow, count, shape, into, at) {
        const width = sizeOf(shape) * parts
        copyValues(values, firstRow * width, (firstRow + count) * width, into, at * parts)
      },
    }
  }

  return (column) => {
    const part = stored[columns.indexOf(column)]()
    if (column.direct) return heldCells(column, readDirect(part, column, rowCount))
    const offsets = heldCells({ ...column, ...OFFSET_COLUMN }, readOffsets(part, rowCount))
    // Like the rest of this manager, its file of arrays is big-endian whatever the table is.
    return indirectCells(context.open('i'), true, column.type, offsets)
  }
}
