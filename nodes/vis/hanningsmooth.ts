import { selectWindows } from '../../src/vis/selection/window.ts'
import { resolveTerm, select, selectionText } from '../kit/blocks/selection.ts'
import { ParameterError, parameter, visTask } from '../kit/index.ts'
import { everyColumnParameters, transformSet } from './mstransform.ts'

/** Smooths each spectrum with the gains 1/4, 1/2, 1/4. Fields and windows keep their ids. It is a view. */
export const hanningsmooth = visTask({
  name: 'hanningsmooth',
  parameters: {
    ...everyColumnParameters,
    /** The windows to smooth: `'1,3~5'`. The other selected ones pass as they are. Default: all. */
    smooth_spw: parameter(selectionText('spw', '1,3~5'), ''),
  },
  eachSet(place, settings, work) {
    const selected = select(work, place, settings)
    const hanning = resolveTerm(place, 'smooth_spw', settings.smooth_spw, (text) => {
      if (text.includes(':')) throw new ParameterError('It takes whole windows. Choose channels with spw.')
      return selectWindows(text, selected.meta).map(({ window }) => window)
    })
    return transformSet(work, place, selected, { datacolumn: settings.datacolumn, reindex: false, hanning })
  },
})
