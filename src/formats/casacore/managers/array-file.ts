import { AipsReader, MAX_AXES } from '../aipsio.ts'
import { unpackBits } from '../bits.ts'
import { type ByteFile, damaged } from '../byte-file.ts'
import type { ColumnDescription } from '../description.ts'
import { type AxisLengths, bytesOf, sizeOf, storedBytes, toNative, type ValueArray, type ValueType } from '../values.ts'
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

  const uintAt = (position: number): number => file.uintAt(position, bigEndian)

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

  /** Whether an array has the `heading` of the one at `offset`: its number of axes, and their lengths. */
  function isAlike(offset: number, other: number, heading: readonly number[]): boolean {
    if (offset === 0 || other === 0) return offset === other
    for (let word = 0; word < heading.length; word++)
      if (uintAt(other + shapeStart + 4 * word) !== heading[word]) return false
    return true
  }

  function readStrings(start: number, size: number, into: ValueArray, at: number): void {
    const places = Array.from({ length: size }, (_, index) => uintAt(start + 4 * index))
    places.forEach((place, index) => {
      into[at + index] = place === 0 ? '' : file.peek(place + 4, uintAt(place)).toString()
    })
  }

  return {
    shapeAt(row, limit) {
      const found = offsetsOf(row, Math.min(limit - row, BATCH))
      const shape = shapeOf(found[0])
      const heading = shape ? [shape.length, ...shape] : []
      let alike = 1
      while (alike < found.length && isAlike(found[0], found[alike], heading)) alike++
      return { shape, end: row + alike }
    },
    read(firstRow, count, shape, into, at) {
      const [size, found] = [sizeOf(shape), offsetsOf(firstRow, count)]
      const skipped = shapeStart + 4 + 4 * shape.length
      if (type === 'string') {
        for (let row = 0; row < count; row++) readStrings(found[row] + skipped, size, into, at + row * size)
        return
      }
      const [bytes, stored] = [bytesOf(type, into, at, count * size), storedBytes(type, size)]
      for (let row = 0; row < count; row++) {
        if (type !== 'bool') file.readInto(found[row] + skipped, bytes, row * stored, stored)
        else unpackBits(file.peek(found[row] + skipped, stored), 0, bytes.subarray(row * size, (row + 1) * size))
      }
      toNative(type, bytes, bigEndian)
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
