// A spectrum in a text file, as CASA's viewer, specflux, CARTA or a spreadsheet saves it. A row that is lost or read
// from the wrong column would move every range after it, so whatever is in doubt is refused with its line.

import { NOT_UTF8, UNREADABLE } from '../../../system/text.ts'
import { DataError } from '../../errors.ts'
import { MAX_CHANNELS } from './invert.ts'
import type { Profile } from './ranges.ts'
import { parseTable, quote, readColumn, refuseLine, type TextTable } from './spectrum-text-table.ts'

type Role = 'channel' | 'pixels' | 'axis' | 'aside' | 'value' | 'unknown'

/** The first pattern that fits a column's name says what it holds. */
const ROLES: readonly (readonly [Role, RegExp])[] = [
  ['pixels', /^n ?pix|^pixels$|unmasked pixels/],
  ['aside', /\b(?:err(?:or)?s?|sigma|uncertainty|unc|rmse?|std|stddev|noise|smoothed|notes?|comments?|remarks?)\b|^$/],
  ['channel', /^(?:ch|chan|channels?)(?: (?:number|no|id|index))?$/],
  ['value', /flux|intensit|bright|^(?:y|values?|amp|amplitude|mean|median|sum|min|max)\b|\b[mu]?jy\b/],
  ['axis', /freq|\bvel|wavelength|^(?:x|v|vlsrk?|vrad|vopt|nu|index|row)\b|\b[kmgt]?hz\b|\bk?m s\b/],
]

function roleOf(name: string): Role {
  const words = name
    .toLowerCase()
    .replace(/[^\p{L}\d]+/gu, ' ')
    .trim()
  return ROLES.find(([, pattern]) => pattern.test(words))?.[0] ?? 'unknown'
}

const median = (values: readonly number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1]

const stepsOf = (values: readonly number[]): number[] => values.slice(1).map((value, index) => value - values[index])

function readFull(table: TextTable, column: number): number[] {
  return readColumn(table, column).map(
    (value, index) =>
      value ?? refuseLine(table.path, table.rows[index].line, `column ${column + 1} is blank. Fill it in.`),
  )
}

/** Whether a column goes up or down in even steps, as frequencies do and fluxes do not. */
function isEven(table: TextTable, column: number): boolean {
  const steps = stepsOf(readColumn(table, column).map((value) => value ?? Number.NaN))
  return steps.length > 1 && steps.every((step) => Math.abs(step / steps[0] - 1) < 0.25)
}

function findValues(table: TextTable, roles: readonly Role[]): number {
  const { path, header, rows, width, delimiter } = table
  const withRole = (role: Role): number[] => [...roles.keys()].filter((column) => roles[column] === role)
  if (header && roles.some((role) => role !== 'unknown')) {
    const named = withRole('value')
    const found = named.length > 0 ? named : withRole('unknown').filter((column) => column > 0 || width === 1)
    if (found.length === 1) return found[0]
    if (width === 2 && (roles[1] === 'aside' || named.length === 2)) return 1
    const names = header.cells.map(quote).join(', ')
    if (found.length === 0 && roles.every((role) => role === 'axis' || role === 'channel'))
      refuseLine(path, header.line, `there are numbers only under ${names}, and so no spectrum. Add a column of flux.`)
    return refuseLine(
      path,
      header.line,
      `it is not clear which of ${names} holds the spectrum. Name one column, and only one, flux.`,
    )
  }
  if (width === 1) return 0
  const [{ line, cells }] = rows
  const isWhole = (cell: string): boolean => /^[+-]?\d+(?:e[+-]?\d+)?$/i.test(cell)
  if (delimiter === ',' && rows.every((row) => row.cells.every(isWhole)) && (width > 2 || !isEven(table, 0))) {
    refuseLine(
      path,
      line,
      `the commas of ${quote(cells.join())} may part columns or mark decimals. Save the numbers with decimal points.`,
    )
  }
  if (width > 3 || (width === 3 && isEven(table, 1))) {
    refuseLine(
      path,
      line,
      `it is not clear which of the ${width} columns holds the spectrum. Add a line of names above, such as freq and flux.`,
    )
  }
  return 1
}

