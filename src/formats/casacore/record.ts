// Reads casacore's records, which hold the keywords of tables and columns.
import type { AipsReader } from './aipsio.ts'
import { type AxisLengths, sizeOf, TYPES, typeOfCode, type ValueArray, type ValueType } from './values.ts'

/** A keyword keeps its type, so that it can be written again. A scalar has an empty shape and one value. */
export type TableKeyword =
  | { readonly type: ValueType; readonly shape: AxisLengths; readonly values: ValueArray }
  | { readonly type: 'record'; readonly fields: TableKeywords }
  | { readonly type: 'table'; readonly name: string }

export type TableKeywords = ReadonlyMap<string, TableKeyword>

export const TABLE_CODE = 12
export const RECORD_CODE = 25
/** An array's code is its element's plus this, but for 64-bit integers, which came later. */
export const ARRAY_OFFSET = 13

interface RecordField {
  readonly name: string
  readonly code: number
  readonly fields: readonly RecordField[]
}

function elementType(code: number): ValueType | undefined {
  if (code === TYPES.int64.code + 1) return 'int64'
  return code < RECORD_CODE ? typeOfCode(code - ARRAY_OFFSET) : undefined
}

function readFields(reader: AipsReader): RecordField[] {
  return reader.object('RecordDesc', (version) =>
    reader.list(reader.int(), () => {
      const name = reader.string()
      const code = reader.int()
      const fields = code === RECORD_CODE ? readFields(reader) : []
      if (code === TABLE_CODE) reader.string()
      if (elementType(code)) reader.shape()
      if (version > 1) reader.string()
      return { name, code, fields }
    }),
  )
}

export function readArray(reader: AipsReader, type: ValueType): { shape: AxisLengths; values: ValueArray } {
  return reader.object('Array', (version) => {
    const axes = reader.int()
    if (version < 3) reader.skip(4 * axes)
    const shape = reader.list(axes, () => reader.uint())
    const count = reader.uint()
    if (count !== (axes === 0 ? 0 : sizeOf(shape))) reader.fail(`an array of shape [${shape}] has ${count} values`)
    return { shape: axes === 0 ? [0] : shape, values: reader.values(type, count) }
  })
}

function readKeyword(reader: AipsReader, { name, code, fields }: RecordField): TableKeyword {
  if (code === TABLE_CODE) return { type: 'table', name: reader.string() }
  if (code === RECORD_CODE) {
    return { type: 'record', fields: fields.length > 0 ? readKeywords(reader, fields) : readRecord(reader) }
  }
  const scalar = typeOfCode(code)
  if (scalar) return { type: scalar, shape: [], values: reader.values(scalar, 1) }
  const type = elementType(code) ?? reader.fail(`its keyword ${name} has the unknown type ${code}`)
  return { type, ...readArray(reader, type) }
}

const readKeywords = (reader: AipsReader, fields: readonly RecordField[]): TableKeywords =>
  new Map(fields.map((field) => [field.name, readKeyword(reader, field)]))

/** Reads a TableRecord or a Record, which differ only in name. */
export function readRecord(reader: AipsReader): TableKeywords {
  return reader.object('', () => {
    const fields = readFields(reader)
    reader.int()
    return readKeywords(reader, fields)
  })
}

/** Steps over a record, and parses it when it is first asked for. */
export function deferRecord(reader: AipsReader): () => TableKeywords {
  const later = reader.defer()
  let record: TableKeywords | undefined
  return () => {
    record ??= readRecord(later())
    return record
  }
}

export function recordOf(keywords: TableKeywords, name: string): TableKeywords {
  const keyword = keywords.get(name)
  return keyword?.type === 'record' ? keyword.fields : new Map()
}

/** The text of a keyword, whether scalar or array; empty if there is none. */
export function stringsOf(keywords: TableKeywords, name: string): readonly string[] {
  const keyword = keywords.get(name)
  return keyword?.type === 'string' ? (keyword.values as string[]) : []
}

/** The numbers of a keyword, whether scalar or array; empty if there are none. */
export function numbersOf(keywords: TableKeywords, name: string): readonly number[] {
  const keyword = keywords.get(name)
  return keyword && 'values' in keyword && !Array.isArray(keyword.values) ? [...keyword.values] : []
}
