// A pointing's PSFs. The one that the beam is fitted to is made wide enough to clean with, so that most planes need no other.

import { type Artifact, defineStage, type Work } from '../../graph/core/stage.ts'
import { fitBeam } from '../../src/image/fit-beam.ts'
import { unfoldPsf } from '../../src/image/plane.ts'
import type { PixelBounds } from '../../src/imaging/clean/components.ts'
import { maskBounds } from '../../src/imaging/clean/mask.ts'
import { storedPsf, unpackPsf } from '../../src/imaging/clean/packed-psf.ts'
import { covers, firstPsfReach, reachFrom, wholeReach } from '../../src/imaging/clean/psf-reach.ts'
import { reachOf } from '../../src/imaging/clean/scales.ts'
import { cutKernel, newSymmetricKernel, type Reach } from '../../src/imaging/fourier/convolve.ts'
import { gridPsf, sumSamples } from '../../src/imaging/planes/grid.ts'
import type { TaylorPower } from '../../src/imaging/planes/taylor-weights.ts'
import { hold, scoped } from '../../src/kernels/heap.ts'
import { lazily } from '../../src/lists.ts'
import { newWidePsf, readMask, readWidePsf } from '../kit/planes/clean-parts.ts'
import type { Plane } from '../kit/planes/image.ts'
import { planeView } from '../kit/planes/view.ts'
import type { Operator } from './gridders/record.ts'
import { lastPsf } from './held.ts'
import { countSamples, planeSamples } from './samples.ts'
import type { GriddedPlane, Psf, WeightedSampling } from './types.ts'

export const psfStage = defineStage({
  name: 'psf',
  version: 2,
  reportRow: 'psf',
  run: ({ aperture, cutoff }: { aperture: WeightedSampling; cutoff: number }, work): Psf =>
    scoped(() => {
      const { geometry, sampling, epsilon } = aperture
      const wide = newSymmetricKernel(...firstPsfReach(geometry, countSamples(sampling)))
      const { weight, dropped } = gridPsf(planeSamples(work, aperture), wide)
      if (!(weight > 0)) return { sidelobe: 0, weight: 0, dropped }
      const fit = scoped(() => fitBeam(cutKernel(wide, geometry.nx >> 1, geometry.ny >> 1), geometry, cutoff))
      return { wide: work.keep(storedPsf(wide, epsilon)), sidelobe: 1, ...fit, weight, dropped }
    }),
})

/** What a dirty image needs of `psfStage`, without the PSF. */
export const sumsStage = defineStage({
  name: 'psf.sums',
  version: 1,
  run: ({ aperture }: { aperture: WeightedSampling }, work): Psf =>
    scoped(() => ({ sidelobe: 0, ...sumSamples(planeSamples(work, aperture)) })),
})

const middleOfPsf = planeView<Artifact>({
  name: 'psf.middle',
  version: 1,
  read: (wide, geometry, work) => unfoldPsf(geometry, () => readWidePsf(work, wide, geometry)),
})

/** A plane of `.psf`. */
export const psfPlane = ({ half, wide }: Psf): Plane =>
  half ? { kind: 'symmetric', half } : wide ? middleOfPsf(wide) : { kind: 'constant', value: 0 }

/** The PSF at every offset between two pixels of the image. */
const wholePsf = defineStage({
  name: 'widepsf',
  version: 2,
  reportRow: 'widepsf',
  run(aperture: WeightedSampling, work): Artifact {
    lastPsf.clear()
    const held = hold(() => newWidePsf(aperture.geometry))
    try {
      gridPsf(planeSamples(work, aperture), held.value)
      const artifact = scoped(() => {
        const stored = storedPsf(held.value, aperture.epsilon)
        // The cycles must see the PSF as a later run will read it.
        if (stored instanceof Uint8Array) unpackPsf(stored, held.value)
        return work.keep(stored)
      })
      lastPsf.put(artifact.hash, held)
      return artifact
    } catch (error) {
      held.release()
      throw error
    }
  },
})

const wholeTermPsf = defineStage({
  name: 'taylor.widepsf',
  version: 2,
  reportRow: 'widepsf',
  run: ({ aperture, term }: { aperture: WeightedSampling; term: TaylorPower }, work): Artifact =>
    scoped(() => {
      const wide = newWidePsf(aperture.geometry)
      gridPsf(planeSamples(work, aperture), wide, term)
      return work.keep(storedPsf(wide, aperture.epsilon))
    }),
})

const boundsOfMask = defineStage({
  name: 'mask.bounds',
  version: 1,
  run: ({ mask, nx }: { mask: Artifact; nx: number }, work): PixelBounds => maskBounds(readMask(work, mask), nx),
})

/** The PSFs that reach all of a model, and how far that is, unless it is across the whole image. */
interface ReachingPsfs {
  readonly used: readonly Artifact[]
  readonly within?: Reach
}

/** The wide PSFs of one clean. The plane's first serves for as long as every mask has kept the model within its reach. */
export function widePsfsOf(
  work: Work,
  { aperture, psf, taylor }: GriddedPlane,
  radii: readonly number[],
): Pick<Operator, 'psfs'> & { latest(): ReachingPsfs } {
  const { geometry, sampling } = aperture
  const [first, firstReach] = [psf.wide as Artifact, firstPsfReach(geometry, countSamples(sampling))]
  const whole = lazily(() =>
    (taylor?.moments ?? [1]).map((_, power) => {
      if (taylor && power > 0)
        return work.call(wholeTermPsf, { aperture, term: { power, reference: taylor.reference } })
      return covers(firstReach, wholeReach(geometry)) ? first : work.call(wholePsf, aperture)
    }),
  )
  let needed: Reach | undefined
  let mayUseFirst = !taylor
  const latest = (): ReachingPsfs => {
    // A start model comes before any mask, and may lie anywhere.
    needed ??= wholeReach(geometry)
    const used = mayUseFirst && covers(firstReach, needed) ? [first] : whole()
    return { used, within: covers(needed, wholeReach(geometry)) ? undefined : needed }
  }
  const psfs = (mask?: Artifact, hasTerms?: true): readonly Artifact[] => {
    // The deconvolver of Taylor terms takes whole PSFs, even for one term, and its blobs need only overlap the mask.
    mayUseFirst &&= !hasTerms
    const margin = (hasTerms ? 2 : 1) * reachOf(radii.at(-1) ?? 0)
    const bounds = mask?.size ? work.call(boundsOfMask, { mask, nx: geometry.nx }) : undefined
    const [x, y] = bounds ? reachFrom(bounds, geometry, margin) : wholeReach(geometry)
    needed = [Math.max(x, needed?.[0] ?? 0), Math.max(y, needed?.[1] ?? 0)]
    return latest().used
  }
  return { psfs, latest }
}
