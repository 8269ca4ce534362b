import * as Effect from 'effect/Effect'
import type { Handle, Lazy } from '../../graph/core/handle.ts'
import { publicTask } from '../../graph/registry.ts'
import { DataError } from '../../src/errors.ts'
import { imageTaskParts } from '../kit/image-task.ts'
import type { Image } from '../kit/planes/image.ts'
import { levelBehind } from '../kit/planes/noise-cube.ts'
import {
  checkNoise,
  noiseInputs,
  noisePlane,
  primaryBeamParameter,
  spectralNoiseModel,
} from '../kit/planes/noise-model.ts'
import { presentation } from '../kit/presentation.ts'

const { entry, inputOf, task } = imageTaskParts({
  name: 'imnoise',
  returns: 'the noise cube',
  parameters: {
    /** The primary beam or gain that the image was divided by. Default: that of tclean's `.pbcor`, or measured from the noise. */
    pbimage: primaryBeamParameter,
  },
  chooses: ['box', 'region', 'chans', 'stokes'],
  refused: { mask: 'It finds the emission by itself. To leave pixels out, blank them first with imsubimage.' },
  inputs: noiseInputs,
  example: {},
  describe({ header, whole }, { pbimage }) {
    checkNoise('imnoise', whole, [], pbimage)
    return { header }
  },
  run: (image, settings, context) =>
    Effect.gen(function* () {
      const { planes } = yield* spectralNoiseModel('imnoise', image, { ...settings, noise: [] }, context)
      const unknown = planes.filter(({ sigma }, at) => sigma === 0 && image.isChosen[at]).length
      if (planes.every(({ sigma }) => sigma === 0)) {
        throw new DataError(
          'imnoise: every plane is blank, mostly one value or full of emission, so there is no noise to measure. Give a cube with some empty sky or line-free channels.',
        )
      }
      if (unknown > 0)
        context.work.warn(`imnoise: ${unknown} of the planes are blank or mostly one value. Their noise is blank.`)
      return image.map((plane, at) => noisePlane(planes[at], plane))
    }),
})

const present = presentation<Image>({
  name: 'imnoise',
  table: ({ header, planes }) => [
    { name: 'frequency', unit: 'Hz', values: header.spectral.channels.map(({ frequency }) => frequency) },
    { name: 'noise', unit: header.unit, values: planes.map((plane) => levelBehind(plane)?.sigma ?? null) },
  ],
})

/** A noise cube: the standard deviation of each pixel of an image, as a smooth map times a spectrum. */
export const imnoise = publicTask(
  entry,
  (image: Lazy<Image>, options: Parameters<typeof inputOf>[1] = {}): Handle<Image> =>
    present(task(inputOf(image, options), options)),
)
