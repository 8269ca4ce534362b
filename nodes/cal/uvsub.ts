import * as Schema from 'effect/Schema'
import type { Handle, Lazy } from '../../graph/core/handle.ts'
import type { Context } from '../../graph/core/task.ts'
import { defineTask } from '../../graph/define-task.ts'
import { parameter, type Written } from '../../graph/parameters/parameters.ts'
import { Flag } from '../../graph/parameters/schemas.ts'
import { publicTask } from '../../graph/registry.ts'
import { ParameterError } from '../../src/errors.ts'
import { eachSet, refusedVisParameters, type SetInTask } from '../kit/blocks/selection.ts'
import type { BlockSource, Vis } from '../kit/blocks/vis.ts'
import { forecastModel } from './forecast.ts'
import { checkedModel, declaredModel, type Model, type VisAndModel, type WrittenModel } from './model-parameters.ts'
import { withModelView } from './model-views.ts'
import { type BlockSelection, blockSelection, changeSets, modelsOfSet, pickBlocks, withColumn } from './predict-sets.ts'

const parameters = {
  ...blockSelection,
  /** Whether to add the model, rather than subtract it. Default: `false`. */
  reverse: parameter(Flag, false),
}

const modelParameter = {
  /** A clean's result or its `.model`, an image in Jy/pixel, or a point source. Default: MODEL_DATA. */
  model: parameter(Schema.Unknown.annotate({ description: 'a model' }), ''),
}

export type UvsubParameters = Written<typeof parameters> & {
  /** A clean's result or its `.model`, an image in Jy/pixel, or a point source. Default: MODEL_DATA. */
  readonly model?: WrittenModel
}

function checkSet({ set: { $name, columns } }: SetInTask, model: Model | undefined): void {
  if (!model && !columns.includes('model')) {
    throw new ParameterError(
      `uvsub needs a model, since ${$name} has no MODEL_DATA, and recube cannot compute CASA's virtual models. Give one, as in { model: cube.model }.`,
    )
  }
  if (!columns.some((column) => column !== 'model')) {
    throw new ParameterError(`uvsub: ${$name} has only MODEL_DATA, so there is nothing to subtract from.`)
  }
}

function ownModels({ work }: Context, place: SetInTask, selection: BlockSelection): (BlockSource | undefined)[] {
  const chosen = new Set(pickBlocks(work, place, selection).parts.map(({ index }) => index))
  return work.load(place.set.blocks).map(({ sources }, index) => (chosen.has(index) ? sources.model : undefined))
}

const uvsubTask = defineTask({
  name: 'uvsub',
  forecast: (_, forecaster, input) => forecastModel(forecaster, 'uvsub', input),
  parameters,
  refused: refusedVisParameters,
  describe({ vis, model }: VisAndModel, { reverse: _, ...selection }, context): undefined {
    const sky = checkedModel('uvsub', model)
    for (const place of vis?.sets ? eachSet(vis, 'uvsub', context) : []) {
      checkSet(place, sky)
      pickBlocks(context.work, place, selection)
    }
  },
  run: ({ vis, model }: VisAndModel, { reverse, ...selection }, context) =>
    changeSets(context, 'uvsub', vis, function* (place) {
      const sky = checkedModel('uvsub', model)
      checkSet(place, sky)
      const models = sky ? yield* modelsOfSet(context, place, sky, selection) : ownModels(context, place, selection)
      return withColumn(context.work, place.set, 'corrected', ({ sources }, index) => {
        const [data, own] = [(sources.corrected ?? sources.data) as BlockSource, models[index]]
        return own ? withModelView([data, own], reverse ? 'add' : 'subtract') : data
      })
    }),
})

/** Takes a model from CORRECTED_DATA, or else from DATA. The residuals are the result's CORRECTED_DATA. Nothing is copied. */
export const uvsub = publicTask(
  { name: 'uvsub', inputs: ['vis'], parameters: { ...modelParameter, ...parameters }, refused: refusedVisParameters },
  (vis: Lazy<Vis>, options: UvsubParameters = {}): Handle<Vis> => {
    const { model, ...rest } = options ?? {}
    return uvsubTask({ vis, model: declaredModel(model) }, rest)
  },
)
