// The gridder of several pointings or sizes of dish. src/imaging/mosaic has the formulas.
// Only sums over the patches are kept, so the cache does not grow with their number. Minor cycles subtract one PSF
// everywhere, and major cycles put that right.

import { LostArtifact } from '../../../graph/core/errors.ts'
import { fullHash } from '../../../graph/core/keys.ts'
import { type Artifact, defineStage, type Hash, type Stage, type Work } from '../../../graph/core/stage.ts'
import { fitBeam } from '../../../src/image/fit-beam.ts'
import { combineRuns } from '../../../src/imaging/clean/mask.ts'
import { storedPsf } from '../../../src/imaging/clean/packed-psf.ts'
import { type PlaneSamples, widestExtent } from '../../../src/imaging/gridding/samples.ts'
import type { SourcedBlock } from '../../../src/imaging/mosaic/baseline-groups.ts'
import { groupBaselines, joinSamplings, sampledPatches } from '../../../src/imaging/mosaic/baseline-groups.ts'
import type { Mosaic, PatchWeight, PatchWithSamples } from '../../../src/imaging/mosaic/grid.ts'
import { beamAndPsf, gridTypicalPsf, sumDirtyPatches, weighPatch, wholePsf } from '../../../src/imaging/mosaic/grid.ts'
import { type Pixel, wholeBox } from '../../../src/imaging/mosaic/layout.ts'
import { divideByLevels, runsAbove } from '../../../src/imaging/mosaic/levels.ts'
import { mosaicCycleMemory, PatchTransfers, subtractFromMosaic } from '../../../src/imaging/mosaic/major.ts'
import { griddingMemory, imageBytes, type PlaneSize } from '../../../src/imaging/planes/memory.ts'
import { scoped } from '../../../src/kernels/heap.ts'
import { largest, lazily, sum } from '../../../src/lists.ts'
import { withRows } from '../../kit/blocks/views.ts'
import type { Block, BlockSource } from '../../kit/blocks/vis.ts'
import { newWidePsf, readMask } from '../../kit/planes/clean-parts.ts'
import type { Plane } from '../../kit/planes/image.ts'
import { heldIn, keepPeaked, planeSlot, readFloats } from '../held.ts'
import { countSamples, planeSamples, type ScratchSamples, sizeOfPlane } from '../samples.ts'
import type {
  CleanState,
  Coverage,
  GriddedPlane,
  MosaicPlane,
  MosaicResponse,
  Peaked,
  Pointings,
  Psf,
} from '../types.ts'
import type { GridderRecord, Gridding, Operator, RegriddedPlane, SetupRequest } from './record.ts'
import { subtractTerms } from './standard.ts'

/** Beside a single pointing's needs: the primary beam, and one patch and its pattern. */
const GRIDDING_IMAGES = 3

const mosaicMemory = (size: PlaneSize): number => griddingMemory(size) + GRIDDING_IMAGES * imageBytes(size.geometry)

function takeRows({ block, source }: SourcedBlock<BlockSource>, runs: readonly number[]): SourcedBlock<BlockSource> {
  // A block's Doppler factors are runs of rows, as its times are, and are cut in the same way.
  const [cut] = withRows({ rows: block.rows, times: block.runs, sources: { data: source } } as Block, runs)
  return { block: { ...block, rows: cut.rows, runs: cut.times }, source: cut.sources.data as BlockSource }
}

function pointingsOf({ work, setup, windows, mosweight, pblimit }: SetupRequest): Pointings {
  const kind = { isAskedFor: setup.gridder === 'mosaic', isMean: setup.beams === 'mean', mosweight }
  const request = { header: setup.header, windows, mapping: work.load(setup.feed), takeRows, ...kind }
  const { groups, patches, anchor } = groupBaselines(request, work.warn.bind(work))
  const tracks = groups.map(({ mapping, ...group }) => ({ feed: work.save(mapping), ...group }))
  return { tracks: work.save(tracks), patches: work.save(patches), anchor, limit: Math.abs(pblimit) }
}

export function coverageOf(work: Work, { regridded, frequency }: RegriddedPlane, gridding: Gridding): Coverage {
  const { groups, weightings, geometry, epsilon, pointings } = gridding
  const samplings = regridded.map(({ sampling }) => sampling)
  const { shares, joined } = joinSamplings(groups, samplings)
  const apertures = joined.map((sampling, at) => ({ sampling, weighting: weightings[at], geometry, epsilon }))
  const patches = sampledPatches(work.load((pointings as Pointings).patches), groups, samplings, shares)
  return { apertures, patches, geometry, epsilon, frequency }
}

