// The ephemerides of a MeasurementSet: tables in FIELD's folder, which are found by their names alone.
import { existsSync, readdirSync } from 'node:fs'
import { join } from 'node:path'
import type { Ephemeris } from '../../sky/ephemeris.ts'
import { damaged } from '../casacore/byte-file.ts'
import { scaleTo } from '../casacore/measures.ts'
import { openTable } from '../casacore/open.ts'
import { numbersOf, stringsOf } from '../casacore/record.ts'
import { type CasaTable, requireColumn } from '../casacore/table.ts'

/** Each column's unit in SI, and its usual one. */
const UNITS = {
  MJD: ['s', 'd'],
  RA: ['rad', 'deg'],
  DEC: ['rad', 'deg'],
  Rho: ['m', 'AU'],
  RadVel: ['m/s', 'AU/d'],
} as const

/** What posrefsys may hold for each frame. The first that fits counts. */
const FRAMES = { J2000: /J2000|FK5/i, B1950: /B1950|FK4/i, ICRS: /ICR[SF]/i }

/** The folders of the ephemerides in FIELD's folder, by EPHEMERIS_ID. */
export function ephemerisFolders(folder: string): Map<number, string> {
  const found = new Map<number, string>()
  for (const name of readdirSync(folder).sort()) {
    const id = /^EPHEM(\d+)_.*\.tab$/.exec(name)?.[1]
    if (id && existsSync(join(folder, name, 'table.dat'))) found.set(Number(id), join(folder, name))
  }
  return found
}

/** Reads each ephemeris that a field names; undefined for one that is not there. */
function eachEphemeris<T>(field: CasaTable, read: (table: CasaTable) => T): Map<number, T | undefined> {
  const ids = [...new Set(field.columns.get('EPHEMERIS_ID')?.numbers())].filter((id) => id >= 0)
  const folders = ids.length > 0 ? ephemerisFolders(field.path) : undefined
  return new Map(
    ids.map((id) => {
      const folder = folders?.get(id)
      const table = folder === undefined ? undefined : openTable(folder)
      try {
        return [id, table && read(table)]
      } finally {
        table?.close()
      }
    }),
  )
}

function columnOf(table: CasaTable, name: keyof typeof UNITS): Float64Array {
  const [unit, usual] = UNITS[name]
  const size = scaleTo(unit, table, name, usual)
  return Float64Array.from(requireColumn(table, name).numbers(), (value) => value * size)
}

function readEphemeris(table: CasaTable): Ephemeris {
  const keywords = table.keywords()
  const times = columnOf(table, 'MJD')
  const fall = times.findIndex((time, row) => row > 0 && !(time >= times[row - 1]))
  if (fall >= 0) throw damaged(table.path, `its MJD falls at row ${fall}`)
  // Tables that were laid end to end repeat the time at which they meet.
  const rows = [...times.keys()].filter((row) => times[row] !== times[row - 1])
  const columns = (['RA', 'DEC', 'Rho', 'RadVel'] as const).map((name) => columnOf(table, name))
  const system = stringsOf(keywords, 'posrefsys')[0] ?? ''
  return {
    name: stringsOf(keywords, 'NAME')[0] ?? '',
    // As in CASA, a table that names no frame holds apparent places.
    frame: Object.entries(FRAMES).find(([, spelling]) => spelling.test(system))?.[0] ?? 'APP',
    isTopocentric: Math.abs(numbersOf(keywords, 'GeoDist')[0]) > 1e-3,
    times: Float64Array.from(rows, (row) => times[row]),
    rows: Float64Array.from({ length: 4 * rows.length }, (_, at) => columns[at & 3][rows[at >> 2]]),
  }
}

export const readEphemerides = (field: CasaTable): Map<number, Ephemeris | undefined> =>
  eachEphemeris(field, readEphemeris)

/**
 * The files that the ephemerides are read from. For a missing one it lists FIELD's folder, whose stamp changes if it
 * appears.
 */
export const ephemerisFiles = (field: CasaTable): string[] =>
  [...eachEphemeris(field, (table) => table.files()).values()].flatMap((files) => files ?? [field.path])
