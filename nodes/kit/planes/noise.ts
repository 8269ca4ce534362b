// How the noise of each plane varies across the sky, for thresholds in sigma and for uncertainties.

import * as Effect from 'effect/Effect'
import type { Failure } from '../../../graph/core/errors.ts'
import { type Artifact, defineStage, type Work } from '../../../graph/core/stage.ts'
import type { Context } from '../../../graph/core/task.ts'
import type { Geometry } from '../../../src/image/header.ts'
import type { ChannelNoise } from '../../../src/image/noise/channel-noise.ts'
import {
  type ChannelNoisePlan,
  channelGrid,
  channelNoiseMemory,
  channelSamples,
  mapNoise,
  NOISE_MAP_MEMORY,
  type NoiseMapPlan,
  noiseOfSamples,
  planNoiseMap,
} from '../../../src/image/noise/cube-noise.ts'
import { holdsOnlyEmission } from '../../../src/image/noise/noise-images.ts'
import type { SampleGrid } from '../../../src/image/noise/samples.ts'
import { SMOOTHING_PLANES } from '../../../src/image/smooth.ts'
import { filled, floats, scoped } from '../../../src/kernels/heap.ts'
import { largest } from '../../../src/lists.ts'
import { type Image, type Plane, storedPlane } from './image.ts'
import { planeBytes, readingMemory, readPlane } from './pixels.ts'

/** A plane, and what to multiply it by so that its noise is even. */
export interface UnevenPlane {
  readonly plane: Plane
  readonly levels: Plane | null
}

export function readEvenPlane(work: Work, { plane, levels }: UnevenPlane, geometry: Geometry): Float32Array {
  if (plane.kind === 'corrected' && levels?.kind === 'primaryBeam') {
    return readPlane(work, { ...plane, kind: 'limited' }, geometry)
  }
  const pixels = readPlane(work, plane, geometry)
  if (!levels) return pixels
  scoped(() => {
    const factors = readPlane(work, levels, geometry)
    for (let at = 0; at < pixels.length; at++) pixels[at] *= factors[at]
  })
  return pixels
}

/** The most memory that `readEvenPlane` needs. */
export const evenMemory = ({ plane, levels }: UnevenPlane, geometry: Geometry): number =>
  readingMemory([plane], geometry) + (levels ? planeBytes(geometry) : 0)

/** The pixels of a plane that is like a primary beam, or null if the noise is even. */
const measuredLevels = defineStage<NoiseMapPlan<Plane>, Artifact | null>({
  name: 'noise.levels',
  version: 4,
  reportRow: 'noise',
  memory: ({ planes, geometry }) => readingMemory(planes, geometry) + NOISE_MAP_MEMORY,
  run: (plan, work) =>
    scoped(() => {
      const levels = mapNoise(plan, (plane) => readPlane(work, plane, plan.geometry))
      return levels ? work.keep(levels) : null
    }),
})

/** The primary beam that tclean divided a plane by, if it did. */
export const knownLevels = (plane: Plane): Plane | null =>
  plane.kind === 'corrected' ? { kind: 'primaryBeam', beam: plane.beam } : null

/**
 * For each plane, what to multiply it by so that its noise is even, or null if it is even already. That is the primary
 * beam for tclean's `.pbcor`, null for its `.image`, and is measured for any other image.
 */
export function noiseLevels(image: Image, context: Context): Effect.Effect<(Plane | null)[], Failure> {
  const varied = image.planes.filter(({ kind }) => kind !== 'constant')
  const isEven = varied.every(({ kind }) => kind === 'limited')
  if (isEven || varied.every(knownLevels)) return Effect.succeed(image.planes.map(knownLevels))
  const measured = context.call(measuredLevels, planNoiseMap(image, varied))
  return Effect.map(measured, (pixels) => image.planes.map(() => pixels && storedPlane(pixels)))
}

interface SampledPlane extends UnevenPlane {
  readonly geometry: Geometry
  readonly grid: SampleGrid
}

/** A view may smooth a plane as it is read. */
const samplesJob = defineStage<SampledPlane[], Float32Array[]>({
  name: 'noise.samples',
  version: 1,
  cached: false,
  memory: (planes) =>
    largest(
      planes.map(
        (one) =>
          evenMemory(one, one.geometry) + (one.plane.kind === 'view' ? SMOOTHING_PLANES * planeBytes(one.geometry) : 0),
      ),
    ),
  run: (planes, work) =>
    planes.map(({ geometry, grid, ...plane }) =>
      scoped(() => channelSamples(readEvenPlane(work, plane, geometry), geometry, grid)),
    ),
})

const noiseOfChannels = defineStage<ChannelNoisePlan<UnevenPlane> & { $samples?: Float32Array[] }, ChannelNoise>({
  name: 'noise.channels',
  version: 2,
  reportRow: 'noise',
  memory: ({ planes }) => channelNoiseMemory(planes.length),
  run: ({ $samples = [], ...plan }) => noiseOfSamples(plan, $samples),
})

/** Whether a plane shows no noise, for its emission. */
export const isAllEmission = defineStage<
  UnevenPlane & { geometry: Geometry; beamPixels: number; isAlone: boolean },
  boolean
>({
  name: 'noise.hidden',
  version: 1,
  reportRow: 'noise',
  memory: (input) => evenMemory(input, input.geometry),
  run: ({ geometry, beamPixels, isAlone, ...plane }, work) =>
    scoped(() => {
      const grid = channelGrid({ planes: [plane], geometry, chosen: [0] })
      const samples = filled(floats, channelSamples(readEvenPlane(work, plane, geometry), geometry, grid))
      return holdsOnlyEmission(samples, grid, beamPixels, isAlone)
    }),
})

/** The most that one trip to a worker reads. */
const TRIP_BYTES = 32 * 1024 * 1024

/** The noise of each chosen plane, and its correlation between them. */
export function channelNoise(
  context: Context,
  plan: ChannelNoisePlan<UnevenPlane>,
): Effect.Effect<ChannelNoise, Failure> {
  const prepare = Effect.fnUntraced(function* () {
    const [{ geometry }, grid] = [plan, channelGrid(plan)]
    const planes = plan.planes.map((plane) => ({ ...plane, geometry, grid }))
    const cost = (): number => planeBytes(geometry) / TRIP_BYTES
    return [{ ...plan, $samples: yield* context.map<SampledPlane, Float32Array, never>(samplesJob, planes, { cost }) }]
  })
  return Effect.map(context.map(noiseOfChannels, [plan], { prepare }), ([noise]) => noise)
}
