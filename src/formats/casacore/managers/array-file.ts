import { AipsReader, MAX_AXES } from '../aipsio.ts'
import { unpackBits } from '../bits.ts'
import { type ByteFile, damaged } from '../byte-file.ts'
import type { ColumnDescription } from '../description.ts'
import {
  type AxisLengths,
  bytesOf,
  sameShape,
  sizeOf,
  storedBytes,
  toNative,
  type ValueArray,
  type ValueType,
} from '../values.ts'
import type { ColumnCells, ManagerContext } from './manager.ts'

/** How many rows' offsets are looked at in one go. */
const BATCH = 4096

/**
 * The cells of a column of indirect arrays. `offsets` holds, for each row, where its array lies in `file`, or 0 for
 * none. An array there is a reference count (from version 1), its number of axes, their lengths and its values.
 */
export function indirectCells(file: ByteFile, bigEndian: boolean, type: ValueType, offsets: ColumnCells): ColumnCells {
  const header = new AipsReader(file.path, file.peek(0, 12), bigEndian)
  const shapeStart = header.uint() > 0 ? 4 : 0
  file.require(0, header.int64())

  const uintAt = (position: number): number => {
    const bytes = file.peek(position, 4)
    return bigEndian ? bytes.readUInt32BE() : bytes.readUInt32LE()
  }

  function shapeOf(offset: number): AxisLengths | undefined {
    if (offset === 0) return undefined
    const axes = uintAt(offset + shapeStart)
    if (axes > MAX_AXES) throw damaged(file.path, `it has an array of ${axes} axes`)
    const shape: number[] = []
    for (let axis = 0; axis < axes; axis++) shape.push(uintAt(offset + shapeStart + 4 + 4 * axis))
    file.require(offset, storedBytes(type === 'string' ? 'uint' : type, sizeOf(shape)))
    return axes === 0 ? [0] : shape
  }

  function offsetsOf(firstRow: number, count: number): Float64Array {
    const found = new Float64Array(count)
    offsets.read(firstRow, count, [], found, 0)
    return found
  }

  function readArray(start: number, size: number, into: ValueArray, at: number): void {
    if (type === 'string') {
      const places = Array.from({ length: size }, (_, index) => uintAt(start + 4 * index))
      places.forEach((place, index) => {
        into[at + index] = place === 0 ? '' : file.peek(place + 4, uintAt(place)).toString()
      })
      return
    }
    const bytes = bytesOf(type, into, at, size)
    if (type === 'bool') unpackBits(file.peek(start, storedBytes(type, size)), 0, bytes)
    else file.readInto(start, bytes)
    toNative(type, bytes, bigEndian)
  }

  return {
    shapeAt(row, limit) {
      const found = offsetsOf(row, Math.min(limit - row, BATCH))
      const shape = shapeOf(found[0])
      let alike = 1
      while (alike < found.length && sameShape(shape, shapeOf(found[alike]))) alike++
      return { shape, end: row + alike }
    },
    read(firstRow, count, shape, into, at) {
      const size = sizeOf(shape)
      offsetsOf(firstRow, count).forEach((offset, index) => {
        readArray(offset + shapeStart + 4 + 4 * shape.length, size, into, at + index * size)
      })
    },
  }
}

/** What an indirect column holds in the manager's main file: the offset of each row's array in the file of arrays. */
export const OFFSET_COLUMN = { type: 'int64', kind: 'scalar', direct: true, shape: [] } as const

/** Opens a column of the standard or incremental manager. `amongRows` gives what the manager keeps in its buckets. */
export function directOrIndirect(
  context: ManagerContext,
  column: ColumnDescription,
  amongRows: (column: ColumnDescription) => ColumnCells,
): ColumnCells {
  if (column.direct) return amongRows(column)
  return indirectCells(context.open('i'), context.bigEndian, column.type, amongRows({ ...column, ...OFFSET_COLUMN }))
}
