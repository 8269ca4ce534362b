import { mkdirSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { inBatches, type RowBatch } from './batch.ts'
import { LOCK_FILE } from './copy.ts'
import { type NewColumn, type TableHeading, writeDescription } from './description.ts'
import type { NewRow } from './row.ts'
import { writeStandard } from './standard.ts'

export interface NewTable extends TableHeading {
  readonly columns: readonly NewColumn[]
  /** They are written as they come, so a generator needs little memory. */
  readonly rows: Iterable<NewRow>
  /** Rows that come before those. */
  readonly batches?: Iterable<RowBatch>
}

/** Writes a casacore table in a folder, which is made if need be. Equal tables have equal bytes. */
export function writeTable(path: string, table: NewTable): void {
  mkdirSync(path, { recursive: true })
  // An earlier table's lock would overrule the number of rows.
  rmSync(join(path, LOCK_FILE), { force: true })
  function* batches(): Generator<RowBatch> {
    yield* table.batches ?? []
    yield* inBatches(table.rows, table.columns)
  }
  const { storage, rowCount } = writeStandard(path, 0, table.columns, batches())
  writeDescription(path, table, rowCount, [storage])
}
