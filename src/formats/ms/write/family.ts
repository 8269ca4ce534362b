import type { Ancestry, VisMeta } from '../../../vis/meta.ts'
import type { Warn } from '../../../warn.ts'
import type { TableKeywords } from '../../casacore/record.ts'
import type { CasaTable } from '../../casacore/table.ts'
import { columnsOf, type ReadRow } from '../../casacore/write/copy.ts'
import type { NewColumn } from '../../casacore/write/description.ts'
import type { NewRow } from '../../casacore/write/row.ts'
import type { NewTable } from '../../casacore/write/table.ts'
import { type Ancestor, isStaleKeyword } from './ancestor.ts'
import { type IdMaps, idMaps } from './ids.ts'

/** A set's subtables, with the files that they came from. */
export interface Family {
  readonly meta: VisMeta
  readonly ancestors: readonly Ancestor[]
  /** For each ancestor. */
  readonly maps: readonly IdMaps[]
  /** For each observation, when its rows start and end. */
  readonly timeRanges: readonly (readonly [number, number])[]
  readonly warn: Warn
}

export function familyOf(parts: Omit<Family, 'maps'>): Family {
  return { ...parts, maps: parts.ancestors.map((ancestor, file) => idMaps(parts.meta, ancestor, file)) }
}

/** The earliest time in the set. */
export const startOf = ({ timeRanges }: Family): number =>
  Math.min(...timeRanges.map(([start]) => start).filter((start) => start > 0), Number.MAX_VALUE)

/** An input row, and where it is. */
export interface Parent {
  readonly row: ReadRow
  readonly table: CasaTable
  readonly file: number
  readonly id: number
}

/** The input row that a new row comes from. If it merges several, the first that is in a MeasurementSet. */
export function parentOf({ ancestors }: Family, name: string, from: Ancestry = []): Parent | undefined {
  for (const [file, id] of from) {
    const row = ancestors[file]?.rows(name)[id]
    if (row) return { row, table: ancestors[file].subtables.get(name) as CasaTable, file, id }
  }
  return undefined
}

/** The keywords that stay true in a table written anew. */
export const lastingKeywords = (table: CasaTable | undefined): TableKeywords =>
  new Map([...(table?.keywords() ?? [])].filter(([name, { type }]) => type !== 'table' && !isStaleKeyword(name)))

/** Each name once, as it is first described. An array keeps its fixed shape only if all agree on it. */
export function mergeColumns(lists: readonly (readonly NewColumn[])[]): NewColumn[] {
  const merged = new Map<string, NewColumn>()
  for (const column of lists.flat()) {
    const known = merged.get(column.name)
    if (!known) merged.set(column.name, column)
    else if (column.shape && `${known.shape}` !== `${column.shape}`)
      merged.set(column.name, { ...known, shape: undefined })
  }
  return [...merged.values()]
}

export const tablesNamed = ({ ancestors }: Family, name: string): CasaTable[] =>
  ancestors.flatMap(({ subtables }) => subtables.get(name) ?? [])

/** A subtable with these columns, and with all the others that the inputs' tables of that name have. */
export function widened(family: Family, name: string, own: readonly NewColumn[], rows: Iterable<NewRow>): NewTable {
  const tables = tablesNamed(family, name)
  // The inputs' order is kept, so that CASA's concat can join the export to other files with the same columns.
  const columns = mergeColumns([...tables.map(columnsOf), own]).map(
    (column) => own.find((one) => one.name === column.name) ?? column,
  )
  return { columns, keywords: lastingKeywords(tables[0]), rows }
}
