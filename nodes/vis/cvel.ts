import type { Handle } from '../../graph/core/handle.ts'
import { publicTask } from '../../graph/registry.ts'
import type { Vis } from '../kit/blocks/vis.ts'
import { Flag, only, parameter } from '../kit/index.ts'
import { defineVisTask, publicVisTask, visEntry } from '../kit/vis-task.ts'
import { everyColumnParameters, gridParameters, transformAll } from './mstransform.ts'

const entry = visEntry({
  name: 'cvel',
  parameters: {
    ...everyColumnParameters,
    ...gridParameters,
    /** Whether to smooth each spectrum with the gains 1/4, 1/2, 1/4. Default: false. */
    hanning: parameter(Flag, false),
    passall: only([false], 'What is not selected stays in the input, which other tasks can still read.'),
    selectdata: only([true], 'To take all the data, leave the selection out.'),
  },
})

const cvelTask = defineVisTask(entry, {
  version: 2,
  run(places, settings, context) {
    const { datacolumn, hanning, interpolation } = settings
    const transform = { datacolumn, hanning, interpolation, reindex: true, combinespws: true, grid: settings }
    return transformAll(context, places, { ...settings, keepflags: false }, transform)
  },
})

/** Combines the selected windows and regrids them, dropping wholly flagged rows, as CASA's cvel2 does. */
export const cvel = publicVisTask(entry, (vis, options): Handle<Vis> => cvelTask(vis, options))

/** CASA's other name for `cvel`. */
export const cvel2 = publicTask({ ...entry, name: 'cvel2' }, cvel)
