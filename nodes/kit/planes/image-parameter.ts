// A parameter that is a second image, such as impbcor's `pbimage`.
import * as Schema from 'effect/Schema'
import type { Parameter, Parameters } from '../../../graph/parameters/parameters.ts'
import { ParameterError } from '../../../src/errors.ts'
import type { ChoiceDescription } from '../../../src/image/choice.ts'
import type { ImageHeader } from '../../../src/image/header.ts'
import { inChannel } from '../../../src/image/plane.ts'
import { requireSameGrid } from '../../../src/image/same-grid.ts'
import { cutAsChosen } from './choice.ts'
import { type Image, type ImageDescription, imageOf } from './image.ts'
import { requireImage } from './input.ts'

/** An image on the grid of the task's own. `imageTask` checks that, and cuts it as it cuts the task's image. */
export interface ImageParameter extends Parameter<Image, Image> {
  /** An image that a user might give, for the message if there is none. */
  readonly example: string
}

export function imageParameter(description: string, example: string): ImageParameter {
  return { schema: Schema.ObjectKeyword.annotate({ description }) as unknown as Schema.Codec<Image>, example }
}

/** The example of each, by its name. */
export const imageParametersIn = (table: Parameters): Map<string, string> =>
  new Map(Object.entries(table).flatMap(([name, one]) => ('example' in one ? [[name, one.example as string]] : [])))

/** Throws unless each of them is among the settings, and has the grid of the `whole` image. */
export function checkImageParameters(
  task: string,
  examples: ReadonlyMap<string, string>,
  settings: Record<string, unknown>,
  whole: ImageHeader,
): void {
  for (const [name, example] of examples) {
    const image = settings[name] as ImageDescription | null
    if (!image) throw new ParameterError(`${task} needs the parameter ${name}: an image, such as ${example}.`)
    requireImage(`${task}: ${name}`, image)
    requireSameGrid(task, ['the image', whole], [name, image.header], settings.stretch === true)
  }
}

/** An image on the same grid, cut as the choice is, and with a plane and a beam for each of the choice's planes. */
export function planeForPlane(image: Image, choice: ChoiceDescription): Image {
  const { header, planes, beams } = cutAsChosen(image, choice)
  const spread = <Item>(items: readonly Item[]): Item[] => choice.isChosen.map((_, at) => inChannel(items, at))
  return imageOf({ ...header, spectral: choice.header.spectral }, spread(planes), beams && spread(beams))
}
