import * as Effect from 'effect/Effect'
import { GraphError } from '../../graph/core/errors.ts'
import { fullHash } from '../../graph/core/keys.ts'
import { defineStage, type Saved } from '../../graph/core/stage.ts'
import { parameter } from '../../graph/parameters/parameters.ts'
import { FilePath } from '../../graph/parameters/schemas.ts'
import { writeGains } from '../../src/calibration/casa-write.ts'
import type { GainTable } from '../../src/calibration/table.ts'
import { hashPieces, inventoryOf, writeMark } from '../../src/formats/marks/table-folder.ts'
import { type CalTable, isCalTable } from '../cal/cal-table.ts'
import { exportTask, overwriteParameter } from '../kit/exports/export-task.ts'
import { tableFolder } from '../kit/exports/formats.ts'
import { hasImageHeader } from '../kit/planes/input.ts'

const parameters = {
  /** The table to write. A relative path counts from the graph file's folder. Required. */
  caltable: parameter(FilePath),
  ...overwriteParameter,
}

/** Fills a draft, and marks it as a MeasurementSet is marked. */
const writeCalFile = defineStage<{ gains: Saved<GainTable>; recipe: string; $draft: string }, null>({
  name: 'exportcal.table',
  version: 2,
  cached: false,
  run({ gains, recipe, $draft }, work) {
    writeGains($draft, work.load(gains))
    const inventory = inventoryOf($draft)
    writeMark(fullHash, $draft, recipe, inventory, hashPieces(fullHash, inventory.pieces))
    return null
  },
})

/** Refuses what even a description shows to be something else. */
function refuseOthers(value: unknown): void {
  const refuse = (what: string, remedy: string): never => {
    throw new GraphError(`exportcal was given ${what}, not a calibration table. ${remedy}.`)
  }
  if (Array.isArray(value)) refuse('a list', 'Export each of its tables by itself')
  if (typeof value === 'string') refuse(`the text '${value}'`, 'Pass what gaincal or readCal returns')
  if (hasImageHeader(value)) refuse('an image', 'Write that with exportfits')
  if ((value as { sets?: unknown } | undefined)?.sets) refuse('visibilities', 'Write those with exportms')
}

/** Writes gains as a G or T table that CASA applies, plots and lists. The handle's value is its absolute path. */
export const exportcal = exportTask({
  name: 'exportcal',
  input: 'table',
  format: tableFolder('calibration table', ({ columns }) =>
    ['CPARAM', 'FPARAM', 'CAL_DESC_ID'].some((name) => columns.has(name)),
  ),
  parameters,
  fileParameter: 'caltable',
  refused: { append: 'Export each table by itself, and give applycal the list.' },
  check: refuseOthers,
  contents(table: CalTable, _, context) {
    refuseOthers(table)
    if (!isCalTable(table)) {
      throw new GraphError('exportcal needs a calibration table. Pass what gaincal or readCal returns.')
    }
    const { gains } = table
    const recipe = fullHash([writeCalFile.name, writeCalFile.version, gains.hash])
    return { recipe, write: ($draft) => Effect.asVoid(context.call(writeCalFile, { gains, recipe, $draft })) }
  },
})
