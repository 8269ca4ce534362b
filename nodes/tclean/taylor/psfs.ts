// The PSFs of the Taylor terms after the first.
import { type Artifact, defineStage, type Work } from '../../../graph/core/stage.ts'
import type { Geometry } from '../../../src/image/header.ts'
import { Responses } from '../../../src/imaging/clean/multiscale-responses.ts'
import { MIN_PACKED_EPSILON, packPsf } from '../../../src/imaging/clean/packed-psf.ts'
import { newSymmetricKernel } from '../../../src/imaging/fourier/convolve.ts'
import { scoped } from '../../../src/kernels/heap.ts'
import type { Slot } from '../../../src/kernels/slot.ts'
import { newWidePsf, readWidePsf } from '../../kit/planes/clean-parts.ts'
import { gridPsf } from '../grid.ts'
import { planeSlot } from '../held.ts'
import type { Aperture, GriddedPlane } from '../types.ts'
import type { Power } from './weights.ts'

interface PsfInput {
  readonly aperture: Aperture
  readonly term: Power
}

/** Half of the PSF, at the image's size. */
export const termPsf = defineStage({
  name: 'taylor.psf',
  version: 1,
  reportRow: 'psf',
  run: ({ aperture, term }: PsfInput, work): Artifact =>
    scoped(() => {
      const half = newSymmetricKernel(aperture.geometry.nx >> 1, aperture.geometry.ny >> 1)
      gridPsf(work, aperture, half, term)
      return work.keep(half.pixels)
    }),
})

const wideTermPsf = defineStage({
  name: 'taylor.widepsf',
  version: 1,
  reportRow: 'widepsf',
  run: ({ aperture, term }: PsfInput, work): Artifact =>
    scoped(() => {
      const wide = newWidePsf(aperture.geometry)
      gridPsf(work, aperture, wide, term)
      return work.keep(aperture.epsilon < MIN_PACKED_EPSILON ? wide.pixels : packPsf(wide))
    }),
})

/** All of a plane's wide PSFs, given the first. */
export function widePsfsOf(work: Work, { aperture, taylor }: GriddedPlane, first: Artifact): Artifact[] {
  if (!taylor) return [first]
  const { moments, reference } = taylor
  return moments.map((_, power) =>
    power === 0 ? first : work.call(wideTermPsf, { aperture, term: { power, reference } }),
  )
}

const [lastWhole, lastFramed] = [planeSlot<Responses[]>(), planeSlot<Responses[]>()]

function heldIn(slot: Slot<Responses[]>, key: string, make: () => Responses[]): Responses[] {
  const known = slot.peek(key)
  if (known) return known
  slot.clear()
  const value = make()
  const release = (): void => {
    for (const responses of value) responses.release()
  }
  slot.put(key, { value, release })
  return value
}

/** Those of each wide PSF, for the whole image or a frame of it. They are valid until others are asked for. */
export function responsesOf(work: Work, psfs: readonly Artifact[], image: Geometry, { nx, ny } = image): Responses[] {
  const key = psfs.map(({ hash }) => hash).join()
  const whole = heldIn(lastWhole, key, () =>
    psfs.map((psf) => scoped(() => new Responses(readWidePsf(work, psf, image), image.nx, image.ny))),
  )
  if (nx === image.nx && ny === image.ny) return whole
  return heldIn(lastFramed, `${key} ${nx} ${ny}`, () => whole.map((one) => new Responses(one.between(0, 0), nx, ny)))
}
