// The correlation of the noise between the pixels of a plane. src/image/noise/autocorrelation.ts has the method.

import * as Effect from 'effect/Effect'
import { type Artifact, defineStage, type Work } from '../../../graph/core/stage.ts'
import type { Context } from '../../../graph/core/task.ts'
import { beamOf, type PixelGrid, spreadInPixels, spreadOf } from '../../../src/image/beam.ts'
import { gaussianKernel } from '../../../src/image/gaussian.ts'
import type { Beam, Geometry } from '../../../src/image/header.ts'
import {
  beamGroups,
  cleanest,
  correlationMemory,
  measureCorrelation,
  measuredPart,
  searchedPlanes,
} from '../../../src/image/noise/autocorrelation.ts'
import { pixelsInBeam } from '../../../src/image/noise/cube-noise.ts'
import { type FreePixels, freePixels } from '../../../src/image/noise/free-pixels.ts'
import { maskArea } from '../../../src/imaging/clean/mask.ts'
import { newSymmetricKernel, type SymmetricKernel } from '../../../src/imaging/fourier/convolve.ts'
import { scoped } from '../../../src/kernels/heap.ts'
import { croppedView } from './choice.ts'
import { readMask } from './clean-parts.ts'
import type { Image, Plane } from './image.ts'
import { evenMemory, readEvenPlane, type UnevenPlane } from './noise.ts'
import { planeBytes } from './pixels.ts'

export type SpatialNoise =
  /** The floats of a SymmetricKernel. */
  | { readonly measured: Artifact; readonly halfX: number; readonly halfY: number }
  /** The noise is correlated as a beam, whose widths are in pixels. With none, pixels are independent. */
  | { readonly beam: Beam | null }

/** In the caller's scope. It reaches as far as the box does, or as far as it is not zero. */
export function readSpatialNoise(work: Work, spatial: SpatialNoise, { nx, ny }: Geometry): SymmetricKernel {
  if ('beam' in spatial && spatial.beam) {
    return gaussianKernel(spatial.beam, { nx, ny, cellX: 1, cellY: 1 }, nx - 1, ny - 1)
  }
  const pattern = 'measured' in spatial ? newSymmetricKernel(spatial.halfX, spatial.halfY) : newSymmetricKernel(0, 0)
  if ('measured' in spatial) work.readInto(spatial.measured, pattern.pixels)
  else pattern.pixels[0] = 1
  return pattern
}

/** The floats that `readSpatialNoise` gives, at most. */
export const offsetsIn = (spatial: SpatialNoise, { nx, ny }: Geometry): number =>
  'measured' in spatial ? spatial.measured.size / 4 : 2 * nx * ny

/** Noise whose correlation has a beam's shape. With no beam, pixels are independent. */
export const likeBeam = (beam: Beam | null | undefined, grid: PixelGrid): SpatialNoise => ({
  beam: beam ? beamOf(spreadInPixels(spreadOf(beam), grid)) : null,
})

type Found = Omit<FreePixels, 'runs'> & { readonly runs: Artifact; readonly area: number }

const freeOfPlane = defineStage<UnevenPlane & { geometry: Geometry; beamPixels: number }, Found | null>({
  name: 'noise.free',
  version: 1,
  reportRow: 'noise',
  memory: (input) => evenMemory(input, input.geometry) + 4 * planeBytes(input.geometry),
  run: ({ geometry, beamPixels, ...uneven }, work) =>
    scoped(() => {
      const free = freePixels(readEvenPlane(work, uneven, geometry), geometry, beamPixels)
      return free ? { ...free, runs: work.keep(free.runs), area: maskArea(free.runs) } : null
    }),
})

const correlationOfPlanes = defineStage<{ planes: (UnevenPlane & Found)[]; geometry: Geometry }, SpatialNoise>({
  name: 'noise.pixels',
  version: 1,
  reportRow: 'noise',
  memory: ({ planes, geometry }) => evenMemory(planes[0], geometry) + correlationMemory(geometry),
  run: ({ planes, geometry }, work) =>
    scoped(() => {
      const sources = planes.map((each) => ({
        ...each,
        runs: readMask(work, each.runs),
        read: () => readEvenPlane(work, each, geometry),
      }))
      const { halfX, halfY, pixels } = measureCorrelation(sources, geometry)
      return { measured: work.keep(pixels), halfX, halfY }
    }),
})

/** That of each of the planes `wanted`. `levels` has one for each plane of the image. */
export const spatialNoise = Effect.fnUntraced(function* (
  image: Image,
  levels: readonly (Plane | null)[],
  wanted: readonly number[],
  context: Context,
) {
  const { planes, beams, header } = image
  const { geometry, x, y } = measuredPart(header.geometry)
  const cut = (of: Plane): Plane =>
    planeBytes(geometry) < planeBytes(header.geometry) ? croppedView({ of, from: header.geometry, x, y }) : of
  const isWanted = new Set(wanted)
  const measure = Effect.fnUntraced(function* (group: number[]) {
    const varied = group.filter((at) => planes[at].kind !== 'constant')
    const uneven = searchedPlanes(varied, geometry, group.length / planes.length).map(
      (at): UnevenPlane => ({ plane: cut(planes[at]), levels: levels[at] && cut(levels[at]) }),
    )
    const beamPixels = pixelsInBeam(beams?.[group[0]], geometry)
    const inputs = uneven.map((plane) => ({ ...plane, geometry, beamPixels }))
    const found = yield* context.map(freeOfPlane, inputs)
    const kept = cleanest(
      uneven.flatMap((plane, at) => (found[at] ? [{ ...plane, ...found[at] }] : [])),
      beamPixels,
    )
    const measured = kept.length > 0 && (yield* context.call(correlationOfPlanes, { planes: kept, geometry }))
    return group.map((at) => [at, measured || likeBeam(beams?.[at], header)] as const)
  })
  const groups = beamGroups(beams ?? planes.map(() => null)).filter((group) => group.some((at) => isWanted.has(at)))
  const byPlane = new Map((yield* context.forEach(groups, measure)).flat())
  return wanted.map((at) => byPlane.get(at) as SpatialNoise)
})
