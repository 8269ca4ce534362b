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
import { sum } from '../../../lists.ts'
import type { CasaColumn } from '../column.ts'
import type { CasaTable } from '../table.ts'
import { allocate, sizeOf, TYPES, type ValueArray } from '../values.ts'
import type { CellRun, RowBatch } from './batch.ts'
import type { NewColumn } from './description.ts'
import type { NewCell } from './row.ts'

export const LOCK_FILE = 'table.lock'
/** The start of a lock file lists the processes that wait for it. The rest holds the true number of rows. */
const LOCK_REQUEST_BYTES = 260
/** A batch starts with the fewest rows, and grows while it has few values. */
const [MIN_BATCH_ROWS, MAX_BATCH_ROWS, BATCH_VALUES] = [256, 8192, 1 << 18]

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

function readRuns(column: CasaColumn, firstRow: number, count: number): CellRun[] {
  return Array.from(column.shapes(firstRow, count), ({ start, end, shape }) => {
    const values = allocate(column.description.type, shape ? (end - start) * sizeOf(shape) : 0)
    if (shape && values.length > 0) column.cells().read(start, end - start, shape, values, 0)
    return { rows: end - start, shape, values }
  })
}

/** Every row, of which only a batch is in memory at a time. */
export function* batchesOf(table: CasaTable): Generator<RowBatch> {
  for (let first = 0, wanted = MIN_BATCH_ROWS; first < table.rowCount; ) {
    const rows = Math.min(wanted, table.rowCount - first)
    const columns = [...table.columns].map(
      ([name, column]) => [name, { type: column.description.type, runs: readRuns(column, first, rows) }] as const,
    )
    yield { rows, columns: new Map(columns) }
    first += rows
    const size = sum(columns.flatMap(([, { runs }]) => runs.map(({ values }) => values.length)))
    wanted = size < BATCH_VALUES ? Math.min(2 * wanted, MAX_BATCH_ROWS) : Math.max(wanted / 2, MIN_BATCH_ROWS)
  }
}

function rowsOfBatch(batch: RowBatch): ReadRow[] {
  const rows = Array.from({ length: batch.rows }, (): ReadRow => ({}))
  for (const [name, { type, runs }] of batch.columns) {
    let row = 0
    for (const { rows: count, shape, values } of runs) {
      const [all, width] = [values as ValueArray, sizeOf(shape ?? []) * TYPES[type].parts]
      for (let at = 0, end = row + count; row < end; row++, at += width) {
        if (shape)
          rows[row][name] = {
            shape,
            values: Array.isArray(all) ? all.slice(at, at + width) : all.subarray(at, at + width),
          }
      }
    }
  }
  return rows
}

export function* rowsOf(table: CasaTable): Generator<ReadRow> {
  for (const batch of batchesOf(table)) yield* rowsOfBatch(batch)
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
