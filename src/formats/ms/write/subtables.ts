import { join } from 'node:path'
import type { TableKeyword, TableKeywords } from '../../casacore/record.ts'
import { copyTable } from '../../casacore/write/copy.ts'
import { subtableKeyword } from '../../casacore/write/record.ts'
import { type NewTable, writeTable } from '../../casacore/write/table.ts'
import { carryTable, REQUIRED_CARRIED } from './carried-tables.ts'
import { type Family, lastingKeywords } from './family.ts'
import { fieldTable } from './field-table.ts'
import { listedTables } from './listed-tables.ts'
import { sourceTable } from './source-table.ts'
import { windowTable } from './window-table.ts'

/** Writes every subtable in the folder of a MeasurementSet, and gives the keywords of its main table. */
export function writeSubtables(folder: string, family: Family): TableKeywords {
  const { table: FIELD, ephemerides } = fieldTable(family)
  const built: Record<string, NewTable | undefined> = {
    ...listedTables(family),
    FIELD,
    SPECTRAL_WINDOW: windowTable(family),
    SOURCE: sourceTable(family),
  }
  const keywords = new Map<string, TableKeyword>(lastingKeywords(family.ancestors[0]?.main))
  keywords.set('MS_VERSION', { type: 'float', shape: [], values: Float32Array.of(2) })
  const inherited = family.ancestors.flatMap(({ subtables }) => [...subtables.keys()])
  for (const name of new Set([...Object.keys(built), ...REQUIRED_CARRIED, ...inherited])) {
    const table = built[name]
    if (table) writeTable(join(folder, name), table)
    else if (Object.hasOwn(built, name)) continue
    else carryTable(family, name, join(folder, name))
    keywords.set(name, subtableKeyword(name))
  }
  for (const [name, path] of ephemerides) copyTable(path, join(folder, 'FIELD', name))
  return keywords
}
