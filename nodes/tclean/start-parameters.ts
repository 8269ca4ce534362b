import * as Schema from 'effect/Schema'
import { type Parameter, parameter, parsed } from '../../graph/parameters/parameters.ts'
import type { Image } from '../kit/planes/image.ts'
import { hasImageHeader } from '../kit/planes/input.ts'

/** An image, or the path of one. '' stands for none. */
export type StartModel = string | Image

const EXPECTED = 'an image in Jy/pixel such as cube.model, the path of one, or a list with one for each Taylor term'

/** One for each term that is given. */
function startModelsOf(given: unknown): StartModel[] {
  return (Array.isArray(given) ? given : [given]).map((model) => {
    if (typeof model === 'string' ? !model.includes('\0') : hasImageHeader(model)) return model
    throw new Error(`It must be ${EXPECTED}.`)
  })
}

export const startParameters = {
  /** The model that the clean starts from, in Jy/pixel: an image or a path, or a list of them by Taylor term. Default: `''`, none. */
  startmodel: parameter(parsed(EXPECTED, Schema.Unknown, startModelsOf), '') as Parameter<
    readonly StartModel[],
    StartModel | readonly StartModel[]
  >,
}
