// Reads an existing table in the form that the writer takes, or copies it whole.
import {
  chmodSync,
  copyFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  writeFileSync,
} from 'node:fs'
import { basename, dirname, join } from 'node:path'
import type { CasaColumn } from '../column.ts'
import type { CasaTable } from '../table.ts'
import { allocate, sizeOf, TYPES } from '../values.ts'
import type { NewColumn } from './description.ts'
import type { NewCell } from './row.ts'

export const LOCK_FILE = 'table.lock'
/** The start of a lock file lists the processes that wait for it. The rest holds the true number of rows. */
const LOCK_REQUEST_BYTES = 260
const ROWS_AT_ONCE = 256

export type ReadRow = Record<string, NewCell | undefined>

export function columnsOf(table: CasaTable): NewColumn[] {
  return [...table.columns.values()].map(({ description: { name, type, kind, direct, shape, comment, keywords } }) => ({
    name,
    type,
    axes: kind === 'scalar' ? 0 : (shape?.length ?? -1),
    shape: kind === 'array' && direct && type !== 'string' ? shape : undefined,
    holdsRecords: kind === 'record',
    comment,
    keywords: keywords(),
  }))
}

function readCells(column: CasaColumn, firstRow: number, rows: readonly ReadRow[]): void {
  const { name, type } = column.description
  for (const { start, end, shape } of column.shapes(firstRow, rows.length)) {
    if (!shape) continue
    const all = allocate(type, (end - start) * sizeOf(shape))
    const width = sizeOf(shape) * TYPES[type].parts
    column.read(start, end - start, shape, all)
    for (let row = start, at = 0; row < end; row++, at += width) {
      const values = Array.isArray(all) ? all.slice(at, at + width) : all.subarray(at, at + width)
      rows[row - firstRow][name] = { shape, values }
    }
  }
}

/** Every row, of which only a few are in memory at a time. */
export function* rowsOf(table: CasaTable): Generator<ReadRow> {
  for (let first = 0; first < table.rowCount; first += ROWS_AT_ONCE) {
    const rows = Array.from({ length: Math.min(ROWS_AT_ONCE, table.rowCount - first) }, (): ReadRow => ({}))
    for (const column of table.columns.values()) readCells(column, first, rows)
    yield* rows
  }
}

/** Whether all that a table holds lies in its own folder. */
export const isSelfContained = (table: CasaTable): boolean =>
  new Set(table.files().map((file) => dirname(file))).size === 1

/** The files of the table in a folder and of the tables within it, in a fixed order, as paths from that folder. */
export function tableFiles(folder: string, within = ''): string[] {
  return readdirSync(join(folder, within), { withFileTypes: true })
    .sort((a, b) => (a.name < b.name ? -1 : 1))
    .flatMap((entry) => {
      const name = join(within, entry.name)
      if (entry.isDirectory()) return existsSync(join(folder, name, 'table.dat')) ? tableFiles(folder, name) : []
      return entry.name.startsWith('table.') && statSync(join(folder, name)).isFile() ? [name] : []
    })
}

/** Copies a self-contained table, and those within it, byte for byte. The copy may be written to. */
export function copyTable(from: string, to: string): void {
  for (const name of tableFiles(from)) {
    const [source, copy] = [join(from, name), join(to, name)]
    mkdirSync(dirname(copy), { recursive: true })
    if (basename(name) === LOCK_FILE) {
      const lock = readFileSync(source)
      writeFileSync(copy, lock.fill(0, 0, Math.min(lock.length, LOCK_REQUEST_BYTES)))
    } else {
      copyFileSync(source, copy)
      chmodSync(copy, statSync(dirname(copy)).mode & 0o666)
    }
  }
}
