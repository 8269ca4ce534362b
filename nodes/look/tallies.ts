import * as Effect from 'effect/Effect'
import type { Context } from '../../graph/core/task.ts'
import { intensityHands } from '../../src/imaging/regrid/regrid-chunk.ts'
import type { DataColumn } from '../../src/vis/file.ts'
import type { SelectedSet } from '../kit/blocks/observed.ts'
import { prepareAll, readingMemory } from '../kit/blocks/pass.ts'
import { withChannels } from '../kit/blocks/views.ts'
import type { BlockSource } from '../kit/blocks/vis.ts'
import { tally } from './tally.ts'

/** Reads a set's selected channels, and gives a tally for each of its portions. */
export const talliesOf = Effect.fnUntraced(function* (context: Context, set: SelectedSet, column: DataColumn) {
  const meta = context.work.load(set.place.set.meta)
  const chosen = new Map(set.windows.map(({ window, channels }) => [window, channels]))
  const sources = set.portions.map(({ sources, window }) =>
    withChannels(sources[column] as BlockSource, chosen.get(window) ?? [], meta.windows[window].frequencies.length),
  )
  const inputs = (yield* prepareAll(context, sources)).map((source, at) => ({
    source,
    hands: intensityHands(set.meta.polarizations[set.portions[at].polarization]) ?? ([0, 0] as const),
  }))
  return yield* context.map(tally, inputs, { label: 'tally', memory: readingMemory(sources) })
})
