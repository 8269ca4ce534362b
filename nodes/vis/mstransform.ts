import * as Effect from 'effect/Effect'
import type { Handle, Lazy } from '../../graph/core/handle.ts'
import type { Context } from '../../graph/core/task.ts'
import { defineTask } from '../../graph/define-task.ts'
import type { Decoded, Written } from '../../graph/parameters/parameters.ts'
import { ParameterError } from '../../src/errors.ts'
import { eachSet, refusedVisParameters, type SelectionTexts, select } from '../kit/blocks/selection.ts'
import { passForecast } from '../kit/blocks/size.ts'
import type { Vis, VisSet } from '../kit/blocks/vis.ts'
import { parameters } from './mstransform-parameters.ts'
import { type Transform, transformSet } from './mstransform-set.ts'
import { dropFlaggedRows } from './split.ts'

type Options = Decoded<typeof parameters>

/** A parameter whose switch is off would do nothing. CASA passes over it in silence. */
function refuseIdleParameters(options: Options): void {
  const { mode, nchan, start, width, outframe, chanbin, timebin, timespan } = options
  const given = {
    regridms: {
      mode: mode !== 'channel',
      nchan: nchan > 0,
      start: start?.value,
      width: (width?.value ?? 1) !== 1,
      outframe,
    },
    chanaverage: { chanbin: chanbin.some((channels) => channels > 1) },
    timeaverage: { timebin: timebin > 0, timespan: timespan.length > 0 },
  }
  for (const name of ['regridms', 'chanaverage', 'timeaverage'] as const) {
    const idle = Object.entries(given[name]).flatMap(([parameter, isGiven]) => (isGiven ? [parameter] : []))
    if (options[name] || idle.length === 0) continue
    const them = idle.length > 1 ? 'them' : 'it'
    throw new ParameterError(
      `mstransform: ${idle.join(', ')} would do nothing. Set ${name}: true, or leave ${them} out.`,
    )
  }
}

function transformOf(options: Options): Transform {
  const { datacolumn, reindex, usewtspectrum, combinespws, hanning, chanbin, timebin, timespan } = options
  if (options.chanaverage && chanbin.every((channels) => channels === 1)) {
    throw new ParameterError('mstransform: chanaverage needs a chanbin above 1, as in chanbin = 4.')
  }
  if (options.timeaverage && timebin === 0) {
    throw new ParameterError("mstransform: timeaverage needs a timebin above zero, as in timebin = '30s'.")
  }
  refuseIdleParameters(options)
  return {
    ...{ datacolumn, reindex, usewtspectrum, combinespws, hanning, interpolation: options.interpolation },
    times: options.timeaverage ? { seconds: timebin, span: timespan } : undefined,
    chanbin: options.chanaverage ? chanbin : undefined,
    grid: options.regridms ? options : undefined,
  }
}

/** Transforms each set, first dropping its wholly flagged rows unless `keepflags`. Only that reads any data. */
export const transformAll = Effect.fnUntraced(function* (
  context: Context,
  task: string,
  vis: Vis,
  options: SelectionTexts & { readonly keepflags: boolean },
  transform: Transform,
) {
  const sets: VisSet[] = []
  for (const place of eachSet(vis, task, context)) {
    let selected = select(context.work, place, options)
    if (!options.keepflags) selected = yield* dropFlaggedRows(context, place, selected, transform.datacolumn)
    sets.push(transformSet(context.work, place, selected, transform))
  }
  if (sets.length > 1 && transform.combinespws) {
    context.work.warn(`${task} combines the windows of each file apart. To make one window of all, concat them first.`)
  }
  return { sets } as Vis
})

const task = {
  label: 'mstransform',
  version: 2,
  parameters,
  refused: refusedVisParameters,
}
const transform = (vis: Vis, options: Options, context: Context) =>
  transformAll(context, 'mstransform', vis, options, transformOf(options))

const viewTask = defineTask({ ...task, name: 'mstransform.view', describe: transform })
const unflaggedTask = defineTask({
  ...task,
  name: 'mstransform.unflagged',
  forecast: passForecast('mstransform'),
  run: transform,
})

/**
 * Selects visibilities, and then averages in time, combines windows, averages channels, smooths and regrids, as asked.
 * The result is a view, for which nothing is copied, unless it is an average.
 */
export function mstransform(vis: Lazy<Vis>, options: Written<typeof parameters> = {}): Handle<Vis> {
  return ((options?.keepflags ?? true) === true ? viewTask : unflaggedTask)(vis, options)
}
