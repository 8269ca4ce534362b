// Finds the table in a text file, and reads its numbers however they are spelt.

import { NOT_UTF8, UNREADABLE } from '../../../system/text.ts'
import { DataError } from '../../errors.ts'
import { plainText } from '../../units/quantity.ts'

export interface TextRow {
  /** From 1. */
  readonly line: number
  readonly cells: readonly string[]
}

export interface TextTable {
  readonly path: string
  /** ' ' stands for any run of white space. */
  readonly delimiter: string
  /** The lines before the first row, without their comment marks. */
  readonly preamble: readonly string[]
  /** The columns' names, if a line above has one for each. */
  readonly header?: TextRow
  readonly rows: readonly TextRow[]
  readonly width: number
}

export function refuseLine(path: string, line: number, fault: string): never {
  throw new DataError(`${path}, line ${line}: ${fault}`)
}

export const quote = (text: string): string => `'${text.length > 60 ? `${text.slice(0, 60)}...` : text}'`

const COMMENT = /^[\s",;]*(?:#(?!N\/A|(?:DIV\/0|VALUE|REF|NUM|NULL)!|NAME\?)|%|!|\/\/|```)+ ?/
const NUMERIC = /^[+-]?[.,]?\d(?:[\d.,]|[ '’](?=\d{3}))*(?:[ed][+-]?\d+)?$/i
const BLANK = /^(?:|[+-]?nan|#?n\/?a|null|none|masked|--?|—)$/i
const STARTS_WITH_NUMBER = /^[\s",;|]*[+\-\u2212\u2013]?[.,]?\d/

const isNumeric = (cell: string): boolean => NUMERIC.test(cell)

function splitCells(text: string, delimiter: string): string[] {
  const isSpaced = delimiter === ' ' || (delimiter === '\t' && !text.includes('\t'))
  // A unit in brackets belongs to the name before it.
  const cells = isSpaced
    ? (text.match(/"[^"]*"|[^ \t]+(?:[ \t]+(?:\([^)]*\)|\[[^\]]*\]))?/g) ?? [])
    : Array.from(
        `${text}${delimiter}`.matchAll(new RegExp(`( *"(?:[^"]|"")*" *|[^${delimiter}]*)[${delimiter}]`, 'g')),
        (match) => match[1],
      )
  return cells.map((cell) => plainText(cell.trim().replace(/^"(.*)"$/, '$1')))
}

/** The delimiter that most rows use. A comma comes last, since it may be a decimal mark. */
function findDelimiter(lines: readonly string[]): string {
  const rows = lines.filter((line) => STARTS_WITH_NUMBER.test(line)).slice(-200)
  const isUsual = (test: (row: string) => boolean): boolean => 2 * rows.filter(test).length > rows.length
  const marked = [';', '|'].find((mark) => isUsual((row) => row.includes(mark)))
  if (marked) return marked
  if (isUsual((row) => /,\s|\s,|",|,"/.test(row))) return ','
  if (isUsual((row) => /\S *\t/.test(row))) return '\t'
  if (isUsual((row) => /\d,.*\d +[+\-\u2212]?\d+(?:[,\s]|$)/.test(row) && !row.includes('.'))) return ' '
  return isUsual((row) => /^\s*\S*,/.test(row) && !/^\s*[^\s,]+,[^\s,]+ +[+\-\u2212]?\d\S*\s*$/.test(row)) ? ',' : ' '
}

const filledWidth = ({ cells }: TextRow): number => cells.findLastIndex((cell) => cell !== '') + 1

/** A mistyped first row counts too, or it would pass for a title and every channel would move by one. */
function isFirstRow(row: TextRow, next: TextRow | undefined): boolean {
  const cells = row.cells.filter((cell) => cell !== '')
  if (cells.length === 1 && /nan|n\/?a|null/i.test(cells[0]) && BLANK.test(cells[0])) return true
  if (isNumeric(cells[0]) && cells.every((cell) => isNumeric(cell) || BLANK.test(cell))) return true
  if (!next || filledWidth(next) !== filledWidth(row)) return false
  if (!next.cells.some(isNumeric) || !next.cells.every((cell) => isNumeric(cell) || BLANK.test(cell))) {
    return isNumeric(cells[0]) && next.cells.some(isNumeric)
  }
  // A title such as 'NGC 253' has two cells too, but starts with a word and ends in a whole number.
  const isLikeTitle =
    /^\p{L}[\p{L}:]+$/u.test(cells[0]) && !/^(?:nan|inf)/i.test(cells[0]) && !/[.,]/.test(cells.join(''))
  return cells.length === 1
    ? /^\S?[\d.,]+\S?$/.test(cells[0]) && /[.,]/.test(cells[0])
    : cells.some(isNumeric) && !isLikeTitle
}

export function parseTable(text: string, path: string): TextTable {
  const lines = text
    .normalize('NFKC')
    .split(/\r\n|\r|\n/)
    .map((line) => line.replace(/^\ufeff/, ''))
  const bare = lines.map((line) => (COMMENT.test(line) ? '' : line.replace(/\s#(?!N\/A|[A-Z/0]+[!?]).*/, '')))
  // It may stand for a minus sign or a blank, and a first row with it could pass for a title.
  const spoilt = bare.findIndex((line) => line.includes(UNREADABLE) && !/\p{L}{2}/u.test(line.replace(/nan/gi, '')))
  if (spoilt >= 0) refuseLine(path, spoilt + 1, NOT_UTF8)
  const delimiter = findDelimiter(bare)
  const filled = bare
    .map((line, index): TextRow => ({ line: index + 1, cells: splitCells(line, delimiter) }))
    .filter((row) => filledWidth(row) > 0)
  const start = filled.findIndex((row, index) => isFirstRow(row, filled[index + 1]))
  if (start < 0) {
    throw new DataError(`${path} holds no rows of numbers. Give a spectrum as text: an axis, and then the values.`)
  }
  const body = filled.slice(start)
  const above = lines
    .slice(0, body[0].line - 1)
    .map((line) => line.replace(COMMENT, (mark) => (mark.includes('"') ? '"' : '')))
  const widest = body.reduce((width, row) => Math.max(width, filledWidth(row)), 0)
  // Spreadsheets save the empty columns beside a table.
  const used = [...Array(widest).keys()].filter((column) => body.some(({ cells }) => cells[column]))
  const cut = ({ line, cells }: TextRow): TextRow => ({
    line,
    cells: used.filter((column) => column < cells.length).map((column) => cells[column]),
  })
  const named = above.findLastIndex((line) => /\p{L}/u.test(line))
  const header = [delimiter, ' ']
    .map((mark): TextRow => ({ line: named + 1, cells: splitCells(above[named] ?? '', mark) }))
    .filter((row) => filledWidth(row) >= widest && filledWidth(row) <= Math.max(widest, body[0].cells.length))
    .map(cut)
    .find(({ cells }) => !cells.some((cell) => isNumeric(cell) || /[:=]$/.test(cell)))
  return { path, delimiter, preamble: above, header, rows: body.map(cut), width: used.length }
}

/** '1,234' and '1.234' may be a fraction or a thousand. */
const MAY_BE_THOUSANDS = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/

/** The decimal mark that a number shows beyond doubt. */
function markShown(cell: string): string | undefined {
  if (!isNumeric(cell) || MAY_BE_THOUSANDS.test(cell)) return undefined
  const marks = cell.match(/[.,]/g) ?? []
  const last = marks.at(-1)
  return marks.length > 1 && marks[0] === last ? (last === '.' ? ',' : '.') : last
}

function decimalMark({ path, rows, delimiter }: TextTable, column: number): string {
  const own = rows.map(({ cells }) => cells[column] ?? '')
  const shownIn = (cells: readonly string[]): string | undefined => cells.map(markShown).find(Boolean)
  const shown = shownIn(own)
  if (shown) return shown
  const withComma = own.findIndex((cell) => isNumeric(cell) && cell.includes(','))
  if (withComma < 0) return '.'
  const elsewhere = shownIn(rows.flatMap(({ cells }) => cells)) ?? (delimiter === ';' ? ',' : undefined)
  const fault = `the comma of ${quote(own[withComma])} may mark decimals or thousands. Save the numbers with decimal points.`
  return elsewhere ?? refuseLine(path, rows[withComma].line, fault)
}

/** A column's numbers, with null for a blank. */
export function readColumn(table: TextTable, column: number): (number | null)[] {
  const { path, rows } = table
  const mark = decimalMark(table, column)
  const group = mark === '.' ? ',' : '.'
  const spelling = new RegExp(
    `^([+-]?)(\\d*|[1-9]\\d{0,2}(?:[${group} '’]\\d{3})+)(?:[${mark}](\\d*))?(?:[ed]([+-]?\\d+))?$`,
    'i',
  )
  const isGrouped =
    rows.some(({ cells }) => /[.,].*[.,]/.test(cells[column] ?? '')) ||
    rows.every(({ cells }) => !cells[column]?.includes(mark))
  return rows.map(({ line, cells }) => {
    const cell = cells[column]
    if (cell === undefined)
      return refuseLine(
        path,
        line,
        `${quote(cells.join(' '))} has no column ${column + 1}. Write nan for a blank, or # before a remark.`,
      )
    if (BLANK.test(cell)) return null
    if (!isNumeric(cell))
      return refuseLine(path, line, `${quote(cell)} is not a number. Write nan for a blank, or # before a remark.`)
    const parts = cell.includes(group) && !isGrouped ? null : spelling.exec(cell)
    if (!parts)
      return refuseLine(
        path,
        line,
        `${quote(cell)} is not spelt as the other numbers are, with '${mark}' before the decimals.`,
      )
    const [, sign, whole, fraction = '', exponent = '0'] = parts
    const number = Number(`${sign}0${whole.replace(/\D/g, '')}.${fraction}0e${exponent}`)
    return Number.isFinite(number) ? number : refuseLine(path, line, `${quote(cell)} is too large.`)
  })
}
