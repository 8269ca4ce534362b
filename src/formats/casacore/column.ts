import { AipsReader } from './aipsio.ts'
import { damaged } from './byte-file.ts'
import type { ColumnDescription } from './description.ts'
import { type ColumnCells, copyValues, type ShapeRun } from './managers/manager.ts'
import { readRecord, type TableKeywords } from './record.ts'
import { type AxisLengths, allocate, type Numbers, sameShape, sizeOf, TYPES, type ValueArray } from './values.ts'

/** A column of a table. Its storage is first touched when a cell or a shape is asked for. */
export class CasaColumn {
  readonly description: ColumnDescription
  private readonly path: string
  private readonly rowCount: number
  private readonly openCells: () => ColumnCells
  private opened: ColumnCells | undefined

  constructor(path: string, rowCount: number, description: ColumnDescription, openCells: () => ColumnCells) {
    this.path = path
    this.rowCount = rowCount
    this.description = description
    this.openCells = openCells
  }

  /** Opens the storage, which checks its index and the lengths of its files. */
  cells(): ColumnCells {
    this.opened ??= this.openCells()
    return this.opened
  }

  /** Splits rows into runs whose cells have one shape. A long run may come in several parts. */
  *shapes(firstRow: number, count: number): Generator<ShapeRun & { readonly start: number }> {
    const limit = firstRow + count
    if (firstRow < 0 || limit > this.rowCount) throw damaged(this.path, `it has ${this.rowCount} rows, not ${limit}`)
    for (let start = firstRow; start < limit; ) {
      const run = this.cells().shapeAt(start, limit)
      const end = Math.min(run.end, limit)
      yield { start, end, shape: run.shape }
      start = end
    }
  }

  /** Undefined if the row has no cell. */
  shape(row: number): AxisLengths | undefined {
    return this.shapes(row, 1).next().value?.shape
  }

  hasCells(firstRow: number, count: number): boolean {
    for (const { shape } of this.shapes(firstRow, count)) if (shape && sizeOf(shape) > 0) return true
    return false
  }

  /**
   * Reads cells that all have `shape` into `into`, from value `at` on; a complex number is one value. Numbers are
   * converted if `into` is of another type than the column.
   */
  read(firstRow: number, count: number, shape: AxisLengths, into: ValueArray, at = 0): void {
    const { name, type } = this.description
    for (const run of this.shapes(firstRow, count)) {
      if (sameShape(run.shape, shape)) continue
      const found = run.shape ? `the shape [${run.shape}]` : 'no value'
      throw damaged(this.path, `row ${run.start} of ${name} has ${found}, where the shape [${shape}] belongs`)
    }
    if (Array.isArray(into) !== (type === 'string')) throw damaged(this.path, `its column ${name} is of type ${type}`)
    const { parts, array } = TYPES[type]
    const size = count * sizeOf(shape)
    if ((at + size) * parts > into.length) throw new RangeError(`${size} values of ${name} do not fit from ${at} on`)
    if (size === 0) return
    const values = into instanceof array ? into : allocate(type, size)
    this.cells().read(firstRow, count, shape, values, values === into ? at : 0)
    if (values !== into) copyValues(values, 0, values.length, into, at * parts)
  }

  cell(row: number): { shape: AxisLengths; values: ValueArray } | undefined {
    const shape = this.shape(row)
    if (!shape) return undefined
    const values = allocate(this.description.type, sizeOf(shape))
    this.read(row, 1, shape, values)
    return { shape, values }
  }

  /** One cell's numbers; none if the row has no cell. */
  numbersAt(row: number): Float64Array {
    const values = this.cell(row)?.values ?? new Float64Array(0)
    if (Array.isArray(values)) throw damaged(this.path, `its column ${this.description.name} holds text`)
    return new Float64Array(values)
  }

  /** One cell of a column of records. */
  recordAt(row: number): TableKeywords {
    const bytes = this.cell(row)?.values as Numbers | undefined
    return bytes ? readRecord(new AipsReader(this.path, Buffer.from(bytes.buffer))) : new Map()
  }

  /** The whole of a scalar column of numbers. */
  numbers(): Float64Array {
    return this.whole((length) => new Float64Array(length))
  }

  /** The whole of a scalar column of text. */
  strings(): string[] {
    return this.whole((length) => new Array<string>(length).fill(''))
  }

  private whole<T extends ValueArray>(make: (length: number) => T): T {
    // Opening the storage checks the number of rows, so that a damaged count cannot cause a huge allocation.
    this.cells()
    const values = make(this.rowCount * TYPES[this.description.type].parts)
    this.read(0, this.rowCount, [], values)
    return values
  }
}
