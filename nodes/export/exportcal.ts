import * as Effect from 'effect/Effect'
import { GraphError } from '../../graph/core/errors.ts'
import type { Handle, Lazy } from '../../graph/core/handle.ts'
import { fullHash } from '../../graph/core/keys.ts'
import { defineStage, type Saved } from '../../graph/core/stage.ts'
import { parameter, type Written } from '../../graph/parameters/parameters.ts'
import { writeGains } from '../../src/calibration/casa-write.ts'
import type { GainTable } from '../../src/calibration/table.ts'
import { type CalTable, isCalTable } from '../cal/cal-table.ts'
import { exportTask } from '../kit/exports/export-task.ts'
import type { Format } from '../kit/exports/target.ts'
import { hasImageHeader } from '../kit/planes/input.ts'
import { FilePath, Flag } from '../kit/schemas.ts'
import { filesWithin, hashPieces, inventoryOf, msRecipe, writeMark } from './ms-mark.ts'
import { otherContents } from './table-folder.ts'

/** Fills a draft, and marks it as a MeasurementSet is marked. */
const writeCalFile = defineStage<{ gains: Saved<GainTable>; recipe: string; $draft: string }, null>({
  name: 'exportcal.table',
  version: 2,
  cached: false,
  run({ gains, recipe, $draft }, work) {
    writeGains($draft, work.load(gains))
    const inventory = inventoryOf($draft)
    writeMark($draft, recipe, inventory, hashPieces(inventory.pieces))
    return null
  },
})

const parameters = {
  /** The table to write. A relative path counts from the graph file's folder. */
  caltable: parameter(FilePath),
  /** Whether to replace a table that recube did not write, or that has been changed since. Default: false. */
  overwrite: parameter(Flag, false),
}

const refused = { append: 'Export each table by itself, and give applycal the list.' }

const CALIBRATION_TABLE: Format = {
  task: 'exportcal',
  parameter: 'caltable',
  filesWithin,
  recipeOf: msRecipe,
  precious: (path) =>
    otherContents(path, 'calibration table', ({ columns }) =>
      ['CPARAM', 'FPARAM', 'CAL_DESC_ID'].some((name) => columns.has(name)),
    ),
}

/** Refuses what even an outline shows to be something else. */
function refuseOthers(value: unknown): void {
  const refuse = (what: string, remedy: string): never => {
    throw new GraphError(`exportcal was given ${what}, not a calibration table. ${remedy}.`)
  }
  if (Array.isArray(value)) refuse('a list', 'Export each of its tables by itself')
  if (typeof value === 'string') refuse(`the text '${value}'`, 'Pass what gaincal or readCal returns')
  if (hasImageHeader(value)) refuse('an image', 'Write that with exportfits')
  if ((value as { sets?: unknown } | undefined)?.sets) refuse('visibilities', 'Write those with exportms')
}

const write = exportTask<CalTable, typeof parameters>({
  format: CALIBRATION_TABLE,
  input: 'table',
  parameters,
  refused,
  check: refuseOthers,
  contents(table, _, context) {
    refuseOthers(table)
    if (!isCalTable(table)) {
      throw new GraphError('exportcal needs a calibration table. Pass what gaincal or readCal returns.')
    }
    const { gains } = table
    const recipe = fullHash([writeCalFile.name, writeCalFile.version, gains.hash])
    return { recipe, write: ($draft) => Effect.asVoid(context.call(writeCalFile, { gains, recipe, $draft })) }
  },
})

/** Writes gains as a G or T table that CASA applies, plots and lists. The handle's value is its absolute path. */
export function exportcal(table: Lazy<CalTable>, settings: Written<typeof parameters>): Handle<string> {
  return write(table, settings)
}
