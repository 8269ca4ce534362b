// The gridder that corrects the w term, for one pointing or a mosaic. src/imaging/gridding/w-layers.ts has the method.
// Each plane is judged by itself, and one that does not need the correction goes to the flat gridder.
// The beam and the minor cycles use the flat PSF, and major cycles put the residual right from the sampling.

import { LostArtifact } from '../../../graph/core/errors.ts'
import { type AnyStage, defineStage, type Work } from '../../../graph/core/stage.ts'
import { wholeFacet } from '../../../src/imaging/gridding/facet.ts'
import { dirtyWithW, psfWithW, wGriddingMemory } from '../../../src/imaging/gridding/w-gridder.ts'
import { MAX_PEAK_LOSS, peakLoss } from '../../../src/imaging/gridding/w-layers.ts'
import { rmsOfW } from '../../../src/imaging/gridding/w-loss.ts'
import { addModelImageWithW, wCycleMemory } from '../../../src/imaging/gridding/w-major-cycle.ts'
import { divideByLevels } from '../../../src/imaging/mosaic/levels.ts'
import { subtractFromMosaic } from '../../../src/imaging/mosaic/major.ts'
import { echoesWithW, mosaicPeakLoss, sumDirtyPatchesWithW, wholePsfWithW } from '../../../src/imaging/mosaic/w-term.ts'
import type { PlaneSize } from '../../../src/imaging/planes/memory.ts'
import type { TaylorPower } from '../../../src/imaging/planes/taylor-weights.ts'
import { depthOfPlane, planWTerm, type WTermPlan, wMatters } from '../../../src/imaging/setup/w-term-plan.ts'
import { scoped } from '../../../src/kernels/heap.ts'
import { type Plane, storedPlane } from '../../kit/planes/image.ts'
import { keepPeaked, readFloats, residualsOf } from '../held.ts'
import { planeSamples, sizeOfPlane } from '../samples.ts'
import type { CleanState, Coverage, GriddedPlane, Peaked, Setup, WeightedSampling } from '../types.ts'
import { coverageOf, gridMosaic, type MosaicDirtyInput, mosaicGridder, patchesOf, readMosaic } from './mosaic.ts'
import type { GridderRecord, Gridding, Operator, RegriddedPlane, SetupRequest } from './record.ts'
import { type DirtyInput, gridPointing, standardGridder, subtractTerms, type TermsInput, termsOf } from './standard.ts'

const flatGridder = (isMosaic: unknown): GridderRecord => (isMosaic ? mosaicGridder : standardGridder)

function describe({ work, setup, windows, pblimit, wprojplanes }: SetupRequest): Pick<Setup, 'wTerm'> {
  const isForced = setup.gridder === 'wproject' || wprojplanes !== 1
  if (wprojplanes > 1) work.note(`tclean: wprojplanes = ${wprojplanes} forces the w term. epsilon sets its accuracy.`)
  const pointings = setup.beams === 'mosaic' ? setup.pointings : undefined
  const mosaic = pointings && { patches: work.load(pointings.patches), limit: pointings.limit }
  return { wTerm: planWTerm(setup, { isForced, windows, bands: work.load(setup.feed).bands, pblimit, mosaic }) }
}

type WLossInput = { aperture: WeightedSampling; depth: number } | { coverage: Coverage; limit: number }

/** The share of its peak that a source would lose without the w term, under the plane's weights. */
const loss = defineStage({
  name: 'wterm.loss',
  version: 1,
  run: (input: WLossInput, work): number =>
    'coverage' in input
      ? mosaicPeakLoss(patchesOf(work, input.coverage), input.limit, input.coverage.frequency)
      : peakLoss(rmsOfW(wholeFacet(planeSamples(work, input.aperture))), input.depth),
})

function needsWTerm(work: Work, plane: RegriddedPlane, gridding: Gridding): boolean {
  const { geometry, epsilon, weightings, pointings } = gridding
  const plan = gridding.wTerm as WTermPlan
  if (plan.isForced) return true
  if (pointings)
    return work.call(loss, { coverage: coverageOf(work, plane, gridding), limit: pointings.limit }) > MAX_PEAK_LOSS
  const aperture = { sampling: plane.regridded[0].sampling, weighting: weightings[0], geometry, epsilon }
  return work.call(loss, { aperture, depth: depthOfPlane(plan, geometry, plane.frequency) }) > MAX_PEAK_LOSS
}

/** The plane as a flat gridder would have been given it, so that its stages have the same keys. */
const withoutW = (plane: RegriddedPlane): RegriddedPlane => ({
  ...plane,
  regridded: plane.regridded.map(({ sampling: { parts, extent }, values }) => ({
    sampling: { parts: parts.map(({ w: _, ...part }) => part), extent },
    values,
  })),
})

