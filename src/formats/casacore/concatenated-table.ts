import { join } from 'node:path'
import { lastAtMost } from '../../lists.ts'
import type { AipsReader } from './aipsio.ts'
import { damaged } from './byte-file.ts'
import { CasaColumn } from './column.ts'
import type { ColumnCells } from './managers/manager.ts'
import { type CasaTable, requireColumn, resolveName } from './table.ts'
import { sizeOf } from './values.ts'

/** `starts` holds the first row of each part, and then the number of rows. */
function joinedCells(parts: readonly ColumnCells[], starts: readonly number[]): ColumnCells {
  return {
    shapeAt(row, limit) {
      const part = lastAtMost(starts, row)
      const start = starts[part]
      const { shape, end } = parts[part].shapeAt(row - start, Math.min(limit, starts[part + 1]) - start)
      return { shape, end: Math.min(start + end, starts[part + 1]) }
    },
    read(firstRow, count, shape, into, at) {
      for (let done = 0, part = lastAtMost(starts, firstRow); done < count; part++) {
        const rows = Math.min(count - done, starts[part + 1] - firstRow - done)
        if (rows > 0) parts[part].read(firstRow + done - starts[part], rows, shape, into, at + done * sizeOf(shape))
        done += rows
      }
    },
  }
}

/** Keywords and subtables are those of the first part, but for the subtables in `joined`, which are joined too. */
function joinTables(path: string, parts: readonly CasaTable[], joined: readonly string[]): CasaTable {
  const starts = [0]
  for (const part of parts) starts.push(starts[starts.length - 1] + part.rowCount)
  const rowCount = starts[parts.length]
  const columns = new Map<string, CasaColumn>()
  for (const [name, { description }] of parts[0].columns) {
    if (!parts.every((part) => part.columns.has(name))) continue
    const openPart = (part: CasaTable): ColumnCells => {
      const column = requireColumn(part, name)
      if (column.description.type === description.type) return column.cells()
      throw damaged(path, `its parts differ in the type of ${name}`)
    }
    columns.set(name, new CasaColumn(path, rowCount, description, () => joinedCells(parts.map(openPart), starts)))
  }
  return {
    path,
    rowCount,
    columns,
    keywords: parts[0].keywords,
    subtable(name) {
      if (!joined.includes(name)) return parts[0].subtable(name)
      const found = parts.flatMap((part) => part.subtable(name) ?? [])
      return found.length > 0 ? joinTables(found[0].path, found, []) : undefined
    },
    files: () => [...new Set([join(path, 'table.dat'), ...parts.flatMap((part) => part.files())])],
    close() {
      for (const part of parts) part.close()
    },
  }
}

/** The rows of several tables, one after another. A multi-MS is one. */
export function concatenatedTable(path: string, reader: AipsReader, openTable: (path: string) => CasaTable): CasaTable {
  return reader.object('ConcatTable', () => {
    const names = reader.list(reader.uint(), () => reader.string())
    if (names.length === 0) reader.fail('it joins no tables')
    const joined = reader.object('Block', () => reader.list(reader.uint(), () => reader.string()))
    return joinTables(
      path,
      names.map((name) => openTable(resolveName(path, name))),
      joined,
    )
  })
}
