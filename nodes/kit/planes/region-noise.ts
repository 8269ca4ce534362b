// The sums of the chosen pixels of each plane, and their noise. src/image/noise/area-sums.ts has the method.

import * as Effect from 'effect/Effect'
import type { Failure } from '../../../graph/core/errors.ts'
import { contentHash } from '../../../graph/core/keys.ts'
import { type Artifact, defineStage } from '../../../graph/core/stage.ts'
import type { Context } from '../../../graph/core/task.ts'
import { chosenPlanes } from '../../../src/image/choice.ts'
import type { Geometry } from '../../../src/image/header.ts'
import {
  areaCovariances,
  comparedAreas,
  inCommonBox,
  isNearArea,
  type SummedPlane,
  type SumNoise,
  sumNoiseOf,
} from '../../../src/image/noise/area-sums.ts'
import { range } from '../../../src/image/noise/correlation.ts'
import { PixelNoise } from '../../../src/image/noise/pixel-noise.ts'
import { finiteRuns } from '../../../src/image/plane-area.ts'
import { type PlaneSum, sumPlane } from '../../../src/image/spectrum-measure.ts'
import { intersect } from '../../../src/imaging/clean/mask.ts'
import { transferOf } from '../../../src/imaging/fourier/convolve.ts'
import { scoped } from '../../../src/kernels/heap.ts'
import { grouped } from '../../../src/lists.ts'
import { type Chosen, croppedView } from './choice.ts'
import { readMask } from './clean-parts.ts'
import type { Plane } from './image.ts'
import { type NoiseModel, type NoiseRequest, noiseModel, noisePlane, pixelNoiseMemory } from './noise-model.ts'
import { planeBytes, readPlane } from './pixels.ts'
import { readSpatialNoise, type SpatialNoise } from './spatial-noise.ts'
import { planeStage } from './stage.ts'
import type { TaskImage } from './task-image.ts'

/** `area` has the MaskRuns of the pixels that were summed. */
export type AreaSum = PlaneSum & { readonly area: Artifact }

/** The memory for reading a plane is also enough for copying its finite pixels, which a median does twice. */
export const planeSum = planeStage<{ withMedian: boolean }, AreaSum>({
  name: 'specflux.plane',
  version: 2,
  run: (pixels, { withMedian }, work) => ({ ...sumPlane(pixels, withMedian), area: work.keep(finiteRuns(pixels)) }),
})

interface CovariancePlan {
  readonly geometry: Geometry
  readonly spatial: SpatialNoise
  /** MaskRuns. Each counts only `within` some others, if those are given. */
  readonly areas: readonly Artifact[]
  readonly within: Artifact | null
  /** Those of the areas whose covariance with them all is wanted, with the levels of their planes. */
  readonly rows: readonly { readonly area: number; readonly levels: Plane | null }[]
}

const covarianceRows = defineStage<CovariancePlan, number[][]>({
  name: 'noise.areas',
  version: 1,
  reportRow: 'noise',
  memory: ({ geometry, spatial, rows: [{ levels }], areas }) =>
    pixelNoiseMemory({ sigma: 1, levels, spatial }, geometry) +
    3 * planeBytes(geometry) +
    areas.reduce((bytes, { size }) => bytes + 2 * size, 0),
  run({ geometry: from, spatial, areas, within, rows }, work) {
    const limit = within && readMask(work, within)
    const all = areas.map((area) => (limit ? intersect(readMask(work, area), limit) : readMask(work, area)))
    if (rows.every(({ area }) => all[area].length === 0)) return rows.map(() => all.map(() => 0))
    const { geometry, x, y, masks } = inCommonBox(all, from)
    return scoped(() => {
      const pattern = readSpatialNoise(work, spatial, geometry)
      const transfer = transferOf(pattern, geometry.nx, geometry.ny)
      return rows.map(({ area, levels }) =>
        scoped(() => {
          const plane = noisePlane({ sigma: 1, levels: levels && croppedView({ of: levels, from, x, y }) })
          const noise = new PixelNoise(readPlane(work, plane, geometry), geometry, pattern, transfer)
          return areaCovariances(noise, masks[area], masks)
        }),
      )
    })
  },
})

