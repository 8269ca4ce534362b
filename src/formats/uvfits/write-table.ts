import { checksumOf } from '../fits/write-data.ts'
import { headerBytes, integerCard, paddedSize, textCard, toAscii } from '../fits/write-header.ts'

/** A column of a binary table. A cell is text, a number, or `repeat` numbers; one number stands for them all. */
export interface TableColumn<Row> {
  readonly name: string
  /** Text, or 32-bit integers, or single or double precision. */
  readonly form: 'A' | 'J' | 'E' | 'D'
  readonly repeat: number
  readonly unit?: string
  cell(row: Row): string | number | readonly number[]
}

const WIDTHS = { A: 1, J: 4, E: 4, D: 8 }
const WRITERS = { J: 'writeInt32BE', E: 'writeFloatBE', D: 'writeDoubleBE' } as const

/** A whole extension: its header, with these further cards, and its padded rows. */
export function tableBytes<Row>(
  name: string,
  columns: readonly TableColumn<Row>[],
  rows: readonly Row[],
  cards: readonly string[],
): Buffer {
  const rowBytes = columns.reduce((sum, { form, repeat }) => sum + WIDTHS[form] * repeat, 0)
  const bytes = Buffer.alloc(paddedSize(rowBytes * rows.length))
  let at = 0
  for (const row of rows) {
    for (const { form, repeat, cell } of columns) {
      const value = cell(row)
      if (form === 'A') at += bytes.write(toAscii(String(value)).padEnd(repeat), at, repeat, 'latin1')
      else {
        for (let index = 0; index < repeat; index++) {
          at = bytes[WRITERS[form]](typeof value === 'object' ? value[index] : Number(value), at)
        }
      }
    }
  }
  const counts = { BITPIX: 8, NAXIS: 2, NAXIS1: rowBytes, NAXIS2: rows.length, PCOUNT: 0, GCOUNT: 1 }
  const header = [
    textCard('XTENSION', 'BINTABLE'),
    ...Object.entries({ ...counts, TFIELDS: columns.length }).map(([keyword, value]) => integerCard(keyword, value)),
    ...columns.flatMap((column, index) => [
      textCard(`TTYPE${index + 1}`, column.name),
      textCard(`TFORM${index + 1}`, `${column.repeat}${column.form}`),
      ...(column.unit ? [textCard(`TUNIT${index + 1}`, column.unit)] : []),
    ]),
    textCard('EXTNAME', name),
    integerCard('EXTVER', 1),
    ...cards,
  ]
  return Buffer.concat([headerBytes(header, checksumOf(bytes)), bytes])
}
