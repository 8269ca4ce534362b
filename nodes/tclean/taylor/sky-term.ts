// A Taylor term with the primary beam's own spectrum taken out, from which .pbcor and the spectral index are made.
import * as Effect from 'effect/Effect'
import { defineTask } from '../../../graph/define-task.ts'
import { DataError } from '../../../src/errors.ts'
import { BEAM_FREQUENCIES } from '../../../src/imaging/clean/taylor-beam.ts'
import type { Image, ImageDescription } from '../../kit/planes/image.ts'
import { planeBytes, planeMemory } from '../../kit/planes/pixels.ts'
import type { Setup } from '../types.ts'
import { skyTermStage } from './stages.ts'

interface Parts<Term> {
  readonly setup: Setup
  /** The restored terms, up to the one that is wanted. */
  readonly images: readonly Term[]
}

function dishesOf({ beams, dishes }: Setup): NonNullable<Setup['dishes']> {
  if (beams === 'single' && dishes) return dishes
  const cause = beams === 'single' ? 'the file does not give the size of its dishes' : 'the data have several'
  throw new DataError(
    `tclean: a spectral index or a corrected Taylor term needs the spectrum of one primary beam, but ${cause}. ` +
      'Select one field and size of dish, or work from the uncorrected .image.tt0 and .image.tt1.',
  )
}

export const skyTerm = defineTask({
  name: 'tclean.skyTerm',
  internal: true,
  describe({ setup }: Parts<ImageDescription>): ImageDescription {
    dishesOf(setup)
    return { header: setup.header }
  },
  run: ({ setup, images }: Parts<Image>, _, context) =>
    Effect.gen(function* () {
      const { geometry, spectral } = setup.header
      const beam = { ...dishesOf(setup), frequency: spectral.channels[0].frequency, limit: 0 }
      const input = { terms: images.map(({ planes }) => planes[0]), beam, geometry }
      const memory = planeMemory(geometry) + (images.length + BEAM_FREQUENCIES.length + 1) * planeBytes(geometry)
      const pixels = yield* context.call(skyTermStage, input, memory)
      const term: Image = { ...images[images.length - 1], planes: [{ kind: 'pixels', pixels }] }
      return term
    }),
})
