// The ephemerides of a MeasurementSet: tables in FIELD's folder, which are found by their names alone.
import { existsSync, readdirSync } from 'node:fs'
import { join } from 'node:path'
import { damaged } from '../casacore/byte-file.ts'
import { openTable } from '../casacore/open.ts'
import { numbersOf, stringsOf } from '../casacore/record.ts'
import { requireColumn, type Table } from '../casacore/table.ts'
import { DataError } from '../errors.ts'
import type { Ephemeris } from '../sky/ephemeris.ts'

const [AU, DAY] = [149_597_870_700, 86_400]
const ANGLES = { deg: Math.PI / 180, rad: 1 }
/** Each column's units in SI. The first is the usual one. */
const UNITS: Readonly<Record<string, Readonly<Record<string, number>>>> = {
  MJD: { d: DAY },
  RA: ANGLES,
  DEC: ANGLES,
  Rho: { AU, km: 1e3, m: 1 },
  RadVel: { 'AU/d': AU / DAY, 'km/s': 1e3, 'm/s': 1 },
}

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
function eachEphemeris<T>(field: Table, read: (table: Table) => T): Map<number, T | undefined> {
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

function columnOf(table: Table, name: string): Float64Array {
  const column = requireColumn(table, name)
  const keywords = column.description.keywords()
  const [usual] = Object.keys(UNITS[name])
  const unit = stringsOf(keywords, 'QuantumUnits')[0] || stringsOf(keywords, 'UNIT')[0] || usual
  const size = Object.entries(UNITS[name]).find(([known]) => known.toLowerCase() === unit.toLowerCase())?.[1]
  if (!size) throw new DataError(`${table.path} gives ${name} in '${unit}', which is unknown. Write it in ${usual}.`)
  return Float64Array.from(column.numbers(), (value) => value * size)
}

function readEphemeris(table: Table): Ephemeris {
  const keywords = table.keywords()
  const times = columnOf(table, 'MJD')
  const fall = times.findIndex((time, row) => row > 0 && !(time > times[row - 1]))
  if (fall >= 0) throw damaged(table.path, `its MJD does not rise at row ${fall}`)
  const columns = ['RA', 'DEC', 'Rho', 'RadVel'].map((name) => columnOf(table, name))
  const system = stringsOf(keywords, 'posrefsys')[0]?.toUpperCase() ?? ''
  return {
    name: stringsOf(keywords, 'NAME')[0] ?? '',
    // As in CASA, a table that names no frame holds apparent places.
    frame: ['J2000', 'B1950', 'ICRS'].find((frame) => system.includes(frame)) ?? 'APP',
    isTopocentric: Math.abs(numbersOf(keywords, 'GeoDist')[0]) > 1e-3,
    times,
    rows: Float64Array.from({ length: 4 * times.length }, (_, at) => columns[at & 3][at >> 2]),
  }
}

export const readEphemerides = (field: Table): Map<number, Ephemeris | undefined> => eachEphemeris(field, readEphemeris)

/** FIELD's folder stands for an ephemeris that is missing, since it changes when one is put there. */
export const ephemerisFiles = (field: Table): string[] =>
  [...eachEphemeris(field, (table) => table.files()).values()].flatMap((files) => files ?? [field.path])
