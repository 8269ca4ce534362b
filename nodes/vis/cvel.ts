// The two tasks that CASA builds on mstransform.
import type { Handle, Lazy } from '../../graph/core/handle.ts'
import { defineTask } from '../../graph/define-task.ts'
import { parameter, type Written } from '../../graph/parameters/parameters.ts'
import { ParameterError } from '../../src/errors.ts'
import { selectWindows } from '../../src/vis/selection/window.ts'
import { eachSet, refusedVisParameters, resolveTerm, select, selectionText } from '../kit/blocks/selection.ts'
import type { Vis } from '../kit/blocks/vis.ts'
import { only } from '../kit/schemas.ts'
import { transformAll } from './mstransform.ts'
import { everyColumnParameters, gridParameters, hanningParameter } from './mstransform-parameters.ts'
import { transformSet } from './mstransform-set.ts'

const cvelParameters = {
  ...everyColumnParameters,
  ...gridParameters,
  hanning: hanningParameter,
  passall: only([false], 'What is not selected stays in the input, which other tasks can still read.'),
  selectdata: only([true], 'To take all the data, leave the selection out.'),
}

const cvelTask = defineTask({
  name: 'cvel',
  version: 2,
  parameters: cvelParameters,
  refused: refusedVisParameters,
  run(vis: Vis, options, context) {
    const { datacolumn, hanning, interpolation } = options
    const transform = { datacolumn, hanning, interpolation, reindex: true, combinespws: true, grid: options }
    return transformAll(context, 'cvel', vis, { ...options, keepflags: false }, transform)
  },
})

/** Combines the selected windows and regrids them, dropping wholly flagged rows, as CASA's cvel2 does. */
export function cvel(vis: Lazy<Vis>, options: Written<typeof cvelParameters> = {}): Handle<Vis> {
  return cvelTask(vis, options) as Handle<Vis>
}

const hanningParameters = {
  ...everyColumnParameters,
  /** The windows to smooth: `'1,3~5'`. The other selected ones pass as they are. Default: all. */
  smooth_spw: parameter(selectionText('spw', '1,3~5'), ''),
}

const hanningTask = defineTask({
  name: 'hanningsmooth',
  parameters: hanningParameters,
  refused: refusedVisParameters,
  describe: (vis: Vis, options, context): Vis => ({
    sets: eachSet(vis, 'hanningsmooth', context).map((place) => {
      const selected = select(context.work, place, options)
      const hanning = resolveTerm(place, 'smooth_spw', options.smooth_spw, (text) => {
        if (text.includes(':')) throw new ParameterError('It takes whole windows. Choose channels with spw.')
        return selectWindows(text, selected.meta).map(({ window }) => window)
      })
      return transformSet(context.work, place, selected, { datacolumn: options.datacolumn, reindex: false, hanning })
    }),
  }),
})

/** Smooths each spectrum with the gains 1/4, 1/2, 1/4. Fields and windows keep their ids. It is a view. */
export function hanningsmooth(vis: Lazy<Vis>, options: Written<typeof hanningParameters> = {}): Handle<Vis> {
  return hanningTask(vis, options)
}