export function patchesOf(work: Work, coverage: Coverage, inScratch?: readonly ScratchSamples[]): PatchWithSamples[] {
  const { apertures, geometry, epsilon } = coverage
  return coverage.patches.map(({ shares, extent, samples: count, ...patch }) => {
    const forEachPart: PlaneSamples['forEachPart'] = (visit) => {
      for (const share of shares)
        planeSamples(work, apertures[share.aperture], inScratch?.[share.track], share).forEachPart(visit)
    }
    return { ...patch, samples: { geometry, epsilon, extent, count, forEachPart } }
  })
}

/** @param inScratch Where each baseline group's values are, if those are wanted too. */
export function readMosaic(work: Work, response: MosaicResponse, inScratch?: readonly ScratchSamples[]): Mosaic {
  const [coverage, weights] = [work.load(response.coverage), work.load(response.weights)]
  const patches = patchesOf(work, coverage, inScratch).map((patch, index) => ({ ...patch, ...weights[index] }))
  const { peak, anchor } = response
  return { geometry: coverage.geometry, patches: patches.filter(({ weight }) => weight > 0), peak, anchor }
}

/** `response` is absent if the plane has no unflagged sample. */
const mosaicPsf = defineStage({
  name: 'mosaic.psf',
  version: 2,
  reportRow: 'psf',
  run: ({ coverage, cutoff, anchor }: { coverage: Coverage; cutoff: number; anchor: Pixel }, work) =>
    scoped((): { psf: Psf; response?: MosaicResponse } => {
      const { geometry } = coverage
      const patches = patchesOf(work, coverage).map((patch) => ({ ...patch, ...weighPatch(patch, coverage.frequency) }))
      const [weight, dropped] = [sum(patches.map((one) => one.weight)), sum(patches.map((one) => one.dropped))]
      const made = weight > 0 && beamAndPsf(patches, geometry, anchor)
      if (!made) return { psf: { sidelobe: 0, weight: 0, dropped } }
      const { half, levels, ...place } = made
      const weights = work.save(patches.map(({ weight, frequency }): PatchWeight => ({ weight, frequency })))
      return {
        psf: { half: work.keep(half.pixels), sidelobe: 1, ...fitBeam(half, geometry, cutoff), weight, dropped },
        response: { coverage: work.save(coverage), weights, levels: work.keep(levels), ...place },
      }
    }),
})

export interface MosaicDirtyInput {
  readonly response: MosaicResponse
  readonly values: Hash
  readonly limit: number
  readonly $samples?: readonly ScratchSamples[]
}

const mosaicDirty = defineStage({
  name: 'mosaic.dirty',
  version: 1,
  reportRow: 'dirty',
  run: ({ response, values, limit, $samples }: MosaicDirtyInput, work): Peaked =>
    scoped(() => {
      if (!$samples) throw new LostArtifact(values)
      const pixels = sumDirtyPatches(readMosaic(work, response, $samples))
      return keepPeaked(work, divideByLevels(pixels, readFloats(work, response.levels), limit))
    }),
})

export function gridMosaic(
  work: Work,
  plane: RegriddedPlane,
  gridding: Gridding,
  dirtyStage: Stage<MosaicDirtyInput, Peaked> = mosaicDirty,
): GriddedPlane {
  const { geometry, epsilon, cutoff, withDirty, weightings } = gridding
  const { anchor, limit } = gridding.pointings as Pointings
  const coverage = coverageOf(work, plane, gridding)
  const { psf, response } = work.call(mosaicPsf, { coverage, cutoff, anchor })
  const samplings = plane.regridded.map(({ sampling }) => sampling)
  const { parts } = samplings.reduce((fullest, one) => (countSamples(one) > countSamples(fullest) ? one : fullest))
  const aperture = { sampling: { parts, extent: widestExtent(samplings) }, weighting: weightings[0], geometry, epsilon }
  if (!response) return { aperture, psf }
  const boxes = coverage.patches.map(({ box }) => box)
  const mosaic = { response, limit, bytes: mosaicCycleMemory(geometry, boxes) }
  if (!withDirty) return { aperture, psf, mosaic }
  const values = fullHash(plane.regridded.map((group) => group.values))
  return { aperture, psf, mosaic, dirty: work.call(dirtyStage, { response, values, limit, $samples: plane.$samples }) }
}

