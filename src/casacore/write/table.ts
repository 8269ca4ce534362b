import { mkdirSync } from 'node:fs'
import { type NewColumn, type TableHeading, writeDescription } from './description.ts'
import type { Row } from './row.ts'
import { writeStandard } from './standard.ts'

export interface NewTable extends TableHeading {
  readonly columns: readonly NewColumn[]
  /** They are written as they come, so a generator needs little memory. */
  readonly rows: Iterable<Row>
}

/** Writes a casacore table in a folder, which is made if need be. Equal tables have equal bytes. */
export function writeTable(path: string, table: NewTable): void {
  mkdirSync(path, { recursive: true })
  const { storage, rowCount } = writeStandard(path, 0, table.columns, table.rows)
  writeDescription(path, table, rowCount, [storage])
}
