import { existsSync, readdirSync } from 'node:fs'
import { join } from 'node:path'
import { DataError } from '../../src/errors.ts'
import { openTable } from '../../src/formats/casacore/open.ts'
import type { CasaTable } from '../../src/formats/casacore/table.ts'

/** What a folder holds, unless that is nothing or a table of this kind. One too damaged to tell may be replaced. */
export function otherContents(path: string, kind: string, isOfKind: (table: CasaTable) => boolean): string | undefined {
  if (!existsSync(join(path, 'table.dat'))) {
    return readdirSync(path).length > 0 ? `files that are no ${kind}` : undefined
  }
  try {
    const table = openTable(path)
    table.close()
    return isOfKind(table) ? undefined : `an image or another table that is no ${kind}`
  } catch (error) {
    if (error instanceof DataError) return undefined
    throw error
  }
}
