// gaincal's pass over the data. It is a task of its own, so that trying other ways to solve does not even plan it again.
import * as Effect from 'effect/Effect'
import type { Saved } from '../../graph/core/stage.ts'
import type { Context } from '../../graph/core/task.ts'
import { defineTask } from '../../graph/define-task.ts'
import { parallelHands, type RowSums } from '../../src/calibration/sums.ts'
import { ParameterError } from '../../src/errors.ts'
import type { ChannelRange } from '../../src/vis/chunk.ts'
import { fingerprintColumns } from '../kit/blocks/fingerprints.ts'
import { readingMemory, unitsOf } from '../kit/blocks/pass.ts'
import { rowSelectionParameters } from '../kit/blocks/selection.ts'
import { reportViews } from '../kit/blocks/view.ts'
import { withChannels } from '../kit/blocks/views.ts'
import type { Block, BlockSource, Vis } from '../kit/blocks/vis.ts'
import { applyParameters, correctedSources } from './apply.ts'
import { forecastModel } from './forecast.ts'
import { gaincalParameters, refusedGaincalParameters } from './gaincal-parameters.ts'
import { type Choice, choose, type GaincalOptions } from './gaincal-plan.ts'
import { sumBlocks } from './gaincal-stages.ts'
import { checkedModel, type Model, type ModelInput, modelSources } from './model.ts'

/** One for each selected block. */
export type AllSums = Saved<readonly Saved<RowSums>[]>

interface Input {
  readonly vis: Vis
  readonly model: ModelInput
}

type Read = keyof typeof rowSelectionParameters | keyof typeof applyParameters | 'corrdepflags'
type Options = Pick<GaincalOptions, Read>

function check({ vis, model }: Input, options: Options, context: Context): { choice: Choice; sky?: Model } {
  const sky = checkedModel('gaincal', model)
  const choice = choose(context, vis, options)
  const { $name, columns } = choice.place.set
  if (sky || columns.includes('model')) return { choice, sky }
  throw new ParameterError(
    `gaincal needs a model, since ${$name} has no MODEL_DATA. ` +
      "Give a clean's result, an image in Jy/pixel, or a point source such as { flux: '1Jy' }.",
  )
}

const sumAll = Effect.fnUntraced(function* (input: Input, options: Options, context: Context) {
  const { choice, sky } = check(input, options, context)
  const { place, selected } = choice
  const { meta, blocks } = selected
  const { work } = context
  const ranges = new Map(selected.windows.map(({ window, channels }) => [window, channels]))
  const channelsOf = ({ window }: Block): readonly ChannelRange[] => ranges.get(window) as readonly ChannelRange[]
  const narrowed = (source: BlockSource, index: number): BlockSource =>
    withChannels(source, channelsOf(blocks[index]), meta.windows[blocks[index].window].frequencies.length)
  if (!sky) work.note(`gaincal takes its model from MODEL_DATA of ${place.set.$name}.`)
  if (place.set.columns.includes('corrected') && options.gaintable.length === 0) {
    work.note(
      `gaincal solves on DATA of ${place.set.$name}, not on its CORRECTED_DATA. Give earlier tables as gaintable.`,
    )
  }
  const data = correctedSources(work, place, selected, options).map(narrowed)
  const models = sky
    ? yield* modelSources(context, 'gaincal', sky, meta, blocks, channelsOf)
    : blocks.map(({ sources }) => sources.model as BlockSource).map(narrowed)
  const inputs = blocks.map(({ polarization }, index) => ({
    data: data[index],
    model: models[index],
    hands: parallelHands(meta.polarizations[polarization]),
    corrdepflags: options.corrdepflags,
  }))
  const units = unitsOf(data).map(({ first, end }) => inputs.slice(first, end))
  const summed = (yield* context.map(sumBlocks, units, { label: 'gaincal', memory: 2 * readingMemory(data) })).flat()
  const pinned = summed.flatMap(({ sources }) => sources)
  fingerprintColumns(context, pinned)
  reportViews(work, pinned)
  return work.save(summed.map(({ sums }) => sums)) as AllSums
})

export const sumTask = defineTask({
  name: 'gaincal.pass',
  parameters: gaincalParameters,
  reads: [...Object.keys({ ...rowSelectionParameters, ...applyParameters }), 'corrdepflags'] as Read[],
  refused: refusedGaincalParameters,
  describe(input: Input, options, context) {
    check(input, options, context)
    return {}
  },
  forecast: (_, forecaster, input) => forecastModel(forecaster, 'gaincal', input),
  run: sumAll,
})
