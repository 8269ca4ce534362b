// What became of the ids of each input file.

import type { Ancestry, VisMeta } from '../../../vis/meta.ts'
import { pickedRows, type RowBatch } from '../../casacore/write/batch.ts'
import type { ReadRow } from '../../casacore/write/copy.ts'
import type { NewRow } from '../../casacore/write/row.ts'
import { type Ancestor, numberIn } from './ancestor.ts'

/** For each old id, the new ones: none if it was left out, and several if a window was divided. */
export type IdMap = readonly (readonly number[])[]

/** By the name of a column that holds such ids. */
export type IdMaps = Readonly<Record<string, IdMap>>

function mapOf(ancestries: readonly (Ancestry | undefined)[], file: number, count: number): IdMap {
  const map = Array.from({ length: count }, (): number[] => [])
  ancestries.forEach((from, id) => {
    // Only the first of some combined windows maps to the new one. Otherwise their subtable rows would be repeated.
    const old = from?.find(([origin]) => origin === file)?.[1]
    if (old !== undefined) map[old]?.push(id)
  })
  return map
}

/** A source follows its fields. The first file keeps those that no field names, if their ids are free. */
function sourceMap(meta: VisMeta, ancestor: Ancestor, file: number): IdMap {
  const map: number[][] = []
  for (const { from = [], source } of meta.fields) {
    for (const [origin, id] of from) {
      const old = origin === file ? (numberIn(ancestor.rows('FIELD')[id], 'SOURCE_ID') ?? -1) : -1
      if (old >= 0 && source >= 0 && !map[old]?.includes(source)) map[old] = [...(map[old] ?? []), source]
    }
  }
  for (const row of ancestor.rows('SOURCE')) {
    const old = numberIn(row, 'SOURCE_ID') ?? -1
    if (old >= 0) map[old] ??= file === 0 && meta.fields.every(({ source }) => source !== old) ? [old] : []
  }
  return map
}

export function idMaps(meta: VisMeta, ancestor: Ancestor, file: number): IdMaps {
  const follow = (name: string, rows: readonly { readonly from?: Ancestry }[]): IdMap =>
    mapOf(
      rows.map(({ from }) => from),
      file,
      ancestor.subtables.get(name)?.rowCount ?? 0,
    )
  const antennas = follow('ANTENNA', meta.antennas)
  return {
    ANTENNA_ID: antennas,
    ANTENNA1: antennas,
    ANTENNA2: antennas,
    FIELD_ID: follow('FIELD', meta.fields),
    OBSERVATION_ID: follow('OBSERVATION', meta.observations),
    SOURCE_ID: sourceMap(meta, ancestor, file),
    SPECTRAL_WINDOW_ID: follow('SPECTRAL_WINDOW', meta.windows),
  }
}

export const isIdentity = (map: IdMap): boolean => map.every((ids, old) => ids.length === 1 && ids[0] === old)

/** A negative id means any, and stays. */
const newIds = (map: IdMap, old: number): readonly number[] => (old < 0 ? [old] : (map[old] ?? []))

/** `renumberRow` for each row of a batch. */
export function renumberBatch(given: RowBatch, maps: IdMaps): RowBatch {
  return Object.entries(maps).reduce((batch, [name, map]) => {
    const column = batch.columns.get(name)
    if (!column || column.type === 'string' || column.runs.some(({ shape }) => shape?.length !== 0)) return batch
    const [picks, values] = [[] as number[], [] as number[]]
    let row = 0
    for (const run of column.runs) {
      for (let at = 0; at < run.rows; at++, row++) {
        for (const id of newIds(map, run.values[at] as number)) picks[values.push(id) - 1] = row
      }
    }
    const { rows, columns } = pickedRows(batch, picks)
    return { rows, columns: new Map(columns).set(name, { ...column, runs: [{ rows, shape: [], values }] }) }
  }, given)
}

/** A row with its new ids, once for each choice of them. */
export function renumberRow(row: ReadRow, maps: IdMaps): NewRow[] {
  let rows: NewRow[] = [row]
  for (const name in maps) {
    const old = row[name]?.shape.length === 0 ? numberIn(row, name) : undefined
    if (typeof old !== 'number') continue
    const ids = newIds(maps[name], old)
    rows = rows.flatMap((one) => ids.map((id) => ({ ...one, [name]: id })))
  }
  return rows
}