const mosaicWidePsf = defineStage({
  name: 'mosaic.widepsf',
  version: 2,
  reportRow: 'widepsf',
  run: (response: MosaicResponse, work): Artifact =>
    scoped(() => {
      const { geometry, epsilon } = work.load(response.coverage)
      const psf = newWidePsf(geometry)
      gridTypicalPsf(readMosaic(work, response), psf)
      return work.keep(storedPsf(psf, epsilon))
    }),
})

/** The pixels of a mask, or of the whole image, where the primary beam is above the limit. */
const withinBeam = defineStage({
  name: 'mosaic.within',
  version: 1,
  run: ({ levels, limit, mask }: { levels: Artifact; limit: number; mask?: Artifact }, work): Artifact =>
    scoped(() => {
      const runs = runsAbove(readFloats(work, levels), limit)
      return work.keep(mask ? combineRuns(runs, readMask(work, mask), (a, b) => a && b) : runs)
    }),
})

interface MosaicMajorInput {
  readonly dirty: Artifact
  readonly response: MosaicResponse
  readonly limit: number
  /** The model so far, and what a minor cycle adds to it. */
  readonly before?: Artifact
  readonly added: Artifact
  /** Those of the model's layers. */
  readonly radii: readonly number[]
}

const lastTransfers = planeSlot<PatchTransfers[]>()

const mosaicMajor = defineStage({
  name: 'mosaic.major',
  version: 1,
  reportRow: 'major',
  run({ dirty, response, limit, before, added, radii }: MosaicMajorInput, work): CleanState {
    const mosaic = readMosaic(work, response)
    const input = { dirties: [dirty], geometry: mosaic.geometry, radii, terms: [{ before, added }] }
    const state = subtractTerms(work, input, (residual, _, [model]) =>
      scoped(() => {
        const beam = { levels: readFloats(work, response.levels), limit }
        const [transfers] = heldIn(lastTransfers, response.coverage.hash, () => [new PatchTransfers()])
        subtractFromMosaic(residual, model, mosaic, beam, transfers)
      }),
    )
    return { ...state, model: state.model ?? work.keep(new Uint8Array()) }
  },
})

function mosaicOperator(work: Work, plane: GriddedPlane, radii: readonly number[]): Operator {
  const [{ limit, response }, dirty] = [plane.mosaic as MosaicPlane, plane.dirty as Peaked]
  return {
    first: { residual: dirty, flux: 0, chain: 0 },
    psfs: lazily(() => [work.call(mosaicWidePsf, response)]),
    within: (mask) => work.call(withinBeam, { levels: response.levels, limit, mask }),
    next: ({ model }, { components }) =>
      work.call(mosaicMajor, { dirty: dirty.pixels, response, limit, before: model, added: components, radii }),
  }
}

const psfImage = defineStage({
  name: 'mosaic.psfimage',
  version: 1,
  memory: (response: MosaicResponse, work) =>
    largest(work.load(response.coverage).apertures.map((aperture) => mosaicMemory(sizeOfPlane(aperture)))),
  run: (response: MosaicResponse, work): Plane =>
    scoped(() => ({ kind: 'pixels', pixels: work.keep(wholePsf(readMosaic(work, response))) })),
})

export const mosaicGridder: GridderRecord<'mosaic' | 'mosaicft'> = {
  words: ['mosaic', 'mosaicft'],
  describe: (request) => (request.setup.beams === 'single' ? {} : { pointings: pointingsOf(request) }),
  suits: ({ beams }) => beams === 'mosaic',
  grid: gridMosaic,
  made: ({ mosaic }) => mosaic !== undefined,
  operator: mosaicOperator,
  psfImage: (context, { mosaic }) => context.call(psfImage, (mosaic as MosaicPlane).response),
  griddingMemory: mosaicMemory,
  cycleMemory: ({ mosaic }) => (mosaic as MosaicPlane).bytes,
  maxCycleMemory: ({ geometry }, fields) => mosaicCycleMemory(geometry, new Array(fields).fill(wholeBox(geometry))),
  extraImages: 1,
}
