// Writes gains as one of CASA's G or T tables.

import { join } from 'node:path'
import type { TableKeyword } from '../formats/casacore/record.ts'
import { subtableKeyword, textKeyword } from '../formats/casacore/write/record.ts'
import type { NewCell, NewRow } from '../formats/casacore/write/row.ts'
import { type NewTable, writeTable } from '../formats/casacore/write/table.ts'
import { familyOf } from '../formats/ms/write/family.ts'
import { fieldTable } from '../formats/ms/write/field-table.ts'
import { listedTables } from '../formats/ms/write/listed-tables.ts'
import { calibrationColumns, SUBTABLE_COLUMNS } from '../formats/ms/write/schema.ts'
import { windowTable } from '../formats/ms/write/window-table.ts'
import { directionAt, hasDirectionAt } from '../vis/field-direction.ts'
import type { Field } from '../vis/meta.ts'
import { ignoreWarnings } from '../warn.ts'
import { SPWMAP_KEYWORD } from './casa-read.ts'
import { type GainTable, handsOf } from './table.ts'

/** One row for each solution and antenna. */
function* mainRows({ type, antennas, solutions }: GainTable): Generator<NewRow> {
  const hands = handsOf(type)
  for (const solution of solutions) {
    for (let antenna = 0; antenna < antennas.length; antenna++) {
      const cell = (values: Float32Array | Uint8Array, size = hands): NewCell => ({
        shape: [hands, 1],
        values: values.subarray(antenna * size, (antenna + 1) * size),
      })
      yield {
        TIME: solution.time,
        FIELD_ID: solution.field,
        SPECTRAL_WINDOW_ID: solution.window,
        ANTENNA1: antenna,
        ANTENNA2: solution.reference,
        INTERVAL: solution.interval,
        SCAN_NUMBER: solution.scan,
        OBSERVATION_ID: solution.observation,
        CPARAM: cell(solution.gains, 2 * hands),
        PARAMERR: cell(solution.errors),
        FLAG: cell(solution.flags),
        SNR: cell(solution.snr),
      }
    }
  }
}

/** A table holds no ephemeris, so a moving field is listed where it was at its first solution. */
function heldFixed(field: Field, id: number, solutions: GainTable['solutions']): Field {
  const time = (solutions.find((solution) => solution.field === id) ?? solutions[0])?.time
  if (!field.moves || !hasDirectionAt(field, time)) return field
  return { name: field.name, source: field.source, direction: directionAt(field, time), moves: false }
}

function subtablesOf({ antennas, fields, windows, observations, solutions }: GainTable): Record<string, NewTable> {
  const timeRanges = observations.map((_, id): [number, number] => {
    const own = solutions.filter(({ observation }) => observation === id)
    return [own[0]?.time ?? 0, own.at(-1)?.time ?? 0]
  })
  const unused = { polarizations: [], descriptions: [], states: [], restFrequencies: [] }
  const meta = {
    antennas,
    fields: fields.map((field, id) => heldFixed(field, id, solutions)),
    windows,
    observations,
    ...unused,
  }
  const family = familyOf({ meta, ancestors: [], timeRanges, warn: ignoreWarnings })
  const { ANTENNA, OBSERVATION } = listedTables(family)
  const [FIELD, SPECTRAL_WINDOW] = [fieldTable(family).table, windowTable(family)]
  const solved = new Set(solutions.map(({ window }) => window))
  return {
    OBSERVATION,
    ANTENNA,
    FIELD: { ...FIELD, rows: [...FIELD.rows].map((row) => ({ ...row, TIME: solutions[0]?.time ?? 0 })) },
    // CASA flags the windows that have no solutions.
    SPECTRAL_WINDOW: {
      ...SPECTRAL_WINDOW,
      rows: [...SPECTRAL_WINDOW.rows].map((row, id) => ({ ...row, FLAG_ROW: !solved.has(id) })),
    },
    HISTORY: { columns: SUBTABLE_COLUMNS.HISTORY(), rows: [] },
  }
}

/** Equal tables have equal bytes. */
export function writeGains(folder: string, table: GainTable): void {
  const subtype = `${table.type} Jones`
  const texts = { ParType: 'Complex', MSName: 'none', VisCal: subtype, PolBasis: 'unknown' }
  const keywords = new Map<string, TableKeyword>(Object.entries(texts).map(([name, text]) => [name, textKeyword(text)]))
  for (const [name, subtable] of Object.entries(subtablesOf(table))) {
    writeTable(join(folder, name), subtable)
    keywords.set(name, subtableKeyword(name))
  }
  const { spwmap } = table
  if (spwmap) keywords.set(SPWMAP_KEYWORD, { type: 'int', shape: [spwmap.length], values: Int32Array.from(spwmap) })
  writeTable(folder, { type: 'Calibration', subtype, keywords, columns: calibrationColumns(), rows: mainRows(table) })
}
