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
import type { Saved } from '../../graph/core/stage.ts'
import type { Context } from '../../graph/core/task.ts'
import { aimAtPoint } from '../../src/imaging/predict/aim.ts'
import { handsOf } from '../../src/imaging/predict/block.ts'
import type { Band } from '../../src/imaging/regrid/taps.ts'
import type { ChannelRange } from '../../src/vis/chunk.ts'
import type { VisMeta } from '../../src/vis/meta.ts'
import { narrowWindow } from '../../src/vis/take-channels.ts'
import type { Block, BlockSource } from '../kit/blocks/vis.ts'
import { checkImages } from './model-check.ts'
import { centreOf } from './model-frames.ts'
import { sightsOfImage } from './model-image.ts'
import { type Model, type ModelInput, modelOf } from './model-parameters.ts'
import { modelRows, rowsInput } from './model-stages.ts'
import { modelStep } from './model-steps.ts'

export { declaredModel, type Model, type ModelInput, type WrittenModel } from './model-parameters.ts'

/** The model in a task's input, or undefined if none was given. It throws if the model cannot be used. */
export function checkedModel(task: string, input: ModelInput): Model | undefined {
  const model = modelOf(task, input)
  if (model?.kind === 'image') checkImages(task, model)
  return model
}

type ChannelsOf = (block: Block) => readonly ChannelRange[] | undefined

/** Blocks with the same channels share one object. */
function bandsOf({ windows }: VisMeta, blocks: readonly Block[], channelsOf?: ChannelsOf): Band[] {
  const bands = new Map<string, Band>()
  return blocks.map((block) => {
    const [ranges, whole] = [channelsOf?.(block), windows[block.window]]
    const key = `${block.window} ${ranges}`
    if (!bands.has(key)) {
      const { frequencies, widths } = ranges ? narrowWindow(whole, ranges) : whole
      bands.set(key, { frequencies, widths })
    }
    return bands.get(key) as Band
  })
}

/**
 * One source of model visibilities for each block, with the block's rows and correlations, and the channels that
 * `channelsOf` gives (by default all). Pin and read it like any other. Nothing in it is flagged and its weights are 1.
 * Its key holds the rows' details and the model, but not the data's values, flags or weights.
 * Its arrays are its own: reading it leaves the last chunk that was read valid.
 */
export const modelSources = Effect.fnUntraced(function* (
  context: Context,
  task: string,
  model: Model,
  meta: VisMeta,
  blocks: readonly Block[],
  channelsOf?: ChannelsOf,
) {
  const inputs = blocks.map(({ sources }) => rowsInput(sources.data ?? Object.values(sources)[0]))
  const rows = yield* context.map(modelRows, inputs)
  const bands = bandsOf(meta, blocks, channelsOf)
  const saved = new Map([...new Set(bands)].map((band) => [band, context.work.save(band)]))
  const wanted = blocks.map((block, index) => ({ ...rows[index], block, band: bands[index] }))
  const seen =
    model.kind === 'image'
      ? yield* sightsOfImage(context, task, model, meta, wanted)
      : blocks.map((block) => {
          const [field, { position }] = [meta.fields[block.field], model]
          const aim = aimAtPoint(position, position ? centreOf(task, field) : field.direction)
          return { runs: Float64Array.of(1, block.rows), sights: [{ aim }] }
        })
  const stokes = model.kind === 'point' ? model.stokes : [1, 0, 0, 0]
  return wanted.map(({ block, details, band }, index): BlockSource => {
    const hands = handsOf(meta.polarizations[block.polarization], stokes)
    return modelStep([], { details, band: saved.get(band) as Saved<Band>, hands, ...seen[index] })
  })
})
