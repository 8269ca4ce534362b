import { mkdirSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { LOCK_FILE } from './copy.ts'
import { type NewColumn, type TableHeading, writeDescription } from './description.ts'
import type { NewRow } from './row.ts'
import { writeStandard } from './standard.ts'

export interface NewTable extends TableHeading {
  readonly columns: readonly NewColumn[]
  /** They are written as they come, so a generator needs little memory. */
  readonly rows: Iterable<NewRow>
}

/** Writes a casacore table in a folder, which is made if need be. Equal tables have equal bytes. */
export function writeTable(path: string, table: NewTable): void {
  mkdirSync(path, { recursive: true })
  // An earlier table's lock would overrule the number of rows.
  rmSync(join(path, LOCK_FILE), { force: true })
  const { storage, rowCount } = writeStandard(path, 0, table.columns, table.rows)
  writeDescription(path, table, rowCount, [storage])
}
