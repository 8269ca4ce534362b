// The PSFs of the Taylor terms after the first.
import { type Artifact, defineStage, type Work } from '../../../graph/stage.ts'
import { LEAST_PACKED_EPSILON, packPsf } from '../../../src/clean/packed-psf.ts'
import { TermPsfs } from '../../../src/clean/taylor-psfs.ts'
import { newSymmetricKernel } from '../../../src/fourier/convolve.ts'
import type { Geometry } from '../../../src/image/header.ts'
import { scoped } from '../../../src/kernels/heap.ts'
import { newWidePsf, readWidePsf } from '../../image/clean-parts.ts'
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
  counted: 'psf',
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
  counted: 'widepsf',
  run: ({ aperture, term }: PsfInput, work): Artifact =>
    scoped(() => {
      const wide = newWidePsf(aperture.geometry)
      gridPsf(work, aperture, wide, term)
      return work.keep(aperture.epsilon < LEAST_PACKED_EPSILON ? wide.pixels : packPsf(wide))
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

const lastPsfs = planeSlot<TermPsfs>()

export const keyOf = (artifacts: readonly Artifact[]): string => artifacts.map(({ hash }) => hash).join()

/** Valid until other PSFs are asked for. */
export function heldPsfs(work: Work, psfs: readonly Artifact[], geometry: Geometry): TermPsfs {
  const known = lastPsfs.peek(keyOf(psfs))
  if (known) return known
  lastPsfs.clear()
  const value = new TermPsfs(geometry, psfs.length, (power) => readWidePsf(work, psfs[power], geometry))
  lastPsfs.put(keyOf(psfs), { value, release: () => value.release() })
  return value
}