const dirty = defineStage({
  name: 'wterm.dirty',
  version: 2,
  reportRow: 'dirty',
  run: (input: DirtyInput | MosaicDirtyInput, work): Peaked =>
    scoped(() => {
      if (!input.$samples) throw new LostArtifact(input.values)
      if ('aperture' in input) {
        const samples = planeSamples(work, input.aperture, input.$samples)
        return keepPeaked(work, dirtyWithW(samples, input.weight, input.term))
      }
      const pixels = sumDirtyPatchesWithW(readMosaic(work, input.response, input.$samples))
      return keepPeaked(work, divideByLevels(pixels, readFloats(work, input.response.levels), input.limit))
    }),
})

function grid(work: Work, plane: RegriddedPlane, gridding: Gridding): GriddedPlane {
  if (!needsWTerm(work, plane, gridding)) return flatGridder(gridding.pointings).grid(work, withoutW(plane), gridding)
  const made = (gridding.pointings ? gridMosaic : gridPointing)(work, plane, gridding, dirty as AnyStage)
  return made.psf.weight > 0 ? { ...made, hasWTerm: true } : made
}

/** What the stages below need of a plane. */
interface SampledPlane extends Pick<GriddedPlane, 'aperture' | 'mosaic'> {
  /** The sum of the imaging weights. */
  readonly weight: number
}

const sampledPlane = ({ aperture, mosaic, psf }: GriddedPlane): SampledPlane => ({
  aperture,
  mosaic,
  weight: psf.weight,
})

const major = defineStage({
  name: 'wterm.major',
  version: 2,
  reportRow: 'major',
  run(
    { aperture, mosaic, weight, reference, ...input }: TermsInput & SampledPlane & { reference?: number },
    work,
  ): CleanState {
    const termOf = (power: number): TaylorPower | undefined =>
      reference && power > 0 ? { power, reference } : undefined
    const state = subtractTerms(work, input, (residual, power, models) =>
      scoped(() => {
        if (mosaic) {
          const beam = { levels: readFloats(work, mosaic.response.levels), limit: mosaic.limit }
          return subtractFromMosaic(residual, models[0], readMosaic(work, mosaic.response), beam, echoesWithW)
        }
        const model = models.map((points, own) => ({ points, term: termOf(own) }))
        addModelImageWithW(residual, wholeFacet(planeSamples(work, aperture)), model, -1 / weight, termOf(power))
      }),
    )
    return { ...state, hasWTerm: true }
  },
})

function operator(work: Work, plane: GriddedPlane, radii: readonly number[]): Operator {
  const flat = flatGridder(plane.mosaic).operator(work, plane, radii)
  const [{ geometry }, dirties] = [plane.aperture, residualsOf(flat.first)]
  const fixed = { ...sampledPlane(plane), reference: plane.taylor?.reference, dirties, geometry, radii }
  return {
    ...flat,
    convolvedWith: undefined,
    next: (before, added) => work.call(major, { ...fixed, terms: termsOf(before, added) }),
  }
}

const griddingMemory = (size: PlaneSize): number =>
  flatGridder(size.isMosaic).griddingMemory(size) + wGriddingMemory(size)

/** A mosaic's `aperture` has the widest extent of all its patches, and the samples of the fullest. */
const sizeOf = ({ aperture, mosaic }: Omit<SampledPlane, 'weight'>): PlaneSize => ({
  ...sizeOfPlane(aperture),
  isMosaic: !!mosaic,
})

const psfImage = defineStage({
  name: 'wterm.psfimage',
  version: 2,
  memory: (plane: SampledPlane & { term?: TaylorPower }) => griddingMemory(sizeOf(plane)),
  run: ({ aperture, mosaic, weight, term }: SampledPlane & { term?: TaylorPower }, work): Plane =>
    scoped(() => {
      const pixels = mosaic
        ? wholePsfWithW(readMosaic(work, mosaic.response))
        : psfWithW(planeSamples(work, aperture), weight, term)
      return storedPlane(work.keep(pixels))
    }),
})

export const wprojectGridder: GridderRecord<'wproject' | 'widefield'> = {
  words: ['wproject', 'widefield'],
  describe,
  suits: ({ wTerm }, w) => wTerm !== undefined && (wTerm.isForced || wMatters(w, wTerm.depth)),
  needsW: true,
  grid,
  made: ({ hasWTerm }) => hasWTerm === true,
  operator,
  psfImage: (context, plane) => context.call(psfImage, { ...sampledPlane(plane), term: plane.psfTerm }),
  griddingMemory,
  cycleMemory: (plane) => (plane.mosaic?.bytes ?? 0) + wCycleMemory(sizeOf(plane)),
  maxCycleMemory: wCycleMemory,
}
