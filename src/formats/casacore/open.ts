import { realpathSync } from 'node:fs'
import { join } from 'node:path'
import { AipsReader } from './aipsio.ts'
import { damaged, readWhole, unreadable } from './byte-file.ts'
import { concatenatedTable } from './concatenated-table.ts'
import { readDescription } from './description.ts'
import { plainTable } from './plain-table.ts'
import { referenceTable } from './reference-table.ts'
import type { CasaTable } from './table.ts'

function realFolder(path: string): string {
  try {
    return realpathSync.native(path)
  } catch (cause) {
    throw unreadable(path, cause)
  }
}

/** `referrers` are the tables that led to this one. They are kept to detect a cycle of references. */
function open(path: string, referrers: readonly string[]): CasaTable {
  if (referrers.includes(path)) throw damaged(path, 'it refers to itself')
  const file = join(path, 'table.dat')
  const reader = new AipsReader(file, readWhole(file))
  return reader.object('Table', (version) => {
    if (version !== 2 && version !== 3) reader.fail(`it is of the unknown version ${version}`)
    const stated = { rowCount: reader.count(version > 2), bigEndian: reader.uint() === 0 }
    const kind = reader.string()
    if (kind === 'PlainTable') return plainTable(path, stated, readDescription(reader), openTable)
    // The names of other tables are relative to the real folder, even if this table was reached through a link.
    const folder = realFolder(path)
    const openPart = (part: string): CasaTable => open(part, [...referrers, path])
    if (kind === 'RefTable') return referenceTable(folder, reader, openPart)
    if (kind === 'ConcatTable') return concatenatedTable(folder, reader, openPart)
    return reader.fail('it is no known kind of table')
  })
}

/** Opens the casacore table in a folder, reading only its description. Anything amiss is a DataError. */
export const openTable = (path: string): CasaTable => open(path, [])
