import * as Effect from 'effect/Effect'
import type { Handle, Lazy } from '../../graph/handle.ts'
import type { Decoded, Written } from '../../graph/parameters.ts'
import type { Work } from '../../graph/stage.ts'
import { type Context, defineTask } from '../../graph/task.ts'
import { ParameterError } from '../../src/errors.ts'
import { parameters } from './mstransform-parameters.ts'
import { type Transform, transformSet } from './mstransform-set.ts'
import { eachSet, refusedVisParameters, type SelectionTexts, select } from './selection.ts'
import { dropFlaggedRows } from './split.ts'
import type { Vis, VisSet } from './vis.ts'

type Options = Decoded<typeof parameters>

/** CASA passes over a parameter in silence when the switch that it belongs to is off. */
function warnOfIdleParameters(work: Work, options: Options): void {
  const { mode, nchan, start, width, outframe, interpolation, restfreq, chanbin, timebin, timespan } = options
  const isLaidOut = nchan > 0 || Boolean(start?.value) || (width?.value ?? 1) !== 1 || mode !== 'channel'
  const switches = [
    ['regridms', "the grid's parameters", isLaidOut || outframe || restfreq || interpolation !== 'linear'],
    ['chanaverage', 'chanbin', chanbin.some((channels) => channels > 1)],
    ['timeaverage', 'timebin and timespan', timebin > 0 || timespan.length > 0],
  ] as const
  for (const [name, what, isGiven] of switches) {
    if (isGiven && !options[name]) work.warn(`mstransform: ${what} will do nothing unless you set ${name}: true.`)
  }
}

function transformOf(work: Work, options: Options): Transform {
  const { datacolumn, reindex, usewtspectrum, combinespws, hanning, chanbin, timebin, timespan } = options
  if (options.chanaverage && chanbin.every((channels) => channels === 1)) {
    throw new ParameterError('mstransform: chanaverage needs a chanbin above 1, as in chanbin = 4.')
  }
  if (options.timeaverage && timebin === 0) {
    throw new ParameterError("mstransform: timeaverage needs a timebin above zero, as in timebin = '30s'.")
  }
  warnOfIdleParameters(work, options)
  return {
    ...{ datacolumn, reindex, usewtspectrum, combinespws, hanning },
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
  parameters,
  refused: refusedVisParameters,
  run: (vis: Vis, options: Options, context: Context) =>
    transformAll(context, 'mstransform', vis, options, transformOf(context.work, options)),
}

const viewTask = defineTask({ ...task, name: 'mstransform.view', light: true })
const unflaggedTask = defineTask({ ...task, name: 'mstransform.unflagged' })

/**
 * Selects visibilities, and then averages in time, combines windows, averages channels, smooths and regrids, as asked.
 * The result is a view, for which nothing is copied, unless it is an average.
 */
export function mstransform(vis: Lazy<Vis>, options: Written<typeof parameters> = {}): Handle<Vis> {
  return ((options?.keepflags ?? true) === true ? viewTask : unflaggedTask)(vis, options)
}
