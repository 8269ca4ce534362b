import type { Saved, Work } from '../../../graph/core/stage.ts'
import { floats, scoped } from '../../../src/kernels/heap.ts'
import { binChunk, type ChannelBins } from '../../../src/vis/average/channels.ts'
import { DetailSums } from '../../../src/vis/average/time-details.ts'
import { TimeSums } from '../../../src/vis/average/time-sums.ts'
import { type Average, settle } from '../../../src/vis/average/weights.ts'
import type { CellShape } from '../../../src/vis/file.ts'
import type { NoiseCorrelation } from '../../../src/vis/transform/noise.ts'
import { readBlock, readDetails } from '../../kit/blocks/source.ts'
import { blockView } from '../../kit/blocks/view.ts'
import type { BlockSource } from '../../kit/blocks/vis.ts'

interface TimeSpec {
  readonly rows: number
  readonly shape: CellShape
  /** For each input, the output row of each of its rows, or -1. */
  readonly targets: Saved<readonly Int32Array[]>
}

/** Holds one input at a time, however many there are. */
function averageOverTime(of: readonly BlockSource[], { rows, shape, targets }: TimeSpec, work: Work): Average {
  const sums = new TimeSums(rows, shape)
  for (const [input, bins] of work.load(targets).entries()) scoped(() => sums.add(readBlock(work, of[input]), bins))
  return sums.finish()
}

export const timeAverageView = blockView<TimeSpec>({
  name: 'average times',
  version: 2,
  read: (of, spec, work) => settle(averageOverTime(of, spec, work)),
  // Weights and flags are data, so here every row counts the same. The times are then those of the block's `times`.
  details(of, { rows, targets }, work) {
    const sums = new DetailSums(rows)
    for (const [input, bins] of work.load(targets).entries()) {
      const details = readDetails(work, of[input])
      for (let row = 0; row < bins.length; row++) {
        if (bins[row] >= 0) sums.add(details, row, bins[row], 1, false)
      }
    }
    return sums.finish()
  },
})

interface ChannelSpec {
  readonly bins: ChannelBins
  readonly correlation: NoiseCorrelation
}

export const channelAverageView = blockView({
  name: 'average channels',
  version: 2,
  read: ([source], { bins, correlation }: ChannelSpec, work) => binChunk(readBlock(work, source), bins, correlation),
})

export const unitWeightsView = blockView<null>({
  name: 'unit weights',
  version: 1,
  read([source], _, work) {
    const chunk = readBlock(work, source)
    return { ...chunk, weights: floats(chunk.weights.length).fill(1) }
  },
})
