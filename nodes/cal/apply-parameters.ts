// The parameters that say which tables to apply, and how. applycal and gaincal share them.
import * as Schema from 'effect/Schema'
import { type Decoded, parameter, parsed } from '../../graph/parameters/parameters.ts'
import { parseInterpolation, spellInterpolation } from '../../src/calibration/interpolate-mode.ts'
import type { CalTable } from './cal.ts'
import { isCalTable } from './is-cal-table.ts'

type Given = CalTable | string

const Tables = parsed(
  'a table from gaincal or readCal, or a list of them',
  Schema.Unknown as Schema.Codec<Given | readonly Given[]>,
  (given): readonly CalTable[] =>
    [given]
      .flat()
      .filter((table) => table !== '')
      .map((table) => {
        if (isCalTable(table)) return table
        throw new Error(
          typeof table === 'string'
            ? 'A path that comes from a handle must go through readCal.'
            : 'It must be a table from gaincal or readCal, or a list of them.',
        )
      }),
  // An export records this, and must not depend on what a file is called.
  (tables) => tables.map(({ gains }) => `table ${gains.hash.slice(0, 8)}`),
)

const Ids = Schema.Array(Schema.Number)

const WindowMaps = parsed(
  "a list of the table's window for each window of the data, such as [0, 0, 2, 2], or one such list for each table",
  Schema.Union([Ids, Schema.Array(Schema.Union([Ids, Schema.Number]))]),
  (given): readonly (readonly number[])[] => {
    const isFlat = given.every((item) => typeof item === 'number')
    const maps = isFlat ? [given as readonly number[]] : given.map((item) => [item].flat())
    if (maps.flat().some((id) => !Number.isInteger(id) || id < 0)) {
      throw new Error('Window ids are whole numbers from 0.')
    }
    return maps.some((map) => map.length > 0) ? maps : []
  },
)

const Interpolations = parsed(
  "text such as 'linearperobs', or a list with one for each table",
  Schema.Union([Schema.String, Schema.Array(Schema.String)]),
  (given) => [given].flat().map(parseInterpolation),
  (modes) => modes.map(spellInterpolation),
)

const Term = Schema.Union([Schema.String, Schema.Number])

const GainFields = parsed(
  "fields such as '0,2' or 'nearest', or a list with one such text for each table",
  Schema.Union([Term, Schema.Array(Term)]),
  (given): readonly string[] => {
    const texts = [given].flat().map((term) => String(term).trim())
    return texts.some(Boolean) ? texts : []
  },
)

/** As in CASA, a list has an item for each table, and tables beyond its end get the default. */
export const applyParameters = {
  /** The tables to apply: handles, or paths. Default: none. */
  gaintable: parameter(Tables, []),
  /** For each window of the data, the table's window to take solutions from. One item is for them all. Default: the same id. */
  spwmap: parameter(WindowMaps, []),
  /** `'linear'` or `'nearest'` in time, then any of `'PD'`, `'perobs'` and `'perscan'`. Default: `'linear'`. */
  interp: parameter(Interpolations, []),
  /** The table's fields to take solutions from, or `'nearest'` on the sky. Default: all. */
  gainfield: parameter(GainFields, []),
}

export type ApplyOptions = Decoded<typeof applyParameters>
