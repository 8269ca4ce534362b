import { ARRAY_OFFSET, RECORD_CODE, TABLE_CODE, type TableKeyword, type TableKeywords } from '../record.ts'
import { sizeOf, TYPES, type ValueType } from '../values.ts'
import type { AipsWriter } from './aipsio.ts'

/** What C++ calls each type. The names are part of the format. */
export const CLASS_NAMES: Readonly<Record<ValueType, string>> = {
  bool: 'Bool',
  uchar: 'uChar',
  short: 'Short',
  ushort: 'uShort',
  int: 'Int',
  uint: 'uInt',
  int64: 'Int64',
  float: 'float',
  double: 'double',
  complex: 'Complex',
  dcomplex: 'DComplex',
  string: 'String',
}

/** A record to which fields may be added. */
const VARIABLE = 1

export const textKeyword = (text: string): TableKeyword => ({ type: 'string', shape: [], values: [text] })

export const textsKeyword = (texts: readonly string[]): TableKeyword => ({
  type: 'string',
  shape: [texts.length],
  values: [...texts],
})

export const recordKeyword = (fields: Readonly<Record<string, TableKeyword>>): TableKeyword => ({
  type: 'record',
  fields: new Map(Object.entries(fields)),
})

/** Names a table that lies in the folder of the one that has the keyword. */
export const subtableKeyword = (name: string): TableKeyword => ({ type: 'table', name: `././${name}` })

function writeFields(writer: AipsWriter, keywords: TableKeywords): void {
  writer.object('RecordDesc', 2, () => {
    writer.int(keywords.size)
    for (const [name, keyword] of keywords) {
      writer.string(name)
      if (keyword.type === 'table') writer.int(TABLE_CODE).string('')
      else if (keyword.type === 'record') writeFields(writer.int(RECORD_CODE), new Map())
      else if (keyword.shape.length === 0) writer.int(TYPES[keyword.type].code)
      else writer.int(TYPES[keyword.type].code + (keyword.type === 'int64' ? 1 : ARRAY_OFFSET)).shape([-1])
      writer.string('')
    }
  })
}

function writeKeyword(writer: AipsWriter, keyword: TableKeyword): void {
  if (keyword.type === 'table') writer.string(keyword.name)
  else if (keyword.type === 'record') writeRecord(writer, keyword.fields)
  else if (keyword.shape.length === 0) writer.values(keyword.type, keyword.values)
  else {
    const { type, shape, values } = keyword
    writer.object(`Array<${CLASS_NAMES[type]}>`, 3, () =>
      writer.int(shape.length, ...shape, sizeOf(shape)).values(type, values),
    )
  }
}

export function writeRecord(writer: AipsWriter, keywords: TableKeywords, type = 'TableRecord'): void {
  writer.object(type, 1, () => {
    writeFields(writer, keywords)
    writer.int(VARIABLE)
    for (const keyword of keywords.values()) writeKeyword(writer, keyword)
  })
}
