import { join } from 'node:path'
import type { AipsReader } from './aipsio.ts'
import { CasaColumn } from './column.ts'
import type { ColumnCells } from './managers/manager.ts'
import { type CasaTable, requireColumn, resolveName } from './table.ts'
import { type Numbers, sizeOf } from './values.ts'

function selectedCells(cells: ColumnCells, rows: Numbers): ColumnCells {
  /** How many rows from `row` on, short of `limit`, also follow each other in the root table. */
  function runLength(row: number, limit: number): number {
    let end = row + 1
    while (end < limit && rows[end] === rows[end - 1] + 1) end++
    return end - row
  }
  return {
    shapeAt(row, limit) {
      const length = runLength(row, limit)
      const { shape, end } = cells.shapeAt(rows[row], rows[row] + length)
      return { shape, end: row + Math.min(length, end - rows[row]) }
    },
    read(firstRow, count, shape, into, at) {
      for (let done = 0; done < count; ) {
        const length = runLength(firstRow + done, firstRow + count)
        cells.read(rows[firstRow + done], length, shape, into, at + done * sizeOf(shape))
        done += length
      }
    },
  }
}

/** A selection of another table's rows and columns, in any order. */
export function referenceTable(path: string, reader: AipsReader, openTable: (path: string) => CasaTable): CasaTable {
  return reader.object('RefTable', (version) => {
    const root = openTable(resolveName(path, reader.string()))
    const names = reader.object('SimpleOrderedMap', () => {
      reader.string()
      const count = reader.uint()
      reader.uint()
      return reader.list(count, () => [reader.string(), reader.string()])
    })
    // The columns' order, and then whether the rows are sorted.
    if (version > 1) reader.defer()
    const rootRows = reader.count(version > 2)
    reader.bool()
    const rows = reader.values(version > 2 ? 'int64' : 'uint', reader.count(version > 2)) as Numbers
    if (rootRows > root.rowCount || rows.some((row) => row < 0 || row >= root.rowCount)) {
      reader.fail(`it refers to rows that ${root.path} does not have`)
    }
    const columns = names
      .filter(([, rootName]) => root.columns.has(rootName))
      .map(([name, rootName]): [string, CasaColumn] => {
        const column = requireColumn(root, rootName)
        const open = (): ColumnCells => selectedCells(column.cells(), rows)
        return [name, new CasaColumn(path, rows.length, { ...column.description, name }, open)]
      })
    return {
      ...root,
      path,
      rowCount: rows.length,
      columns: new Map(columns),
      files: () => [join(path, 'table.dat'), ...root.files()],
    }
  })
}
