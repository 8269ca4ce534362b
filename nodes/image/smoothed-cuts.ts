// The pixels above makemask's levels, after any smoothing, where a sigma is that of the noise model.

import * as Effect from 'effect/Effect'
import { type Artifact, defineStage } from '../../graph/core/stage.ts'
import type { Context } from '../../graph/core/task.ts'
import { DataError } from '../../src/errors.ts'
import { CONVOLVING_PLANES } from '../../src/image/convolve-plane.ts'
import type { Geometry } from '../../src/image/header.ts'
import { type MaskRequest, requireNarrowSmoothing } from '../../src/image/mask-request.ts'
import {
  boxcarAbout,
  noiseAfterSmoothing,
  noiseOfChannels,
  type SmoothingWidths,
  smoothForMask,
} from '../../src/image/mask-smoothing.ts'
import { pixelNoiseBytes } from '../../src/image/noise/pixel-noise.ts'
import { cutAtLevel, type MaskLevel, radiiOf } from '../../src/image/threshold-mask.ts'
import { scoped } from '../../src/kernels/heap.ts'
import { kernel } from '../../src/kernels/instance.ts'
import { grouped, median } from '../../src/lists.ts'
import type { Chosen } from '../kit/planes/choice.ts'
import { readEvenPlane, type UnevenPlane } from '../kit/planes/noise.ts'
import { type GivenNoise, noiseModel, spectralNoiseModel } from '../kit/planes/noise-model.ts'
import { planeBytes, planeMemory } from '../kit/planes/pixels.ts'
import { offsetsIn, readSpatialNoise, type SpatialNoise } from '../kit/planes/spatial-noise.ts'

/** One of makemask's two levels. */
export interface Cut {
  readonly name: string
  readonly level: MaskLevel
  /** For each plane: islands of fewer pixels are left out. */
  readonly least: readonly number[]
}

interface SmoothedPlan {
  readonly geometry: Geometry
  /** The plane's own comes first. */
  readonly terms: readonly (UnevenPlane & { readonly weight: number })[]
  readonly widths: SmoothingWidths | null
  readonly cuts: readonly { readonly value: number; readonly least: number }[]
}

/** The MaskRuns of each cut. */
const cutSmoothed = defineStage<SmoothedPlan, Artifact[]>({
  name: 'makemask.smoothed',
  version: 1,
  reportRow: 'makemask',
  memory: ({ geometry, widths }) => 2 * planeMemory(geometry) + (widths ? CONVOLVING_PLANES : 1) * planeBytes(geometry),
  run: ({ geometry, terms: [own, ...others], widths, cuts }, work) =>
    scoped(() => {
      const pixels = readEvenPlane(work, own, geometry)
      if (others.length > 0) kernel('scaleFloats')(pixels, own.weight, pixels.length)
      for (const other of others) {
        scoped(() => {
          const beside = readEvenPlane(work, other, geometry)
          kernel('zeroBlanks')(beside, beside.length)
          kernel('addScaled')(pixels, beside, other.weight, pixels.length)
        })
      }
      if (widths) smoothForMask(pixels, geometry, widths)
      return cuts.map(({ value, least }) =>
        work.keep(cutAtLevel(pixels, geometry, { value, inSigma: false }, least).runs),
      )
    }),
})

const smoothedNoise = defineStage<{ geometry: Geometry; widths: SmoothingWidths; spatial: SpatialNoise }, number>({
  name: 'makemask.noise',
  version: 1,
  reportRow: 'noise',
  // The Gaussian's box is at most 1.3 times as wide as the image.
  memory: ({ geometry, spatial }) => 2 * pixelNoiseBytes(geometry, offsetsIn(spatial, geometry)),
  run: ({ geometry, widths, spatial }, work) =>
    noiseAfterSmoothing(widths, geometry, (box) => readSpatialNoise(work, spatial, box)),
})

/** In beams, it is one Gaussian for all planes: that of their median beam. */
function widthsOf({ header, beams = [] }: Chosen, { smooth }: MaskRequest): SmoothingWidths | null {
  const major = median(beams.flatMap((beam) => beam?.major ?? []))
  const widths = radiiOf(smooth, header.geometry, { major, minor: major, angle: 0 })
  requireNarrowSmoothing(widths, header.geometry)
  return widths[0] > 0 ? widths : null
}

/** The noise model, and what the Gaussian multiplies each plane's noise by. */
const smoothedModel = Effect.fnUntraced(function* (
  image: Chosen,
  widths: SmoothingWidths | null,
  noise: GivenNoise,
  context: Context,
) {
  const [request, { geometry }] = [{ uncut: image, noise }, image.header]
  if (!widths) return { ...(yield* spectralNoiseModel('makemask', image, request, context)), gains: [] }
  const model = yield* noiseModel('makemask', image, request, context)
  const plans = model.planes.map(({ spatial }) => ({ geometry, widths, spatial }))
  return { ...model, gains: yield* context.map(smoothedNoise, plans) }
})

/** The cuts are all in sigma, or none is. */
const cutAlike = Effect.fnUntraced(function* (
  image: Chosen,
  cuts: readonly Cut[],
  settings: MaskRequest,
  noise: GivenNoise,
  context: Context,
) {
  const [{ planes, header }, widths] = [image, widthsOf(image, settings)]
  const model = cuts[0].level.inSigma ? yield* smoothedModel(image, widths, noise, context) : undefined
  const sigmas = model?.planes.map(({ sigma }) => sigma) ?? []
  const plans = planes.map((_, middle): SmoothedPlan => {
    const boxcar = boxcarAbout(middle, settings.smoothchans, planes.length)
    const unit = model ? noiseOfChannels(boxcar, sigmas, model.correlation) * (model.gains[middle] ?? 1) : 1
    return {
      geometry: header.geometry,
      terms: boxcar
        .toSorted((one, other) => Number(other.at === middle) - Number(one.at === middle))
        .map(({ at, weight }) => ({ plane: planes[at], levels: model?.planes[at].levels ?? null, weight })),
      widths,
      cuts: cuts.map(({ level, least }) => ({ value: level.value * unit, least: least[middle] })),
    }
  })
  const found = yield* context.map(cutSmoothed, plans, { label: 'makemask' })
  if (model && found.some(([runs], at) => plans[at].cuts[0].value === 0 && sigmas[at] === 0 && runs.size > 0)) {
    return yield* Effect.fail(new DataError(`makemask: ${model.problem}`))
  }
  return cuts.map((_, cut) => found.map((runs) => runs[cut]))
})

/** For each cut, the MaskRuns of each plane. */
export const cutByModel = Effect.fnUntraced(function* (
  image: Chosen,
  cuts: readonly Cut[],
  settings: MaskRequest,
  noise: GivenNoise,
  context: Context,
) {
  const groups = grouped(cuts, ({ level }) => Number(level.inSigma))
  return (yield* Effect.forEach(groups, (group) => cutAlike(image, group, settings, noise, context))).flat()
})