/** Rows are counted as channels, so the axis must show that none is missing, repeated or out of place. */
function checkAxis(table: TextTable, column: number): void {
  const axis = readFull(table, column)
  const signed = stepsOf(axis)
  const direction = Math.sign(median(signed.filter((step) => step !== 0)) ?? 0) || 1
  const steps = signed.map((step) => step * direction)
  const refuse = (index: number, fault: string): never => {
    const [before, row] = [table.rows[index], table.rows[index + 1]]
    return refuseLine(
      table.path,
      row.line,
      `the axis goes from ${before.cells[column]} to ${row.cells[column]}, ${fault}`,
    )
  }
  const back = steps.findIndex((step) => step < 0)
  if (back >= 0) refuse(back, 'and so turns back. Keep one spectrum in the file, in the order of its channels.')
  const usual = median(steps)
  const isOdd = (step: number): boolean => Math.abs(step - usual) > 0.5 * usual
  const odd = steps.filter(isOdd)
  // An axis that is printed with too few digits moves by none, one or two of its last digit, again and again.
  const minStep = steps.reduce((smallest, step) => (step > 0 ? Math.min(smallest, step) : smallest), Infinity)
  const isRounded = usual === 0 || odd.length > Math.max(2, steps.length / 10)
  if (odd.length === 0 || (isRounded && steps.every((step) => step < 2.1 * minStep))) return
  refuse(
    steps.findIndex(isOdd),
    `where its usual step is ${Number(usual.toPrecision(6))}, so a row may be missing or repeated. ` +
      'Give each channel one row, with nan for a blank, or add a column named channel.',
  )
}

function readChannels(table: TextTable, column: number, isFromSpecflux: boolean): number[] {
  const channels = readFull(table, column)
  const wrong = channels.findIndex(
    (channel, index) => !Number.isInteger(channel) || channel <= (channels[index - 1] ?? -1) || channel >= MAX_CHANNELS,
  )
  if (wrong >= 0) {
    const fault = `channel ${channels[wrong]} is out of place. Channels must be whole numbers that rise from row to row.`
    refuseLine(table.path, table.rows[wrong].line, fault)
  }
  if (channels[0] === 1 && !isFromSpecflux) {
    const fault =
      'the first channel is 1, which may be the first or the second. Count from 0, or add a row of 0 and nan.'
    refuseLine(table.path, table.rows[0].line, fault)
  }
  return channels
}

function checkShape({ path, rows, width, header }: TextTable): void {
  if (width === 1) {
    const gap = rows.findIndex(({ line }, index) => index > 0 && line !== rows[index - 1].line + 1)
    if (gap > 0)
      refuseLine(path, rows[gap - 1].line + 1, 'it may or may not stand for a channel. Remove it, or write nan.')
  }
  const usual = header?.cells.length ?? median(rows.map(({ cells }) => cells.length))
  const odd = rows.find(
    ({ cells }) => cells.length > usual && cells.slice(usual).some((cell) => /^[+-]?[.,]?\d/.test(cell)),
  )
  if (odd) refuseLine(path, odd.line, `it has ${odd.cells.length} columns, where others have ${usual}.`)
}

/** A title may have as many words as the table has columns, so a header split by spaces counts only if it names an axis. */
function trustedHeader({ header, delimiter, preamble, width }: TextTable): TextTable['header'] {
  if (!header || width === 1 || (delimiter !== ' ' && preamble[header.line - 1].includes(delimiter))) return header
  return header.cells.some((name) => ['axis', 'channel'].includes(roleOf(name))) ? header : undefined
}

export function parseSpectrum(text: string, path: string): Profile {
  const table = parseTable(text, path)
  checkShape(table)
  const labelOf = (axis: string): string =>
    table.preamble.map((line) => new RegExp(`${axis}Label:(.*)`).exec(line)?.[1]).findLast(Boolean) ?? ''
  // Above its rows the viewer names the curve, not the columns.
  const header = labelOf('x') && table.header?.cells[0] !== 'x' ? undefined : trustedHeader(table)
  const roles = header?.cells.map(roleOf) ?? []
  if (/^\W*channel/i.test(labelOf('x'))) roles[0] = 'channel'
  const column = findValues({ ...table, header }, roles)
  const value = readColumn(table, column)
  const [numbered, pixels] = [roles.indexOf('channel'), roles.indexOf('pixels')]
  // CASA writes a flux of zero for a channel that is all masked.
  if (pixels >= 0)
    for (const [index, count] of readColumn(table, pixels).entries()) if (count === 0) value[index] = null
  const axis = roles.includes('axis') ? roles.indexOf('axis') : 0
  if (numbered < 0 && axis !== column) checkAxis(table, axis)
  const bracketed = (name: string): string | undefined => /[([] ?([^)\]]+?) ?[)\]]/.exec(name)?.[1]
  const name = header?.cells[column] ?? ''
  const unit = bracketed(name) ?? /[_ ]([mu]?Jy(?:\/beam)?)$/.exec(name)?.[1] ?? bracketed(labelOf('y')) ?? ''
  if (unit.includes(UNREADABLE)) throw new DataError(`${path}: the unit '${unit}' cannot be read. ${NOT_UTF8}`)
  return {
    channel: numbered >= 0 ? readChannels(table, numbered, pixels >= 0) : [...value.keys()],
    value,
    unit,
  }
}
