// A pass that counts the unflagged samples and adds up the weights, for advise and commonAntennas.

import type * as Effect from 'effect/Effect'
import type { Failure } from '../../../graph/core/errors.ts'
import type { Context } from '../../../graph/core/task.ts'
import { intensityHands } from '../../../src/imaging/regrid/regrid-chunk.ts'
import type { DataColumn } from '../../../src/vis/file.ts'
import { type SampleTally, tallyOf } from '../../../src/vis/look/tally.ts'
import type { SelectedSet } from './observed.ts'
import { type BlockInput, blockStage, measureBlocks } from './pass.ts'
import { chooseColumn, inChannels } from './selection.ts'
import type { BlockSource } from './vis.ts'

const tally = blockStage({
  name: 'tally',
  version: 1,
  reportRow: 'tally',
  run: (chunk, { hands }: BlockInput & { hands: readonly [number, number] }) => tallyOf(chunk, hands),
})

/** Reads a set's selected channels, and gives a tally for each of its portions. */
export function talliesOf(
  context: Context,
  set: SelectedSet,
  datacolumn: DataColumn,
): Effect.Effect<SampleTally[], Failure> {
  const { place, windows, portions } = set
  const column = chooseColumn(context.work, place, datacolumn)
  // The set's own windows may have been cut to the selected channels, but its sources have not.
  const whole = { meta: context.work.load(place.set.meta), windows }
  const sources = portions.map((block) => inChannels(whole, block, block.sources[column] as BlockSource))
  return measureBlocks(context, tally, sources, (source, at) => ({
    source,
    hands: intensityHands(set.meta.polarizations[portions[at].polarization]) ?? ([0, 0] as const),
  }))
}