/** The areas are shared among about this many stages, unless each would then have more than so many. */
const [MAX_STAGES, MAX_ROWS] = [16, 64]

interface NoisyArea {
  readonly runs: Artifact
  readonly noise: NoiseModel['planes'][number]
}

/** The distinct areas of the chosen planes. A plane that is much like the one before shares its area. */
function distinctAreas(image: Chosen, model: NoiseModel, areas: readonly Artifact[], { work }: Context) {
  const distinct: NoisyArea[] = []
  const planes = chosenPlanes(image).map((plane, at): SummedPlane => {
    const [noise, runs, last] = [model.planes[plane], areas[at], distinct.at(-1)]
    if (runs.size === 0) return { plane, sigma: noise.sigma, area: -1 }
    const isLike =
      last?.noise.pattern === noise.pattern &&
      (last.runs.hash === runs.hash || isNearArea(readMask(work, last.runs), readMask(work, runs)))
    if (!isLike) distinct.push({ runs, noise })
    return { plane, sigma: noise.sigma, area: distinct.length - 1 }
  })
  return { planes, distinct }
}

/**
 * The noise of the sums over `areas`, which has the MaskRuns of each chosen plane. It gives one result for each of
 * `parts`: MaskRuns within which alone the pixels count, or null for all.
 */
export function noiseOfAreas(
  image: Chosen,
  model: NoiseModel,
  areas: readonly Artifact[],
  parts: readonly (Artifact | null)[],
  context: Context,
): Effect.Effect<SumNoise[], Failure> {
  const { planes, distinct } = distinctAreas(image, model, areas, context)
  const size = Math.min(MAX_ROWS, Math.ceil((distinct.length * parts.length) / MAX_STAGES))
  const batches = grouped(
    range(0, distinct.length),
    (at) => `${Math.floor(at / size)} ${contentHash(distinct[at].noise.spatial)}`,
  )
  const compared = batches.map((batch) =>
    model.correlation ? comparedAreas(batch[0], batch[batch.length - 1], distinct.length) : batch,
  )
  const inputs = parts.flatMap((within) =>
    batches.map(
      (batch, index): CovariancePlan => ({
        geometry: image.header.geometry,
        spatial: distinct[batch[0]].noise.spatial,
        areas: compared[index].map((at) => distinct[at].runs),
        within,
        rows: batch.map((at) => ({ area: compared[index].indexOf(at), levels: distinct[at].noise.levels })),
      }),
    ),
  )
  return Effect.map(context.map(covarianceRows, inputs), (found) =>
    parts.map((_, part) => {
      const matrix: Map<number, number>[] = []
      for (const [index, batch] of batches.entries()) {
        for (const [row, covariances] of found[part * batches.length + index].entries()) {
          matrix[batch[row]] = new Map(compared[index].map((area, at) => [area, covariances[at]]))
        }
      }
      const noise = sumNoiseOf(planes, matrix, model.correlation)
      return noise.errors.includes(null) ? { ...noise, problem: model.problem ?? UNKNOWN_IN_REGION } : noise
    }),
  )
}

const UNKNOWN_IN_REGION =
  'the noise is not known in all of the chosen pixels, or the image is too small beside them to measure it. Give a smaller region, or noise that is above zero there.'

/** One sum for each chosen plane, in order, and their noise. */
export const regionSums = Effect.fnUntraced(function* (
  task: string,
  image: TaskImage,
  request: NoiseRequest,
  context: Context,
  withMedian = false,
): Effect.fn.Return<{ sums: AreaSum[]; noise: SumNoise }, Failure> {
  const [sums, model] = yield* Effect.all(
    [image.reduce(planeSum, { withMedian }, (all) => all), noiseModel(task, image, request, context)],
    { concurrency: 2 },
  )
  const areas = sums.map(({ area }) => area)
  const [noise] = yield* noiseOfAreas(image, model, areas, [null], context)
  return { sums, noise }
})
