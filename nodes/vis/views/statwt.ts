import type { Artifact, Saved } from '../../../graph/core/stage.ts'
import { floats } from '../../../src/kernels/heap.ts'
import type { Cells } from '../../../src/vis/weights/scatter.ts'
import { withWeights } from '../../../src/vis/weights/spectrum.ts'
import { flagByWeight, medianWeights } from '../../../src/vis/weights/verdict.ts'
import { readBlock } from '../../kit/blocks/source.ts'
import { blockView } from '../../kit/blocks/view.ts'
import { type Tallied, type TallySpec, tallyBlock } from '../statwt-stages.ts'

/** It changes nothing. Pinning it tallies a block while that is in memory for hashing, which saves a read. */
export const tallyView = blockView<TallySpec, Tallied>({
  name: 'scatter',
  version: 1,
  prepare: (of, spec, work) => work.call(tallyBlock, { of, ...spec }),
  read: ([source], _, work) => readBlock(work, source),
})

export interface MeasuredSpec {
  /** Floats by row, channel bin and correlation. */
  readonly table: Artifact
  readonly cells: Saved<Cells>
  readonly wtrange: readonly number[]
  readonly addsSpectrum: boolean
  /** When the source takes the weights. It always takes the flags. 'row' is 'always', but makes no spectrum. */
  readonly takes: 'always' | 'row' | 'never'
}

export const measuredWeightsView = blockView<MeasuredSpec>({
  name: 'measuredWeights',
  version: 2,
  read([source], { table, cells, wtrange, addsSpectrum, takes }, work) {
    const { edges } = work.load(cells)
    const weights = work.readInto(table, floats(table.size / 4))
    const chunk = flagByWeight(readBlock(work, source), weights, edges, wtrange)
    if (takes === 'row' && addsSpectrum && !chunk.hasSpectrum)
      return withWeights(chunk, medianWeights(chunk, weights, work.load(cells)), false)
    return takes === 'never' ? chunk : withWeights(chunk, weights, addsSpectrum || chunk.hasSpectrum, edges)
  },
})
