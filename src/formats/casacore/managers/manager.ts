// What every storage manager provides and is given. A storage manager is one of casacore's layouts of columns in files.
import { type ByteFile, damaged } from '../byte-file.ts'
import type { ColumnDescription, ManagerDescription } from '../description.ts'
import type { TableKeywords } from '../record.ts'
import type { AxisLengths, ValueArray } from '../values.ts'

/** A cell's shape, undefined if the row has no cell. The rows after it, up to `end` but not including it, are alike. */
export interface ShapeRun {
  readonly shape: AxisLengths | undefined
  readonly end: number
}

/** The cells of one column. The caller must already have checked that the rows exist and have the shape given. */
export interface ColumnCells {
  /** The run of equal shapes that starts at `row`. It need not be followed beyond the row `limit`, but may be. */
  shapeAt(row: number, limit: number): ShapeRun
  /** `at` counts values, of which a complex number is one. */
  read(firstRow: number, count: number, shape: AxisLengths, into: ValueArray, at: number): void
  /** Reads a box within one cell. Only a cell that is tiled by itself, as an image is, has it. */
  readPart?(row: number, corner: AxisLengths, box: AxisLengths, into: ValueArray): void
}

export interface ManagerContext extends ManagerDescription {
  readonly rowCount: number
  readonly bigEndian: boolean
  /** The path of table.dat, for messages about `header`. */
  readonly descriptionPath: string
  readonly privateKeywords: () => TableKeywords
  /** Opens the manager's file with this ending. The table closes it. */
  open(suffix: string): ByteFile
}

/** Opening a manager reads its index and checks the lengths of its files. */
export type Manager = (column: ColumnDescription) => ColumnCells

/** The buckets of the standard and incremental managers start after a header of this length. */
export const BUCKETS_START = 512

export function checkRowCount(path: string, found: number, { rowCount }: ManagerContext): void {
  if (found !== rowCount) throw damaged(path, `it holds ${found} rows, but its table has ${rowCount}`)
}

export function fixedShape({ shape }: ColumnDescription, { rowCount }: ManagerContext): ColumnCells['shapeAt'] {
  const run = { shape, end: rowCount }
  return () => run
}

export function copyValues(from: ValueArray, start: number, end: number, into: ValueArray, at: number): void {
  if (Array.isArray(from)) for (let index = start; index < end; index++) into[at + index - start] = from[index]
  else (into as Float64Array).set(from.subarray(start, end), at)
}
