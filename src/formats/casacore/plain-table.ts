import { existsSync, readdirSync } from 'node:fs'
import { join } from 'node:path'
import { DataError } from '../../errors.ts'
import { AipsReader } from './aipsio.ts'
import { ByteFile, damaged, readWhole } from './byte-file.ts'
import { CasaColumn } from './column.ts'
import type { ColumnDescription, ManagerDescription, TableDescription } from './description.ts'
import { openIncremental } from './managers/incremental.ts'
import type { ColumnCells, Manager, ManagerContext } from './managers/manager.ts'
import { openStandard } from './managers/standard.ts'
import { openTiled } from './managers/tiled.ts'
import { openWhole } from './managers/whole.ts'
import { type CasaTable, resolveName, UnknownStorageError } from './table.ts'

const MANAGERS = new Map<string, (context: ManagerContext) => Manager>([
  ['StandardStMan', openStandard],
  ['IncrementalStMan', openIncremental],
  ['TiledShapeStMan', openTiled],
  ['TiledColumnStMan', openTiled],
  ['TiledCellStMan', openTiled],
  ['StManAipsIO', openWhole],
])

/** In table.lock, the list of waiting processes and a length come before the table's state. */
const LOCK_STATE_START = 264

/** casacore adds rows without rewriting table.dat, and keeps the true count in table.lock. 0 if it is not there. */
function rowCountInLock(path: string): number {
  const lock = join(path, 'table.lock')
  try {
    const reader = new AipsReader(lock, readWhole(lock).subarray(LOCK_STATE_START))
    return reader.object('sync', (version) => reader.count(version > 1))
  } catch (error) {
    // People delete and empty lock files. If table.dat's count is stale, the storage managers will say so.
    if (error instanceof DataError) return 0
    throw error
  }
}

/** A table that holds its own data. */
export function plainTable(
  path: string,
  stated: { readonly rowCount: number; readonly bigEndian: boolean },
  { keywords, privateKeywords, columns, managers, packed }: TableDescription,
  openTable: (path: string) => CasaTable,
): CasaTable {
  const rowCount = rowCountInLock(path) || stated.rowCount
  const descriptionPath = join(path, 'table.dat')
  const files = new Map<string, ByteFile>()
  const opened = new Map<ManagerDescription, Manager>()

  function openFile(name: string): ByteFile {
    const file = files.get(name) ?? new ByteFile(join(path, name))
    files.set(name, file)
    return file
  }

  function openCells(column: ColumnDescription): ColumnCells {
    const owner = managers.find((manager) => manager.columns.includes(column))
    if (!owner) throw damaged(descriptionPath, `no storage manager holds its column ${column.name}`)
    const openManager = MANAGERS.get(owner.type)
    if (!openManager || packed) {
      throw new UnknownStorageError(
        `${path} keeps its column ${column.name} in ${packed ? 'a MultiFile' : owner.type}, which recube cannot read. ` +
          'Make a copy with ordinary storage, using the software that wrote it.',
      )
    }
    const open = (suffix: string): ByteFile => openFile(`table.f${owner.sequence}${suffix}`)
    const manager =
      opened.get(owner) ??
      openManager({ ...owner, rowCount, bigEndian: stated.bigEndian, descriptionPath, privateKeywords, open })
    opened.set(owner, manager)
    return manager(column)
  }

  return {
    path,
    rowCount,
    keywords,
    columns: new Map(
      columns.map((column) => [column.name, new CasaColumn(path, rowCount, column, () => openCells(column))]),
    ),
    subtable(name) {
      const keyword = keywords().get(name)
      if (keyword?.type !== 'table') return undefined
      const folder = resolveName(path, keyword.name)
      return existsSync(folder) ? openTable(folder) : undefined
    },
    files: () =>
      readdirSync(path)
        .filter((name) => /^table\.(dat|f\d+(i|_TSM\d+)?)$/.test(name))
        .sort()
        .map((name) => join(path, name)),
    close() {
      for (const file of files.values()) file.close()
    },
  }
}
