// What predict and uvsub share: a set's blocks, each with its model.
import * as Effect from 'effect/Effect'
import type { Work } from '../../graph/core/stage.ts'
import type { Context } from '../../graph/core/task.ts'
import type { Decoded } from '../../graph/parameters/parameters.ts'
import { ParameterError } from '../../src/errors.ts'
import type { DataColumn } from '../../src/vis/file.ts'
import { channelCount } from '../../src/vis/take-channels.ts'
import { eachSet, type Picked, pick, type SetInTask, selectionParameters } from '../kit/blocks/selection.ts'
import type { Block, BlockSource, Vis, VisSet } from '../kit/blocks/vis.ts'
import { modelSources } from './model.ts'
import type { Model } from './model-parameters.ts'

const { field, spw, scan, intent, array, observation } = selectionParameters

/** These choose whole blocks. */
export const blockSelection: Pick<
  typeof selectionParameters,
  'field' | 'spw' | 'scan' | 'intent' | 'array' | 'observation'
> = { field, spw, scan, intent, array, observation }
export type BlockSelection = Decoded<typeof blockSelection>

export function pickBlocks(work: Work, place: SetInTask, selection: BlockSelection): Picked {
  const picked = pick(work, place, selection)
  for (const { window, channels } of picked.windows) {
    if (channelCount(channels) === picked.meta.windows[window].frequencies.length) continue
    throw new ParameterError(
      `${place.task}: spw chooses channels of window ${window}, and a model is for whole windows. ` +
        'Give only the windows, or take the channels with split first.',
    )
  }
  return picked
}

/** For each of the set's blocks, the source of its model, or undefined if it is not selected. */
export const modelsOfSet = Effect.fnUntraced(function* (
  context: Context,
  place: SetInTask,
  model: Model,
  selection: BlockSelection,
) {
  const { meta, parts } = pickBlocks(context.work, place, selection)
  const blocks = parts.map(({ block }) => block)
  const sources = yield* modelSources(context, place.task, model, meta, blocks)
  const byIndex = new Map(parts.map(({ index }, at) => [index, sources[at]]))
  return context.work.load(place.set.blocks).map((_, index): BlockSource | undefined => byIndex.get(index))
})

/** The visibilities whose sets are what `change` makes of each. */
export const changeSets = (
  context: Context,
  task: string,
  vis: Vis,
  change: (place: SetInTask) => Generator<Effect.Effect<unknown, unknown>, VisSet, never>,
): Effect.Effect<Vis, unknown> =>
  Effect.map(
    Effect.forEach(eachSet(vis, task, context), (place) => Effect.gen(() => change(place))),
    (sets) => ({ sets }),
  )

const COLUMNS: readonly DataColumn[] = ['data', 'corrected', 'model']

/** The set with one column added or replaced. */
export function withColumn(
  work: Work,
  set: VisSet,
  column: DataColumn,
  sourceOf: (block: Block, index: number) => BlockSource,
): VisSet {
  const blocks = work
    .load(set.blocks)
    .map((block, index): Block => ({ ...block, sources: { ...block.sources, [column]: sourceOf(block, index) } }))
  const columns = COLUMNS.filter((name) => name === column || set.columns.includes(name))
  return { ...set, blocks: work.save(blocks), columns }
}
