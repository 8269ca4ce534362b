// One plane of a mosaic, from its tracks' regridded samples to its PSF and dirty image.
import { fullHash } from '../../../graph/core/keys.ts'
import { defineStage, type Saved, type Work } from '../../../graph/core/stage.ts'
import type { Pixel } from '../../../src/imaging/mosaic/layout.ts'
import type { Patch } from '../../../src/imaging/mosaic/patch.ts'
import type { Gridding } from '../grid.ts'
import { type Regridded, type RegridInput, regrid, type Turned } from '../regrid.ts'
import type { GriddedPlane, Sampling, SamplingPart, Weighting } from '../types.ts'
import { mosaicDirty, mosaicPsf } from './grid.ts'
import { bytesToClean } from './major.ts'
import { widestExtent } from './samples.ts'
import type { Coverage, Share, Track } from './types.ts'

export type Place = Pick<Track, 'patch' | 'density'>

/** How the planes of one mosaic are gridded. */
export interface MosaicGridding extends Omit<Gridding, 'weighting'> {
  /** One for each track. */
  readonly places: readonly Place[]
  readonly patches: Saved<readonly Patch[]>
  /** One for each density. */
  readonly weightings: readonly Weighting[]
  readonly anchor: Pixel
  readonly limit: number
}

export interface PlaneInput {
  /** One for each track. */
  readonly tracks: readonly RegridInput[]
  /** That of the primary beams, in Hz, unless the image is an mfs. */
  readonly frequency?: number
}

/** The tracks' samplings, joined by density, and where each track's parts are in them. */
export function joinSamplings(places: readonly Place[], samplings: readonly Sampling[]) {
  const members: Sampling[][] = []
  const parts: SamplingPart[][] = []
  const shares = places.map(({ density }, track): Share => {
    members[density] ??= []
    parts[density] ??= []
    members[density].push(samplings[track])
    const first = parts[density].length
    return { aperture: density, track, first, end: parts[density].push(...samplings[track].parts) }
  })
  return { shares, joined: members.map((own, at): Sampling => ({ parts: parts[at], extent: widestExtent(own) })) }
}

const countSamples = (samplings: readonly Sampling[]): number =>
  samplings.flatMap(({ parts }) => parts).reduce((sum, { samples }) => sum + samples, 0)

function coverageOf(
  work: Work,
  samplings: readonly Sampling[],
  gridding: MosaicGridding,
  frequency?: number,
): Coverage {
  const { places, weightings, geometry, epsilon } = gridding
  const { shares, joined } = joinSamplings(places, samplings)
  const patches = work.load(gridding.patches).map((patch) => ({ ...patch, shares: [] as Share[] }))
  for (const share of shares) if (share.end > share.first) patches[places[share.track].patch].shares.push(share)
  return {
    apertures: joined.map((sampling, at) => ({ sampling, weighting: weightings[at], geometry, epsilon })),
    patches: patches.flatMap((patch) => {
      const own = patch.shares.map(({ track }) => samplings[track])
      return own.length > 0 ? [{ ...patch, extent: widestExtent(own), samples: countSamples(own) }] : []
    }),
    geometry,
    epsilon,
    frequency,
  }
}

/** Takes a plane through its stages with `step`, which is `work.call`, or `work.peek` to see whether they are all cached. */
export function mosaicPlane(
  work: Work,
  step: Work['peek'],
  { tracks, frequency }: PlaneInput,
  gridding: MosaicGridding,
): GriddedPlane | undefined {
  const regridded: Regridded[] = []
  for (const track of tracks) {
    const one = step(regrid, track)
    if (!one) return undefined
    regridded.push(one)
  }
  const { geometry, epsilon, cutoff, anchor, limit, withDirty } = gridding
  const samplings = regridded.map(({ sampling }) => sampling)
  const coverage = coverageOf(work, samplings, gridding, frequency)
  const made = step(mosaicPsf, { coverage, cutoff, anchor })
  if (!made) return undefined

  const { psf, response } = made
  const { parts } = samplings.reduce((most, one) => (countSamples([one]) > countSamples([most]) ? one : most))
  const sampling = { parts, extent: widestExtent(samplings) }
  const aperture = { sampling, weighting: gridding.weightings[0], geometry, epsilon }
  if (!response) return { aperture, psf }
  const mosaic = { response, limit, bytes: bytesToClean(coverage) }
  if (!withDirty) return { aperture, psf, mosaic }
  const $turned = tracks[0].$turned && tracks.map((track) => track.$turned as Turned)
  const dirty = step(mosaicDirty, { response, values: fullHash(regridded.map(({ values }) => values)), limit, $turned })
  return dirty && { aperture, psf, mosaic, dirty }
}

export const gridMosaicPlane = defineStage({
  name: 'mosaic.grid',
  version: 2,
  remote: true,
  cached: false,
  run: ({ plane, gridding }: { plane: PlaneInput; gridding: MosaicGridding }, work): GriddedPlane =>
    mosaicPlane(work, work.call.bind(work), plane, gridding) as GriddedPlane,
})
