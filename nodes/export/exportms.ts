import './ms-job.ts'
import './ms-weights.ts'
import * as Effect from 'effect/Effect'
import { GraphError } from '../../graph/core/errors.ts'
import type { Handle, Lazy } from '../../graph/core/handle.ts'
import { parameter, type Written } from '../../graph/parameters/parameters.ts'
import { setsOf } from '../kit/blocks/selection.ts'
import { passForecast } from '../kit/blocks/size.ts'
import type { Vis, VisSet } from '../kit/blocks/vis.ts'
import { exportTask } from '../kit/exports/export-task.ts'
import type { Format } from '../kit/exports/target.ts'
import { FilePath, Flag } from '../kit/schemas.ts'
import { filesWithin, msRecipe } from './ms-mark.ts'
import { otherContents } from './table-folder.ts'

const parameters = {
  /** The MeasurementSet to write. A relative path counts from the graph file's folder. */
  outputvis: parameter(FilePath),
  /** Whether to replace a MeasurementSet that recube did not write, or that has been changed since. Default: false. */
  overwrite: parameter(Flag, false),
}

const refused = {
  vis: 'Pass the visibilities as the first argument.',
  datacolumn: 'Every data column is written. To choose one, split first.',
}

const MEASUREMENT_SET: Format = {
  task: 'exportms',
  parameter: 'outputvis',
  filesWithin,
  recipeOf: msRecipe,
  precious: (path) => otherContents(path, 'MeasurementSet', ({ columns }) => columns.has('UVW')),
}

function onlySet(vis: Vis): VisSet {
  const [set, ...others] = setsOf(vis, 'exportms')
  if (others.length === 0) return set
  throw new GraphError(
    `exportms: the visibilities are ${others.length + 1} files, each with its own ids. Join them with concat, or export each.`,
  )
}

const write = exportTask<Vis, typeof parameters>({
  format: MEASUREMENT_SET,
  input: 'vis',
  parameters,
  refused,
  forecast: passForecast('exportms'),
  check: (vis: Partial<Vis> | undefined) => vis?.sets && onlySet(vis as Vis),
  contents: (vis, _, context, { path }) =>
    Effect.flatMap(
      Effect.promise(() => import('./ms-write.ts')),
      ({ contentsOfSet }) => contentsOfSet(onlySet(vis), path, context),
    ),
})

/** Writes visibilities as a MeasurementSet, with their subtables. The handle's value is its absolute path. */
export function exportms(vis: Lazy<Vis>, settings: Written<typeof parameters>): Handle<string> {
  return write(vis, settings)
}
