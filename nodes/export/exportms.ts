import { sep } from 'node:path'
import * as Effect from 'effect/Effect'
import { realPath } from '../../graph/claims.ts'
import { GraphError, RunError } from '../../graph/errors.ts'
import type { Handle, Lazy } from '../../graph/handle.ts'
import { parameter, type Written } from '../../graph/parameters.ts'
import { type Context, defineTask } from '../../graph/task.ts'
import { FilePath, Flag } from '../schemas.ts'
import { setsOf } from '../vis/selection.ts'
import type { Vis, VisSet } from '../vis/vis.ts'
import { filesWithin, msRecipe } from './ms-mark.ts'
import { otherContents, withoutLastSlash } from './table-folder.ts'
import { type Format, findTarget, type Target } from './target.ts'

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

/** The one set, which the target must leave as it is. */
function setToWrite(vis: Vis, target: Target, context: Context): VisSet {
  const [set, ...others] = setsOf(vis, 'exportms')
  if (others.length > 0) {
    throw new GraphError(
      `exportms: the visibilities are ${others.length + 1} files, each with its own ids. Join them with concat, or export each.`,
    )
  }
  const folder = realPath(target.path) + sep
  for (const { path, files } of set.$files) {
    if (![path, ...context.work.load(files)].some((file) => (realPath(file) + sep).startsWith(folder))) continue
    throw new RunError(`exportms: ${target.path} holds an input, which is never replaced. Choose another outputvis.`)
  }
  return set
}

const msTarget = defineTask<null, typeof parameters, Target>({
  name: 'exportms.target',
  unspoken: true,
  parameters,
  refused,
  cached: false,
  light: true,
  run: (_, { outputvis, overwrite }, context) =>
    findTarget(MEASUREMENT_SET, withoutLastSlash(outputvis), overwrite, context),
})

const msFile = defineTask<{ vis: Vis; target: Target }, typeof parameters, string>({
  name: 'exportms',
  parameters,
  refused,
  counted: 'export',
  cached: false,
  outline({ vis, target }: { vis: Partial<Vis> | undefined; target: Target }, _, context) {
    if (vis?.sets) setToWrite(vis as Vis, target, context)
    context.claimPath(target.path)
    return target.path
  },
  run({ vis, target }, _, context) {
    const set = setToWrite(vis, target, context)
    return Effect.flatMap(
      Effect.promise(() => import('./ms-write.ts')),
      ({ exportSet }) => exportSet(MEASUREMENT_SET, target, set, context),
    )
  },
})

/** Writes visibilities as a MeasurementSet, with their subtables. The handle's value is its absolute path. */
export function exportms(vis: Lazy<Vis>, settings: Written<typeof parameters>): Handle<string> {
  return msFile({ vis, target: msTarget(null, settings) }, settings)
}
