import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { RECORD_CODE, type TableKeyword, type TableKeywords } from '../record.ts'
import { type AxisLengths, allocate, TYPES, type ValueType } from '../values.ts'
import { AipsWriter } from './aipsio.ts'
import { CLASS_NAMES, writeRecord } from './record.ts'

/** A column that is to be written. */
export interface NewColumn {
  readonly name: string
  readonly type: ValueType
  /** 0 for scalars, and -1 for arrays with any number of axes. */
  readonly axes: number
  /** The shape of every cell, for small arrays of numbers that are to lie among the rows. */
  readonly shape?: AxisLengths
  /** Whether its cells, which are vectors of bytes, hold records. */
  readonly holdsRecords?: boolean
  readonly comment?: string
  readonly keywords?: TableKeywords
}

/** A storage manager whose files have been made. */
export interface Storage {
  readonly type: string
  /** Unique in its table. */
  readonly name: string
  readonly sequence: number
  readonly columns: readonly NewColumn[]
  /** The manager's own header, for table.dat. */
  readonly header: Uint8Array
  /** For a tiled manager, the definition of its hypercolumn. */
  readonly hypercolumn?: TableKeyword
}

/** What a table says of itself, apart from its columns. */
export interface TableHeading {
  /** For table.info: 'Measurement Set', or 'Calibration' with a subtype such as 'G Jones'. */
  readonly type?: string
  readonly subtype?: string
  readonly keywords?: TableKeywords
}

/** casacore's option bits for a column that is direct and has a fixed shape. */
const DIRECT_OPTIONS = 5
const LITTLE_ENDIAN = 1

function writeColumn(writer: AipsWriter, column: NewColumn, storage: Storage): void {
  const { name, type, shape, holdsRecords } = column
  const axes = holdsRecords ? 0 : column.axes
  const className = `${axes === 0 ? 'Scalar' : 'Array'}ColumnDesc<${CLASS_NAMES[type].padEnd(8)}`
  writer.int(1).string(holdsRecords ? 'ScalarRecordColumnDesc' : className)
  writer.int(1).string(name, column.comment ?? '', storage.type, storage.name)
  writer.int(holdsRecords ? RECORD_CODE : TYPES[type].code, shape ? DIRECT_OPTIONS : 0, axes)
  if (axes !== 0) writer.shape(shape ?? [])
  writeRecord(writer.int(0), column.keywords ?? new Map())
  writer.int(1)
  if (axes !== 0) writer.bool(false)
  else if (!holdsRecords) writer.values(type, allocate(type, 1))
}

function writeBinding(writer: AipsWriter, { name, axes, shape, holdsRecords }: NewColumn, sequence: number): void {
  writer.int(2).string(name).int(1, sequence)
  if (axes !== 0 && !holdsRecords) writer.bool(shape !== undefined)
  if (shape) writer.shape(shape)
}

/** Writes table.dat and table.info, which make a folder of storage managers' files a table. */
export function writeDescription(
  path: string,
  { type = '', subtype = '', keywords = new Map() }: TableHeading,
  rowCount: number,
  storages: readonly Storage[],
): void {
  const bound = storages.flatMap((storage) => storage.columns.map((column) => ({ column, storage })))
  const hypercolumns = storages.flatMap(({ name, hypercolumn }): [string, TableKeyword][] =>
    hypercolumn ? [[`Hypercolumn_${name}`, hypercolumn]] : [],
  )
  const writer = new AipsWriter()
  writer.object('Table', 2, () => {
    writer.int(rowCount, LITTLE_ENDIAN).string('PlainTable')
    writer.object('TableDesc', 2, () => {
      writeRecord(writer.string('', '', ''), keywords)
      writeRecord(writer, new Map(hypercolumns))
      writer.int(bound.length)
      for (const { column, storage } of bound) writeColumn(writer, column, storage)
    })
    writer.int(-2, rowCount, Math.max(...storages.map(({ sequence }) => sequence)) + 1, storages.length)
    for (const storage of storages) writer.string(storage.type).int(storage.sequence)
    for (const { column, storage } of bound) writeBinding(writer, column, storage.sequence)
    for (const { header } of storages) writer.withLength(header)
  })
  writeFileSync(join(path, 'table.dat'), writer.bytes)
  writeFileSync(join(path, 'table.info'), `Type = ${type}\nSubType = ${subtype}\n\n`)
}
