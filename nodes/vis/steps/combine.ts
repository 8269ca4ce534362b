import type { Saved } from '../../../graph/stage.ts'
import type { Shares } from '../../../src/transform/join-channels.ts'
import { joinChunks } from '../../../src/transform/join-chunks.ts'
import { matchRows } from '../../../src/transform/match-rows.ts'
import type { NoiseCorrelation } from '../../../src/transform/noise.ts'
import { copyChunk } from '../../../src/vis/take-rows.ts'
import { readDetails, readSource } from '../source.ts'
import { defineStep } from '../step.ts'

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
export const combineStep = defineStep<CombineSpec>({
  name: 'combine windows',
  version: 2,
  read(of, { shares, windows, noise, isAveraged }, work) {
    const parts = of.map((source, index) =>
      index === of.length - 1 ? readSource(work, source) : copyChunk(readSource(work, source)),
    )
    return joinChunks(parts, windows, work.load(shares), noise, isAveraged)
  },
  details(of, { windows }, work) {
    const parts = of.map((source) => readDetails(work, source))
    return matchRows(parts, windows).details
  },
})
