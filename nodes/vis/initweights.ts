import type { Handle, Lazy } from '../../graph/core/handle.ts'
import { defineTask } from '../../graph/define-task.ts'
import { type Decoded, parameter, type Written } from '../../graph/parameters/parameters.ts'
import { DataError, ParameterError } from '../../src/errors.ts'
import type { Window } from '../../src/vis/meta.ts'
import { refusedVisParameters, setsOf } from '../kit/blocks/selection.ts'
import { readDetails } from '../kit/blocks/source.ts'
import type { Block, BlockSource, Vis, VisSet } from '../kit/blocks/vis.ts'
import { mapSources } from '../kit/blocks/vis.ts'
import { choice, Flag, only } from '../kit/schemas.ts'
import { nominalWeightsView, rowWeightsView } from './views/weights.ts'

const NO_TSYS = 'recube does not read Tsys tables.'

const parameters = {
  /**
   * `'nyq'`: from bandwidth and exposure. `'sigma'`: WEIGHT from SIGMA. `'weight'`: WEIGHT_SPECTRUM from WEIGHT.
   * `'ones'`: all 1. `'delwtsp'`: drops WEIGHT_SPECTRUM. Default: `'nyq'`.
   */
  wtmode: parameter(
    choice(['nyq', 'sigma', 'weight', 'ones', 'delwtsp'], {
      tsys: NO_TSYS,
      tinttsys: NO_TSYS,
      delsigsp: "SIGMA_SPECTRUM cannot be dropped alone: 'delwtsp' drops both spectra.",
    }),
    'nyq',
  ),
  /** Whether to add a WEIGHT_SPECTRUM. One that is there already is set anew either way. Default: false. */
  dowtsp: parameter(Flag, false),
  tsystable: only([''], NO_TSYS),
  gainfield: only([''], NO_TSYS),
  interp: only([''], NO_TSYS),
  spwmap: only<readonly number[]>([[]], NO_TSYS),
}

/** The mean EFFECTIVE_BW of a window's channels, in Hz. */
function meanBandwidth({ widths, bandwidths = widths }: Window): number {
  return bandwidths.reduce((sum, width) => sum + Math.abs(width), 0) / bandwidths.length
}

function reweigh(
  { sources }: Block,
  bandwidth: number,
  { wtmode, dowtsp }: Decoded<typeof parameters>,
): Block['sources'] {
  if (wtmode === 'delwtsp') return mapSources(sources, (source) => rowWeightsView(source, { spectrum: 'drop' }))
  const { raw, ...columns } = sources
  const changed = mapSources(columns, (source, column) => {
    if (wtmode === 'weight') return rowWeightsView(source, { spectrum: 'add' })
    if (wtmode === 'sigma') {
      const of = !raw ? source : column === 'data' ? raw : [source, raw]
      return rowWeightsView(of, { spectrum: dowtsp ? 'add' : 'keep' })
    }
    return nominalWeightsView(source, { ...(wtmode === 'nyq' && { bandwidth }), addsSpectrum: dowtsp })
  })
  if (!raw) return changed
  // Beside CORRECTED_DATA, WEIGHT is calibrated, and says nothing of DATA's noise.
  const keepsOwn = wtmode === 'weight' && columns.corrected
  return { ...changed, raw: keepsOwn ? rowWeightsView(raw, { spectrum: 'add' }) : changed.data }
}

const initweightsTask = defineTask({
  name: 'initweights',
  version: 2,
  parameters,
  refused: refusedVisParameters,
  describe(vis: Vis, options, { work }): Vis {
    if (options.wtmode === 'weight' && !options.dowtsp) {
      throw new ParameterError(
        "initweights: wtmode = 'weight' only copies WEIGHT into WEIGHT_SPECTRUM, so it needs dowtsp = true.",
      )
    }
    const sets = setsOf(vis, 'initweights').map((set): VisSet => {
      const blocks = work.load(set.blocks)
      const bandwidths = work.load(set.meta).windows.map(meanBandwidth)
      const hasExposure = ({ sources }: Block): boolean =>
        readDetails(work, sources[set.columns[0]] as BlockSource).exposure.some((seconds) => seconds > 0)
      if (options.wtmode === 'nyq' && !blocks.some(hasExposure)) {
        throw new DataError(
          `initweights: wtmode = 'nyq' needs exposures, and ${set.$name} gives none. Use wtmode = 'ones', or statwt.`,
        )
      }
      const changed = blocks.map((block) => ({ ...block, sources: reweigh(block, bandwidths[block.window], options) }))
      return { ...set, blocks: work.save(changed) }
    })
    return { sets }
  },
})

/** Visibilities with their weights set anew. The input keeps its own, and nothing is copied. */
export function initweights(vis: Lazy<Vis>, options: Written<typeof parameters> = {}): Handle<Vis> {
  return initweightsTask(vis, options)
}
