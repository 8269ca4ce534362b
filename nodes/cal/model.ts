// Model visibilities, for any task that takes a `model`.
//
//   export function task(vis, { model, smodel, ...options }) {
//     return theTask({ vis, model: declaredModel(model, smodel) }, options)   // the model is input, not a parameter
//   }
//   outline: ({ model }) => { checkedModel('task', model) }                   // refuses a bad one before any work
//   run: ({ vis, model }, options, context) => Effect.gen(function* () {
//     const sky = checkedModel('task', model)                                 // undefined if none was given
//     const sources = yield* modelSources(context, 'task', sky, meta, blocks, (block) => channelRanges)
//
// The task must not be `light`, since an image has to be made first.
import * as Effect from 'effect/Effect'
import type { Failure } from '../../graph/errors.ts'
import type { Context } from '../../graph/task.ts'
import { phaseRotation } from '../../src/sky/rotation.ts'
import type { ChannelRange } from '../../src/vis/chunk.ts'
import type { VisMeta } from '../../src/vis/meta.ts'
import { narrowWindow } from '../../src/vis/take-channels.ts'
import { readDetails } from '../vis/source.ts'
import type { Block, Source } from '../vis/vis.ts'
import { type Model, type ModelInput, modelOf } from './model-parameters.ts'
import { modelStep } from './model-steps.ts'

export { declaredModel, type Model, type ModelInput, type WrittenModel } from './model-parameters.ts'

/** The model in a task's input, or undefined if none was given. It throws if the model cannot be used. */
export const checkedModel = (task: string, input: ModelInput): Model | undefined => modelOf(task, input)

/**
 * One source of model visibilities for each block, with the block's rows and correlations, and the channels that
 * `channelsOf` gives (by default all). Pin and read it like any other. Nothing in it is flagged and its weights are 1.
 * Its key holds the rows' details and the model, but not the data's values, flags or weights.
 * Its arrays are its own: reading it leaves the last chunk that was read valid.
 */
export function modelSources(
  { work }: Context,
  task: string,
  model: Model,
  meta: VisMeta,
  blocks: readonly Block[],
  channelsOf?: (block: Block) => readonly ChannelRange[] | undefined,
): Effect.Effect<Source[], Failure> {
  return Effect.sync(() =>
    blocks.map((block) => {
      if (model.kind !== 'point') throw new Error(`${task} cannot yet predict from an image.`)
      const [ranges, whole] = [channelsOf?.(block), meta.windows[block.window]]
      const { frequencies } = ranges ? narrowWindow(whole, ranges) : whole
      const names = meta.polarizations[block.polarization]
      return modelStep([], {
        details: work.save(readDetails(work, Object.values(block.sources)[0])),
        shape: { channels: frequencies.length, correlations: names.length },
        frequencies: work.save(frequencies),
        hands: names.flatMap((name) => [name[0] === name.at(-1) ? model.stokes[0] : 0, 0]),
        rotation: model.position && phaseRotation(meta.fields[block.field].direction, model.position),
      })
    }),
  )
}
