// Makes each new channel of a regridded cube from the old planes. `Source` is whatever the caller reads a plane from.

import { ParameterError } from '../errors.ts'
import { scoped } from '../kernels/heap.ts'
import { kernel } from '../kernels/instance.ts'
import { unitArea } from '../units/pixel-unit.ts'
import { isNearBeam } from './common-beam.ts'
import type { Beam, Geometry, ImageHeader, ImageMetadata } from './header.ts'
import { sumOfPlanes, sumsOfPlanes, type WeightedPlanes } from './plane.ts'
import { changeSky, type SkyChange } from './regrid-change.ts'
import { turnBeams } from './regrid-frames.ts'
import type { RegridPlan, RegridSettings } from './regrid-plan.ts'
import { edgeShares, type SincSpan } from './regrid-sinc.ts'
import { type Interpolation, isMask, methodFor } from './regrid-sky.ts'
import { type ChannelShare, interpolationShares } from './regrid-spectral.ts'

/** Planes, with their weights in the corrections at a new channel's two edges. */
type EdgeTerms<Source> = readonly { readonly plane: Source; readonly weights: readonly number[] }[]

export interface ChannelRecipe<Source> {
  /** The old planes whose sum is the new one. */
  readonly terms: WeightedPlanes<Source>
  /** A sum of more planes, which is better wherever none of them is blank. */
  readonly finer?: WeightedPlanes<Source>
  /** What is added to the sum, best first. At each edge, a pixel takes the first correction that is not blank. */
  readonly corrections?: readonly EdgeTerms<Source>[]
  /** Of the old planes. */
  readonly geometry: Geometry
  /** Absent if the grid stays. */
  readonly sky?: SkyChange
}

type OldCube<Source> = ImageMetadata & { readonly planes: readonly Source[] }
type ReadOldPlane<Source> = (plane: Source) => Float32Array

/** Along the channels. 'auto' starts from linear interpolation, and corrects it. */
const methodOf = ({ interpolation }: RegridSettings): Interpolation =>
  interpolation === 'auto' ? 'linear' : interpolation

const sharesOf = (
  { spectral }: ImageHeader,
  { positions, means }: RegridPlan,
  method: Interpolation,
): ChannelShare[][] =>
  positions.map((position, at) => means?.[at] ?? interpolationShares(position, spectral.channels.length - 1, method))

/** What keeps the flux of smooth emission that is per pixel, and is interpolated. */
function fluxFactor({ unit }: ImageHeader, { sky }: RegridPlan): number {
  if (!sky || sky.sharesFlux || unitArea(unit) !== 'pixel') return 1
  const [from, to] = [sky.from.geometry, sky.to.geometry]
  return sky.stretches ? (from.nx * from.ny) / (to.nx * to.ny) : (to.cellX * to.cellY) / (from.cellX * from.cellY)
}

/** The one beam of the planes that make a new one. */
function sharedBeam(beams: readonly (Beam | null)[], shares: readonly ChannelShare[]): Beam | null {
  const [first = null, ...others] = shares.map(({ index }) => beams[index]).filter((beam) => beam !== null)
  if (!first || others.every((other) => isNearBeam(first, other))) return first
  throw new ParameterError(
    'imregrid: the planes have different beams, so channels cannot be interpolated between them. ' +
      "Use imsmooth with kernel: 'commonbeam' first, or keep the channels with axes: [0, 1].",
  )
}

export function regriddedBeams(
  { header, beams }: ImageMetadata,
  plan: RegridPlan,
  settings: RegridSettings,
): ImageMetadata['beams'] {
  if (!beams) return undefined
  const shared = sharesOf(header, plan, methodOf(settings)).map((shares) => sharedBeam(beams, shares))
  return turnBeams(shared, header, plan.header)
}

/** What makes the sum of `shares` band-limited. Planes with other beams have no part in it. */
function correctionsOf<Source>(
  { planes, beams }: OldCube<Source>,
  shares: readonly ChannelShare[],
  span?: SincSpan | null,
): EdgeTerms<Source>[] {
  if (!span || shares.length < 2 || shares.some(({ index }) => index < span.first || index >= span.end)) return []
  const haveOneBeam = (index: number, other: number): boolean => {
    const [beam, second] = [beams?.[index], beams?.[other]]
    return !beam || !second || isNearBeam(beam, second)
  }
  return edgeShares(span, haveOneBeam).map((list) =>
    list.map(({ index, weights }) => ({ plane: planes[index], weights })),
  )
}

/** For each new channel: how to make it, or the number of the old plane that it is, or null if it is blank. */
export function channelRecipes<Source>(
  image: OldCube<Source>,
  plan: RegridPlan,
  settings: RegridSettings,
): (ChannelRecipe<Source> | number | null)[] {
  const { header, planes } = image
  const { sky } = plan
  const [method, factor] = [methodOf(settings), fluxFactor(header, plan)]
  const termsOf = (shares: readonly ChannelShare[]): WeightedPlanes<Source> =>
    shares.map(({ index, share }) => ({ plane: planes[index], weight: share * factor }))
  const splines = method === 'cubic' ? sharesOf(header, plan, method) : undefined
  return sharesOf(header, plan, splines ? 'linear' : method).map((shares, channel) => {
    if (shares.length === 0) return null
    if (shares.length === 1 && !sky) return shares[0].index
    const finer = splines && shares.length > 1 && { finer: termsOf(splines[channel]) }
    const corrections = correctionsOf(image, shares, plan.spans?.[channel])
    return {
      terms: termsOf(shares),
      ...finer,
      ...(corrections.length > 0 && { corrections }),
      geometry: header.geometry,
      ...(sky && { sky: { ...sky, decimates: settings.decimate > 0 } }),
    }
  })
}

/**
 * The new plane, in the caller's scope. One that is made only from masks is left uncorrected, so that it cannot ring.
 * The last `held` planes that `read` gave are all still there, and are not changed.
 */
export function regridChannel<Source>(
  recipe: ChannelRecipe<Source>,
  read: ReadOldPlane<Source>,
  held = 1,
): Float32Array {
  const { terms, finer, corrections, geometry, sky } = recipe
  let areMasks = true
  const readAndInspect: ReadOldPlane<Source> = (plane) => {
    const found = read(plane)
    areMasks &&= isMask(found)
    return found
  }
  const edgeSums = (list: EdgeTerms<Source>): Float32Array[] => {
    const weighted = list.map(({ plane, weights }) => ({
      plane,
      weights: weights.map((weight) => weight || undefined),
    }))
    return sumsOfPlanes(2, weighted, geometry, readAndInspect, held)
  }
  const pixels = sumOfPlanes(terms, geometry, readAndInspect, held)
  const { length } = pixels
  scoped(() => {
    if (finer) kernel('overlayPlane')(pixels, sumOfPlanes(finer, geometry, read, held), length)
    if (!corrections) return
    const edges = edgeSums(corrections[0])
    if (areMasks) return
    // The last resort, from no planes, is no correction.
    for (const fewer of [...corrections.slice(1), []]) {
      if (!edges.some((edge) => kernel('hasMoreBlanks')(edge, pixels, length))) break
      scoped(() => {
        for (const [edge, sum] of edgeSums(fewer).entries()) kernel('underlayPlane')(edges[edge], sum, length)
      })
    }
    for (const edge of edges) kernel('addScaled')(pixels, edge, 1, length)
    kernel('copyBlanks')(pixels, pixels, length)
  })
  return sky ? changeSky(sky, () => pixels, methodFor(sky.method, areMasks)) : pixels
}
