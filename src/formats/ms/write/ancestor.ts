import { statSync } from 'node:fs'
import { basename, join } from 'node:path'
import { openTable } from '../../casacore/open.ts'
import type { CasaTable } from '../../casacore/table.ts'
import { LOCK_FILE, type ReadRow, rowsOf, tableFiles } from '../../casacore/write/copy.ts'
import { ephemerisFolders } from '../ephemeris.ts'

/** Keywords that describe the order of an input's rows, or a model that CASA computes on reading. */
export const isStaleKeyword = (name: string): boolean =>
  /^(SORTED_TABLE|SORT_COLUMNS|definedmodel_|model_\d)/.test(name)

/** An input file whose subtables are carried over. UVFITS has none. Whoever makes one closes it. */
export class Ancestor {
  readonly main: CasaTable | undefined
  readonly subtables = new Map<string, CasaTable>()
  private readonly held = new Map<string, ReadRow[]>()

  constructor(path: string) {
    if (!statSync(path).isDirectory()) return
    const main = openTable(path)
    this.main = main
    for (const [name, { type }] of main.keywords()) {
      // A keyword's name becomes a folder's, so it must be a plain one.
      const isWanted =
        type === 'table' && !isStaleKeyword(name) && /^\w[\w.-]*$/.test(name) && !name.startsWith('table.')
      const table = isWanted ? main.subtable(name) : undefined
      if (table) this.subtables.set(name, table)
    }
  }

  /** The rows of a small subtable. */
  rows(name: string): readonly ReadRow[] {
    const table = this.subtables.get(name)
    const rows = this.held.get(name) ?? (table ? [...rowsOf(table)] : [])
    this.held.set(name, rows)
    return rows
  }

  /** The folders of the ephemerides by EPHEMERIS_ID. casacore finds them by their names alone. */
  ephemerides(): Map<number, string> {
    const folder = this.subtables.get('FIELD')?.path
    return folder ? ephemerisFolders(folder) : new Map()
  }

  /** Every file that a subtable is read from. */
  files(): string[] {
    const all = [...this.subtables.values()].flatMap((table) => [
      ...tableFiles(table.path).map((name) => join(table.path, name)),
      ...table.files(),
    ])
    return [...new Set(all)].filter((file) => basename(file) !== LOCK_FILE)
  }

  /** One number from the main table. */
  numberAt(column: string, row: number): number | undefined {
    return this.main?.columns.get(column)?.numbersAt(row)[0]
  }

  close(): void {
    for (const table of this.subtables.values()) table.close()
    this.main?.close()
  }
}

/** The number in one column of a row. */
export const numberIn = (row: ReadRow | undefined, name: string): number | undefined =>
  row?.[name]?.values[0] as number | undefined

export const numbersIn = (row: ReadRow | undefined, name: string): number[] =>
  Array.from((row?.[name]?.values ?? []) as ArrayLike<number>)
