import { basename, dirname, join, resolve } from 'node:path'
import { DataError } from '../../errors.ts'
import type { CasaColumn } from './column.ts'
import type { TableKeywords } from './record.ts'

/** A casacore table, open for reading. It takes no lock and writes nothing. */
export interface CasaTable {
  readonly path: string
  readonly rowCount: number
  readonly columns: ReadonlyMap<string, CasaColumn>
  keywords(): TableKeywords
  /** Opens the table that a keyword names, if it is there. The caller closes it. */
  subtable(name: string): CasaTable | undefined
  /** The files that describe the table and hold its columns. */
  files(): string[]
  close(): void
}

/** The column is sound, but stored in a way that cannot be read here. */
export class UnknownStorageError extends DataError {}

export function requireColumn(table: CasaTable, name: string): CasaColumn {
  const column = table.columns.get(name)
  if (!column) throw new DataError(`${table.path} has no column ${name}. Check that it is the right kind of table.`)
  return column
}

/** Finds a table that the one at `path` names: ././NAME lies within it, ./NAME beside it, and NAME/. around it. */
export function resolveName(path: string, name: string): string {
  if (name.startsWith('././')) return join(path, name)
  if (name.startsWith('./')) return join(dirname(path), name)
  if (name.endsWith(`${basename(path)}/.`)) return resolve(path, ...name.split('/').slice(1).fill('..'))
  return resolve(dirname(path), name)
}
