// The tables of a UVFITS file (AIPS Memo 117) with which AIPS would change the data, and which recube cannot apply.
import { DataError } from '../../errors.ts'
import type { ByteFile } from '../casacore/byte-file.ts'
import type { HeaderDataUnit } from '../fits/read-header.ts'
import { FitsTable, isBinaryTable, unitsNamed } from '../fits/read-table.ts'

/**
 * Gains, solutions, bandpasses, baseline corrections, leakages and Doppler offsets. FG is applied, unless it is a table
 * of text, not a binary one.
 */
export const AIPS_TABLES = ['CL', 'SN', 'BP', 'BL', 'PD', 'FO', 'FG'] as const
export type AipsTable = (typeof AIPS_TABLES)[number]

/** For each kind of column, whether a value in it leaves the data as they are. */
const NEUTRAL: readonly (readonly [RegExp, (value: number) => boolean])[] = [
  [/^REALM?\d$/, (value) => value === 1],
  [/^(IMAG[MA]?|REALA|DELAY|RATE|MBDELAY|D?DISP|IFR|DOPPOFF)\d?$/, (value) => value === 0],
  [/^WEIGHT\d$/, (value) => value > 0],
]

/** Every multi-source file from AIPS has a CL table, which starts as gains of 1. */
function changesNothing(table: FitsTable): boolean {
  const columns = NEUTRAL.flatMap(([pattern, isNeutral]) =>
    table.names.filter((name) => pattern.test(name) && table.has(name)).map((name) => ({ name, isNeutral })),
  )
  return (
    (table.has('REAL1') || table.has('REALM1') || table.has('DOPPOFF')) &&
    columns.every(({ name, isNeutral }) => table.arrays(name).every((row) => row.every(isNeutral)))
  )
}

export function unappliedTables(file: ByteFile, units: readonly HeaderDataUnit[]): AipsTable[] {
  const isUnapplied = (name: AipsTable, unit: HeaderDataUnit): boolean =>
    !isBinaryTable(unit) || (name !== 'FG' && (name === 'PD' || !changesNothing(new FitsTable(file, unit))))
  return AIPS_TABLES.filter((name) =>
    unitsNamed(units, `AIPS ${name}`).some((unit) => unit.axes[1] > 0 && isUnapplied(name, unit)),
  )
}

export function parseAipsTables(given: string | readonly string[]): AipsTable[] {
  const names = [given].flat().map((name) =>
    name
      .trim()
      .toUpperCase()
      .replace(/^AIPS /, ''),
  )
  if (names.every((name) => AIPS_TABLES.some((known) => known === name)))
    return AIPS_TABLES.filter((name) => names.includes(name))
  throw new Error(`The tables that can be passed over are ${AIPS_TABLES.join(', ')}.`)
}

/** Refuses a file whose data would be changed by tables that the user has not said to pass over. */
export function refuseUnapplied(path: string, unapplied: readonly AipsTable[], ignored: readonly AipsTable[]): void {
  const left = unapplied.filter((name) => !ignored.includes(name))
  if (left.length === 0) return
  throw new DataError(
    `${path} holds AIPS tables that would change its data (${left.join(', ')}), and recube cannot apply them. ` +
      'Apply them in AIPS with SPLIT. If the data do not need them, pass over them with ' +
      `readVis(path, { ignoretables: [${unapplied.map((name) => `'${name}'`).join(', ')}] }).`,
  )
}
