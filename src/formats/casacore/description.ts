// Reads the description of a table, its columns and its storage managers, from table.dat.
import type { AipsReader } from './aipsio.ts'
import { deferRecord, RECORD_CODE, type TableKeywords } from './record.ts'
import { type AxisLengths, typeOfCode, type ValueType } from './values.ts'

export interface ColumnDescription {
  readonly name: string
  readonly comment: string
  readonly type: ValueType
  /** A record is stored as a vector of bytes in AipsIO. */
  readonly kind: 'scalar' | 'array' | 'record'
  /** Whether the cells are stored in the manager's main file, rather than in a separate file of arrays. */
  readonly direct: boolean
  /** The shape that all cells have, if the column fixes one. */
  readonly shape: AxisLengths | undefined
  /** The room for each string, or 0 for no limit. */
  readonly maxLength: number
  readonly keywords: () => TableKeywords
}

/** A storage manager, and the columns that it holds, in its own order. */
export interface ManagerDescription {
  readonly type: string
  /** Its files are named table.f and this number. */
  readonly sequence: number
  readonly columns: ColumnDescription[]
  /** The manager's own header, from table.dat. */
  readonly header: Buffer
}

/** What table.dat says of a table that holds its own data. */
export interface TableDescription {
  readonly keywords: () => TableKeywords
  /** casacore's private keywords, which include the definitions of hypercolumns. */
  readonly privateKeywords: () => TableKeywords
  readonly columns: readonly ColumnDescription[]
  readonly managers: readonly ManagerDescription[]
  /** Whether the managers' files are packed into one container. */
  readonly packed: boolean
}

const DIRECT_OPTION = 1
/** StorageOption's codes for MultiFile and MultiHDF5. */
const PACKED_OPTIONS = [0, 1]

function readColumn(reader: AipsReader): ColumnDescription {
  reader.uint()
  const isArray = reader.string().startsWith('Array')
  reader.uint()
  const name = reader.string()
  const comment = reader.string()
  // The default manager's type and group, which need not be those that the column got.
  reader.string()
  reader.string()
  const code = reader.int()
  const options = reader.int()
  reader.int()
  const shape = isArray ? reader.shape() : []
  const maxLength = reader.uint()
  const keywords = deferRecord(reader)
  reader.uint()
  if (code === RECORD_CODE) {
    return { name, comment, type: 'uchar', kind: 'record', direct: false, shape: undefined, maxLength, keywords }
  }
  const type = typeOfCode(code) ?? reader.fail(`its column ${name} has the unknown type ${code}`)
  if (!isArray) {
    reader.values(type, 1)
    return { name, comment, type, kind: 'scalar', direct: true, shape, maxLength, keywords }
  }
  reader.bool()
  const direct = (options & DIRECT_OPTION) !== 0
  return {
    name,
    comment,
    type,
    kind: 'array',
    direct,
    shape: shape.length > 0 ? shape : undefined,
    maxLength,
    keywords,
  }
}

/** Reads which manager holds a column, and the shape that was fixed when the table was made. */
function readBinding(reader: AipsReader, column: ColumnDescription): { sequence: number; column: ColumnDescription } {
  if (reader.uint() === 1) reader.defer()
  reader.string()
  reader.uint()
  const sequence = reader.uint()
  const shape = column.kind === 'array' && reader.bool() ? reader.shape() : column.shape
  if (shape ? shape.some((length) => length < 0) : column.direct) reader.fail(`its column ${column.name} has no shape`)
  return { sequence, column: { ...column, shape } }
}

export function readDescription(reader: AipsReader): TableDescription {
  const { keywords, privateKeywords, declared } = reader.object('TableDesc', (version) => {
    reader.list(3, () => reader.string())
    return {
      keywords: deferRecord(reader),
      privateKeywords: version > 1 ? deferRecord(reader) : (): TableKeywords => new Map(),
      declared: reader.list(reader.uint(), () => readColumn(reader)),
    }
  })
  const version = -reader.int()
  if (version !== 2 && version !== 3) reader.fail('its list of columns is of an unknown version')
  reader.count(version > 2)
  const packed = version > 2 && PACKED_OPTIONS.includes(reader.list(2, () => reader.int())[0])
  reader.uint()
  const named = reader.list(reader.uint(), () => ({ type: reader.string(), sequence: reader.uint() }))
  const bindings = declared.map((column) => readBinding(reader, column))
  const managers = named.map(({ type, sequence }) => ({
    type,
    sequence,
    columns: bindings.filter((binding) => binding.sequence === sequence).map(({ column }) => column),
    header: reader.take(reader.uint()),
  }))
  return { keywords, privateKeywords, columns: bindings.map(({ column }) => column), managers, packed }
}
