// The subtables that recube does not read: POINTING, FEED, SYSCAL, WEATHER, the ASDM's, and any others.
import { recordOf, stringsOf } from '../../casacore/record.ts'
import type { CasaTable } from '../../casacore/table.ts'
import type { RowBatch } from '../../casacore/write/batch.ts'
import { batchesOf, columnsOf, copyTable, isSelfContained } from '../../casacore/write/copy.ts'
import type { NewColumn } from '../../casacore/write/description.ts'
import type { NewRow } from '../../casacore/write/row.ts'
import { writeTable } from '../../casacore/write/table.ts'
import { numberIn } from './ancestor.ts'
import { type Family, lastingKeywords, mergeColumns, startOf, tablesNamed } from './family.ts'
import { type IdMaps, isIdentity, renumberBatch, renumberRow } from './ids.ts'
import { SUBTABLE_COLUMNS } from './schema.ts'
import { ALWAYS } from './source-table.ts'

/** Those that a MeasurementSet must have, if only empty. */
export const REQUIRED_CARRIED = ['FEED', 'FLAG_CMD', 'HISTORY', 'POINTING', 'PROCESSOR'] as const

/** Plain feeds for the antennas that no input describes. */
function missingFeeds(family: Family): NewRow[] {
  const { meta, ancestors, maps } = family
  const carried = ancestors.flatMap((one, file) => one.rows('FEED').flatMap((row) => renumberRow(row, maps[file])))
  const described = new Set(carried.map((row) => row.ANTENNA_ID))
  if (ancestors.some((one) => one.rows('FEED').some((row) => (numberIn(row, 'FEED_ID') ?? 0) > 0))) {
    family.warn('the input lists several feeds for an antenna, but FEED1 and FEED2 are written as 0.')
  }
  const isCircular = meta.polarizations.some((names) => names.includes('RR') || names.includes('LL'))
  const feed = {
    BEAM_ID: -1,
    SPECTRAL_WINDOW_ID: -1,
    TIME: startOf(family),
    INTERVAL: ALWAYS,
    NUM_RECEPTORS: 2,
    BEAM_OFFSET: { shape: [2, 2], values: [0, 0, 0, 0] },
    POLARIZATION_TYPE: isCircular ? ['R', 'L'] : ['X', 'Y'],
    POL_RESPONSE: { shape: [2, 2], values: [1, 0, 0, 0, 0, 0, 1, 0] },
    RECEPTOR_ANGLE: [0, isCircular ? 0 : Math.PI / 2],
  }
  return meta.antennas.flatMap((_, id) => (described.has(id) ? [] : [{ ...feed, ANTENNA_ID: id }]))
}

/** What two inputs' columns must agree on before their cells can be put in one column. */
function meaningOf({ type, axes, keywords = new Map() }: NewColumn): string {
  const frame = stringsOf(recordOf(keywords, 'MEASINFO'), 'Ref')
  return [type, axes === 0, frame, stringsOf(keywords, 'QuantumUnits')[0]].join()
}

function clashOf(first: CasaTable, other: CasaTable): string | undefined {
  const meanings = new Map(columnsOf(first).map((column) => [column.name, meaningOf(column)]))
  return columnsOf(other).find((column) => (meanings.get(column.name) ?? meaningOf(column)) !== meaningOf(column))?.name
}

interface InputTable {
  readonly table: CasaTable
  readonly maps: IdMaps
}

/** The inputs' tables that have rows, each with the maps of those of its ids that change. */
function partsOf(family: Family, name: string): InputTable[] {
  const parts = family.ancestors.flatMap(({ subtables }, file): InputTable[] => {
    const table = subtables.get(name)
    if (!table || table.rowCount === 0) return []
    const changing = Object.entries(family.maps[file]).filter(([id, map]) => table.columns.has(id) && !isIdentity(map))
    return [{ table, maps: Object.fromEntries(changing) }]
  })
  return parts.filter(({ table }) => {
    const clash = clashOf(parts[0].table, table)
    if (clash)
      family.warn(`${table.path} is left out: its ${clash} has another type, unit or frame than the first file's.`)
    return !clash
  })
}

/** Writes the inputs' rows one file after another, with their new ids. A table that would not change is copied. */
export function carryTable(family: Family, name: string, path: string): void {
  const isDropped = name === 'POINTING' && family.meta.dropsPointing
  const parts = isDropped ? [] : partsOf(family, name)
  const added = name === 'FEED' ? missingFeeds(family) : []
  const tables = parts.length > 0 ? parts.map(({ table }) => table) : tablesNamed(family, name).slice(0, 1)
  const isUnchanged = !isDropped && added.length === 0 && parts.every(({ maps }) => Object.keys(maps).length === 0)
  if (isUnchanged && tables.length === 1 && isSelfContained(tables[0])) {
    copyTable(tables[0].path, path)
    return
  }
  function* batches(): Generator<RowBatch> {
    for (const { table, maps } of parts) for (const batch of batchesOf(table)) yield renumberBatch(batch, maps)
  }
  const required = REQUIRED_CARRIED.find((one) => one === name)
  const standard = required ? SUBTABLE_COLUMNS[required]() : []
  const columns = mergeColumns([...tables.map(columnsOf), standard]).map((column) => {
    const axes = standard.find((one) => one.name === column.name)?.axes
    return column.axes < 0 && axes ? { ...column, axes } : column
  })
  writeTable(path, { columns, keywords: lastingKeywords(tables[0]), batches: batches(), rows: added })
}
