// The images that only a mosaic has, or has in its own way.
import * as Effect from 'effect/Effect'
import { defineTask } from '../../../graph/define-task.ts'
import { ParameterError } from '../../../src/errors.ts'
import type { Image, ImageDescription, Plane } from '../../kit/planes/image.ts'
import { planeMemory } from '../../kit/planes/pixels.ts'
import { parameters, refused } from '../parameters.ts'
import type { GriddedPlane, Setup } from '../types.ts'
import { weightImage } from './images.ts'

export const weightTask = defineTask({
  name: 'tclean.weight',
  label: 'tclean.weight',
  parameters,
  refused,
  reads: [],
  describe({ setup }: { setup: Setup }): ImageDescription {
    checkMosaic(setup)
    return { header: { ...setup.header, unit: '' } }
  },
  run: ({ setup, gridded }: { setup: Setup; gridded: readonly GriddedPlane[] }, _, context) =>
    Effect.gen(function* () {
      checkMosaic(setup)
      const memory = planeMemory(setup.header.geometry)
      const planes = yield* context.forEach(gridded, ({ mosaic, psf }) =>
        mosaic
          ? context.call(
              weightImage,
              { levels: mosaic.response.levels, peak: mosaic.response.peak / psf.weight },
              memory,
            )
          : Effect.succeed<Plane>({ kind: 'constant', value: 0 }),
      )
      const image: Image = { header: { ...setup.header, unit: '' }, planes }
      return image
    }),
})

function checkMosaic({ beams }: Setup): void {
  if (beams === 'mosaic') return
  throw new ParameterError(
    "tclean: only gridder 'mosaic' makes .weight, and this image has the standard gridder. Use .pb or .sumwt.",
  )
}
