import type { Handle, Lazy } from '../../graph/core/handle.ts'
import { defineTask } from '../../graph/define-task.ts'
import { parameter, type Written } from '../../graph/parameters/parameters.ts'
import { Flag, only } from '../../graph/parameters/schemas.ts'
import { publicTask } from '../../graph/registry.ts'
import { ParameterError } from '../../src/errors.ts'
import { eachSet, refusedVisParameters } from '../kit/blocks/selection.ts'
import type { BlockSource, Vis } from '../kit/blocks/vis.ts'
import { forecastModel } from './forecast.ts'
import { modelSources } from './model.ts'
import { checkedModel, declaredModel, type Model, type VisAndModel, type WrittenModel } from './model-parameters.ts'
import { withModelView } from './model-views.ts'
import { blockSelection, changeSets, modelsOfSet, pickBlocks, withColumn } from './predict-sets.ts'

const parameters = {
  ...blockSelection,
  /** Whether to add to the set's MODEL_DATA, rather than replace it. Default: `false`. */
  incremental: parameter(Flag, false),
  /** It has no effect: the model is always computed as it is read. */
  usescratch: only([true, false], 'It must be true or false.'),
}

const NOTHING: Model = { kind: 'point', stokes: [0, 0, 0, 0] }

function requiredModel(input: VisAndModel['model']): Model {
  const model = checkedModel('predict', input)
  if (model) return model
  throw new ParameterError("predict needs a model: predict(vis, cube.model), or predict(vis, { flux: '1Jy' }).")
}

const refused = {
  ...refusedVisParameters,
  model: 'The model is the second argument: predict(vis, model, options).',
  complist: "Give a point source as the model, such as { flux: '1Jy', position: 'J2000 ...' }.",
  nterms: 'The number of Taylor terms is that of the model.',
  reffreq: "The reference frequency is that of the model's image.",
}

const predictTask = defineTask({
  name: 'predict',
  forecast: (_, forecaster, input) => forecastModel(forecaster, 'predict', input),
  parameters,
  refused,
  describe({ vis, model }: VisAndModel, { incremental: _, usescratch: __, ...selection }, context): undefined {
    requiredModel(model)
    if (vis?.sets) for (const place of eachSet(vis, 'predict', context)) pickBlocks(context.work, place, selection)
  },
  run: ({ vis, model }: VisAndModel, { incremental, usescratch: _, ...selection }, context) =>
    changeSets(context, 'predict', vis, function* (place) {
      const [{ work }, { set }] = [context, place]
      const models = yield* modelsOfSet(context, place, requiredModel(model), selection)
      const bare = work.load(set.blocks).filter((block, index) => !models[index] && !block.sources.model)
      const zeros = (yield* modelSources(context, 'predict', NOTHING, work.load(set.meta), bare)).values()
      return withColumn(work, set, 'model', ({ sources }, index) => {
        if (!models[index] && sources.model) return sources.model
        const rows = (incremental && sources.model) || (sources[set.columns[0]] as BlockSource)
        const values = models[index] ?? (zeros.next().value as BlockSource)
        return withModelView([rows, values], incremental && sources.model ? 'add' : 'replace')
      })
    }),
})

/** The same visibilities with a model's in MODEL_DATA, as after CASA's `ft`. They are computed as they are read. */
export const predict = publicTask(
  { name: 'predict', inputs: ['vis', 'model'], parameters, refused },
  (vis: Lazy<Vis>, model: WrittenModel, options: Written<typeof parameters> = {}): Handle<Vis> =>
    predictTask({ vis, model: declaredModel(model) }, options),
)
