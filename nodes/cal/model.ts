// Model visibilities, for any task that takes a `model`. The model is an input of the task, not a parameter: put
// `declaredModel` in its input, call `checkedModel` in `describe` and in `run`, and give the result to `modelSources`.
import * as Effect from 'effect/Effect'
import { fullHash } from '../../graph/core/keys.ts'
import { defineStage, type Saved } from '../../graph/core/stage.ts'
import type { Context } from '../../graph/core/task.ts'
import { ParameterError } from '../../src/errors.ts'
import type { ImageHeader } from '../../src/image/header.ts'
import { handsOf } from '../../src/imaging/predict/block.ts'
import { frameOfBlock } from '../../src/imaging/predict/frames.ts'
import { placePoint } from '../../src/imaging/predict/placement.ts'
import { longestBaseline } from '../../src/imaging/predict/scene.ts'
import type { ChannelGrid } from '../../src/imaging/regrid/taps.ts'
import { heldStill, pointingPixel } from '../../src/imaging/setup/field-pointing.ts'
import { dopplerRunsOf } from '../../src/imaging/setup/spectral.ts'
import { once } from '../../src/lists.ts'
import type { Direction } from '../../src/sky/direction.ts'
import { siteOf } from '../../src/sky/sites.ts'
import type { ChannelRange } from '../../src/vis/chunk.ts'
import type { Field, VisMeta } from '../../src/vis/meta.ts'
import { narrowWindow } from '../../src/vis/take-channels.ts'
import { readDetails, whileUnchanged } from '../kit/blocks/source.ts'
import { blockViewOf } from '../kit/blocks/view.ts'
import type { Block, BlockSource } from '../kit/blocks/vis.ts'
import { contributionsOfImage } from './model-image.ts'
import type { Model } from './model-parameters.ts'
import { modelView } from './model-views.ts'

/** The source beneath every view that leaves the rows' details alone. */
function beneathViews(source: BlockSource): BlockSource {
  const passes = source.kind === 'kept' || (source.kind === 'step' && !blockViewOf(source).details)
  return passes ? beneathViews(source.of[0]) : source
}

/** A block's rows. Its key is where the block lies and its file's stamp, so no data need be read. */
const modelRows = defineStage({
  name: 'model.rows',
  version: 1,
  run({ $source }: { place: string; $source: BlockSource }, work) {
    const details = whileUnchanged(work, [$source], () => readDetails(work, $source))
    // A model is never flagged, so flagging rows leaves it cached.
    const unflagged = { ...details, flagged: new Uint8Array(details.flagged.length) }
    return { details: work.save(unflagged), longest: longestBaseline(details.uvw) }
  },
})

/** A field's phase centre. One that follows a body is taken to have it at the image's centre, as tclean puts it. */
function phaseCentreOf(task: string, field: Field, image?: ImageHeader): Direction {
  if (!field.moves) return field.direction
  if (image && field.ephemeris) return heldStill(field, image.centre)
  throw new ParameterError(
    `${task}: the field ${field.name} moves, so a model at a fixed place does not suit it. ` +
      "Give a point source with no position, or a clean with phasecenter: 'TRACKFIELD'; or leave it out with field.",
  )
}

/** Each block's Doppler factors, as in `Tuning`. Only an image has a frame to convert to. */
function dopplerRuns(task: string, model: Model, meta: VisMeta, blocks: readonly Block[]): Float64Array[] {
  const site = model.kind === 'image' && siteOf(meta)
  return blocks.map((block) => {
    const frame = model.kind === 'image' && frameOfBlock(task, model.terms[0].header, meta, block)
    return site && frame ? dopplerRunsOf(meta, site, block, frame) : Float64Array.of(1, block.rows)
  })
}

type ChannelsOf = (block: Block) => readonly ChannelRange[] | undefined

/** Blocks with the same channels share one object. */
function bandsOf({ windows }: VisMeta, blocks: readonly Block[], channelsOf?: ChannelsOf): ChannelGrid[] {
  const bands = new Map<string, ChannelGrid>()
  return blocks.map((block) => {
    const [ranges, whole] = [channelsOf?.(block), windows[block.window]]
    return once(bands, `${block.window} ${ranges}`, () => {
      const { frequencies, widths } = ranges ? narrowWindow(whole, ranges) : whole
      return { frequencies, widths }
    })
  })
}

/**
 * One source of model visibilities for each block, with the block's rows and correlations, and the channels that
 * `channelsOf` gives (by default all). Prepare and read it like any other. Nothing in it is flagged and its weights are 1.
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
  const { work } = context
  const sources = blocks.map(({ sources }) => beneathViews(sources.data ?? Object.values(sources)[0]))
  const inputs = sources.map(($source) => ({ place: fullHash($source), $source }))
  const rows = yield* context.map(modelRows, inputs)
  const [bands, runs] = [bandsOf(meta, blocks, channelsOf), dopplerRuns(task, model, meta, blocks)]
  const saved = new Map([...new Set(bands)].map((band) => [band, work.save(band)]))
  const seen =
    model.kind === 'image'
      ? yield* contributionsOfImage(context, model, {
          task,
          header: model.terms[0].header,
          meta,
          blocks: blocks.map((block, at) => {
            const { details, longest } = rows[at]
            return { ...block, band: bands[at], runs: runs[at], longest, details: () => work.load(details) }
          }),
          phaseCentreOf: (field) => phaseCentreOf(task, meta.fields[field], model.terms[0].header),
          pointingOf: (field) => pointingPixel(model.terms[0].header, meta.fields[field]),
        })
      : blocks.map((block) => {
          const [field, { position }] = [meta.fields[block.field], model]
          return [{ aim: placePoint(position, position ? phaseCentreOf(task, field) : field.direction) }]
        })
  const stokes = model.kind === 'point' ? model.stokes : [1, 0, 0, 0]
  return blocks.map((block, at): BlockSource => {
    const [hands, band] = [
      handsOf(meta.polarizations[block.polarization], stokes),
      saved.get(bands[at]) as Saved<ChannelGrid>,
    ]
    return modelView([], { details: rows[at].details, band, hands, runs: runs[at], sights: seen[at] })
  })
})
