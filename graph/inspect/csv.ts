// Writes plain data as CSV.

import { isList, isRecord } from '../core/keys.ts'
import { bigintAsText } from '../report/json.ts'

type CsvRow = Record<string, unknown>

/** Nested fields become columns such as `beam.major`. */
function flatten(value: unknown, prefix = ''): [string, unknown][] {
  if (!isRecord(value) && (prefix !== '' || !isList(value))) return [[prefix || 'value', value]]
  return Object.entries(value).flatMap(([name, part]) => flatten(part, prefix ? `${prefix}.${name}` : name))
}

/**
 * Finds the rows in a value. A list's items are rows. In an object whose fields are all lists of one length, each list
 * is a column. In an object with just one list of records, those records are the rows. Anything else is one row.
 */
function itemsOf(value: unknown): unknown[] {
  if (isList(value)) return Array.from(value)
  if (!isRecord(value)) return [value]
  const parts = Object.values(value)
  const lists = parts.filter(isList)
  if (lists.length > 0 && lists.length === parts.length && lists.every(({ length }) => length === lists[0].length)) {
    const names = Object.keys(value)
    return Array.from(lists[0], (_, row) => Object.fromEntries(names.map((name, index) => [name, lists[index][row]])))
  }
  const tables = lists.filter((list) => isRecord(list[0]))
  return tables.length === 1 ? Array.from(tables[0]) : [value]
}

/** Puts a quote before any text that a spreadsheet would take for a formula. */
const asText = (text: string): string => (/^\s*[=+\-@]|^[\t\r]/.test(text) ? `'${text}` : text)

function cellOf(value: unknown): string {
  if (value === null || value === undefined) return ''
  if (typeof value === 'string') return asText(value)
  if (typeof value === 'number' && !Number.isFinite(value)) return ''
  if (!isList(value)) return String(value)
  return JSON.stringify(Array.from(value), bigintAsText)
}

export async function rowsAsCsv(titles: readonly string[], rows: readonly (readonly unknown[])[]): Promise<string> {
  const { stringify } = await import('csv-stringify/sync')
  return stringify([titles, ...rows].map((row) => row.map(cellOf)))
}

export function toCsv(value: unknown): Promise<string> {
  const rows: CsvRow[] = itemsOf(value).map((item) => Object.fromEntries(flatten(item)))
  const names = [...new Set(rows.flatMap(Object.keys))]
  // A record that is null in some rows, such as an empty plane's beam, needs no column beside those of its fields.
  const columns = names.filter(
    (name) => rows.some((row) => cellOf(row[name]) !== '') || !names.some((other) => other.startsWith(`${name}.`)),
  )
  const cells = rows.map((row) => columns.map((name) => (Object.hasOwn(row, name) ? row[name] : '')))
  return rowsAsCsv(columns, cells)
}
