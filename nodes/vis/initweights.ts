import { fullHash } from '../../graph/core/keys.ts'
import type { Artifact } from '../../graph/core/stage.ts'
import type { Decoded } from '../../graph/parameters/parameters.ts'
import { DataError } from '../../src/errors.ts'
import { filled, floats, scoped } from '../../src/kernels/heap.ts'
import { rowWeights } from '../../src/vis/average/weights.ts'
import { meanBandwidth, withNominalWeights, withWeights } from '../../src/vis/weights/spectrum.ts'
import { readBlock, readDetails } from '../kit/blocks/source.ts'
import { statedWeights, weightsOrigin } from '../kit/blocks/stated-weights.ts'
import { type Block, type BlockSource, mapSources } from '../kit/blocks/vis.ts'
import { blockView, choice, defineStage, Flag, only, ParameterError, parameter, visTask } from '../kit/index.ts'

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

const nominalWeightsView = blockView({ name: 'nominalWeights', version: 1, change: withNominalWeights })

/** WEIGHT, or the weights of SIGMA. No fingerprint covers them behind a spectrum, so this too is keyed by the file's stamp. */
const fileWeights = defineStage({
  name: 'fileWeights',
  version: 2,
  run: ({ $source }: { place: string; $source: BlockSource }, work): Artifact =>
    scoped(() => work.keep(statedWeights($source))),
})

/** The first source's data, with the row weights of the last: its file's if they still hold, or its spectrum's mean. */
const rowWeightsView = blockView<{ spectrum: 'add' | 'keep' | 'drop' }, { known?: Artifact }>({
  name: 'rowWeights',
  version: 3,
  prepare(of, _, work) {
    const $source = of[of.length - 1]
    return weightsOrigin($source) ? { known: work.call(fileWeights, { place: fullHash($source), $source }) } : {}
  },
  read(of, { spectrum }, work, { known }) {
    const donor = known || of.length === 1 ? undefined : filled(floats, rowWeights(readBlock(work, of[1])))
    const chunk = readBlock(work, of[0])
    const weights = known ? work.readInto(known, floats(known.size / 4)) : (donor ?? rowWeights(chunk))
    return withWeights(chunk, weights, spectrum === 'keep' ? chunk.hasSpectrum : spectrum === 'add')
  },
})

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

/** Visibilities with their weights set anew. The input keeps its own, and nothing is copied. */
export const initweights = visTask({
  name: 'initweights',
  version: 2,
  selection: [],
  parameters,
  eachSet({ set }, settings, work) {
    if (settings.wtmode === 'weight' && !settings.dowtsp) {
      throw new ParameterError(
        "initweights: wtmode = 'weight' only copies WEIGHT into WEIGHT_SPECTRUM, so it needs dowtsp = true.",
      )
    }
    const blocks = work.load(set.blocks)
    const bandwidths = work.load(set.meta).windows.map(meanBandwidth)
    const hasExposure = ({ sources }: Block): boolean =>
      readDetails(work, sources[set.columns[0]] as BlockSource).exposure.some((seconds) => seconds > 0)
    if (settings.wtmode === 'nyq' && !blocks.some(hasExposure)) {
      throw new DataError(
        `initweights: wtmode = 'nyq' needs exposures, and ${set.$name} gives none. Use wtmode = 'ones', or statwt.`,
      )
    }
    const changed = blocks.map((block) => ({ ...block, sources: reweigh(block, bandwidths[block.window], settings) }))
    return { ...set, blocks: work.save(changed) }
  },
})
