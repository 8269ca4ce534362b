import { type ByteFile, damaged } from '../byte-file.ts'
import type { ColumnDescription, ManagerDescription } from '../description.ts'
import type { Keywords } from '../record.ts'
import type { Shape, Values } from '../values.ts'

/** A cell's shape, undefined if the row has no cell. The rows after it, up to `end` but not including it, are alike. */
export interface ShapeRun {
  readonly shape: Shape | undefined
  readonly end: number
}

/** The cells of one column. It trusts that the rows exist and have the shape given. */
export interface Cells {
  /** `limit` is the row at which the caller's interest ends; the run may pass it. */
  shapeAt(row: number, limit: number): ShapeRun
  /** `at` counts values, of which a complex number is one. */
  read(firstRow: number, count: number, shape: Shape, into: Values, at: number): void
  /** Reads a box within one cell. Only a cell that is tiled by itself, as an image is, has it. */
  readPart?(row: number, corner: Shape, box: Shape, into: Values): void
}

export interface ManagerContext extends ManagerDescription {
  readonly rowCount: number
  readonly bigEndian: boolean
  /** The path of table.dat, for messages about `header`. */
  readonly descriptionPath: string
  readonly privateKeywords: () => Keywords
  /** Opens the manager's file with this ending. The table closes it. */
  open(suffix: string): ByteFile
}

/** Opening a manager reads its index and checks the lengths of its files. */
export type Manager = (column: ColumnDescription) => Cells

/** The buckets of the standard and incremental managers start after a header of this length. */
export const BUCKETS_START = 512

export function checkRowCount(path: string, found: number, { rowCount }: ManagerContext): void {
  if (found !== rowCount) throw damaged(path, `it holds ${found} rows, but its table has ${rowCount}`)
}

export function fixedShape({ shape }: ColumnDescription, { rowCount }: ManagerContext): Cells['shapeAt'] {
  const run = { shape, end: rowCount }
  return () => run
}

export function copyValues(from: Values, start: number, end: number, into: Values, at: number): void {
  if (Array.isArray(from)) for (let index = start; index < end; index++) into[at + index - start] = from[index]
  else (into as Float64Array).set(from.subarray(start, end), at)
}
