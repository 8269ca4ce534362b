import * as Effect from 'effect/Effect'
import type { Handle, Lazy } from '../../graph/core/handle.ts'
import { parameter, type Written } from '../../graph/parameters/parameters.ts'
import { selectionParameters } from '../kit/blocks/selection.ts'
import { passForecast } from '../kit/blocks/size.ts'
import type { Vis } from '../kit/blocks/vis.ts'
import { exportTask } from '../kit/exports/export-task.ts'
import type { Format } from '../kit/exports/target.ts'
import { choice, FilePath, Flag, only } from '../kit/schemas.ts'
import { uvfitsRecipe } from './uvfits-mark.ts'

const parameters = {
  /** The file to write. */
  fitsfile: parameter(FilePath),
  ...selectionParameters,
  /** The column to write. Default: `'corrected'`, or DATA if there is none. */
  datacolumn: parameter(
    choice(['corrected', 'data', 'model'], { weight: 'Weights go with every column.' }),
    'corrected',
  ),
  /** Whether to write a table of sources even for one field. Default: true. */
  multisource: parameter(Flag, true),
  /** Whether windows become the IFs of one frequency setup, or else a setup each. Default: true. */
  combinespw: parameter(Flag, true),
  /** Whether antennas go by the names of their pads, or else by their own. Default: true. */
  writestation: parameter(Flag, true),
  /** An IF without a row is always filled with flagged zeros, where CASA fails unless this is true. Default: false. */
  padwithflags: parameter(Flag, false),
  writesyscal: only([false], 'System temperatures are not written, nor does CASA write them.'),
  /** Whether to replace a file that recube did not write, or that has been changed since. Default: false. */
  overwrite: parameter(Flag, false),
}

const refused = { vis: 'Pass the visibilities as the first argument.' }

const UVFITS: Format = { task: 'exportuvfits', parameter: 'fitsfile', recipeOf: uvfitsRecipe }

const writer = Effect.promise(() => import('./uvfits-write.ts'))

const write = exportTask<Vis, typeof parameters>({
  format: UVFITS,
  input: 'vis',
  parameters,
  refused,
  forecast: passForecast('exportuvfits'),
  check: (vis, settings, context) => Effect.map(writer, ({ choose }) => choose(vis, settings, context)),
  contents: (vis, settings, context) =>
    Effect.flatMap(writer, ({ choose, prepareFile }) => prepareFile(choose(vis, settings, context), context)),
})

/** Writes one set of visibilities as UVFITS. The handle's value is the file's absolute path. */
export function exportuvfits(vis: Lazy<Vis>, settings: Written<typeof parameters>): Handle<string> {
  return write(vis, settings)
}
