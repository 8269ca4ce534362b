import type { Saved } from '../../../graph/core/stage.ts'
import { hold } from '../../../src/kernels/heap.ts'
import { copyChunk } from '../../../src/vis/take-rows.ts'
import type { Shares } from '../../../src/vis/transform/join-channels.ts'
import { joinChunks } from '../../../src/vis/transform/join-chunks.ts'
import { matchRows } from '../../../src/vis/transform/match-rows.ts'
import type { NoiseCorrelation } from '../../../src/vis/transform/noise.ts'
import { readBlock, readDetails } from '../../kit/blocks/source.ts'
import { blockView } from '../../kit/blocks/view.ts'

interface CombineSpec {
  readonly shares: Saved<Shares>
  /** For each input, its place among the windows of `shares`. */
  readonly windows: readonly number[]
  /** Likewise for each input. */
  readonly noise: readonly NoiseCorrelation[]
  /** Whether the channels are to be averaged next. */
  readonly isAveraged?: boolean
}

/** Rows of several windows as rows of one. */
export const combineView = blockView<CombineSpec>({
  name: 'combine windows',
  version: 2,
  grows: true,
  read(of, { shares, windows, noise, isAveraged }, work) {
    // An input may be a few rows of a large block, so whatever it was read through is freed before the next.
    const parts = of.map((source) => {
      const { value, release } = hold(() => readBlock(work, source))
      try {
        return copyChunk(value)
      } finally {
        release()
      }
    })
    return joinChunks(parts, windows, work.load(shares), noise, isAveraged)
  },
  details(of, { windows }, work) {
    const parts = of.map((source) => readDetails(work, source))
    return matchRows(parts, windows).details
  },
})
