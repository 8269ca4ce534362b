// makemask's modes 'threshold' and 'signal'.

import * as Effect from 'effect/Effect'
import { type Artifact, defineStage } from '../../graph/core/stage.ts'
import type { Context } from '../../graph/core/task.ts'
import { DataError } from '../../src/errors.ts'
import { beamArea } from '../../src/image/beam.ts'
import { growInCube } from '../../src/image/grow-in-cube.ts'
import type { Geometry } from '../../src/image/header.ts'
import { isSmoothed, type MaskRequest } from '../../src/image/mask-request.ts'
import { isNoiseGiven } from '../../src/image/noise/given.ts'
import {
  cutAtLevel,
  dilate,
  growInto,
  inConsecutive,
  type MaskLevel,
  maskLevelOf,
  radiiOf,
} from '../../src/image/threshold-mask.ts'
import { scoped } from '../../src/kernels/heap.ts'
import { sum } from '../../src/lists.ts'
import type { Chosen } from '../kit/planes/choice.ts'
import { readMask } from '../kit/planes/clean-parts.ts'
import { noiseLevels, readEvenPlane, type UnevenPlane } from '../kit/planes/noise.ts'
import type { GivenNoise } from '../kit/planes/noise-model.ts'
import { planeMemory } from '../kit/planes/pixels.ts'
import { type Cut, cutByModel } from './smoothed-cuts.ts'

interface CutPlan extends UnevenPlane {
  readonly geometry: Geometry
  readonly level: MaskLevel
  /** Islands of fewer pixels are left out. */
  readonly least: number
}

/** The MaskRuns of the pixels above a level. */
const cutPlane = defineStage<CutPlan, { runs: Artifact; lacksNoise: boolean }>({
  name: 'makemask.cut',
  version: 3,
  reportRow: 'makemask',
  memory: ({ geometry }) => 2 * planeMemory(geometry),
  run: ({ geometry, level, least: minPixels, ...uneven }, work) =>
    scoped(() => {
      const { runs, lacksNoise } = cutAtLevel(readEvenPlane(work, uneven, geometry), geometry, level, minPixels)
      return { runs: work.keep(runs), lacksNoise }
    }),
})

interface ShapePlan {
  readonly geometry: Geometry
  /** The MaskRuns of this plane, at `at`, and of those within `minchans` of it. */
  readonly seeds: readonly Artifact[]
  readonly at: number
  readonly minchans: number
  readonly wider: Artifact | null
  /** Along x and y, in pixels. */
  readonly radii: readonly [number, number]
}

const shapePlane = defineStage<ShapePlan, Artifact>({
  name: 'makemask.shape',
  version: 1,
  reportRow: 'makemask',
  memory: ({ geometry }) => 2 * planeMemory(geometry),
  run({ geometry, seeds, at, minchans, wider, radii }, work) {
    const near = seeds.map((runs) => readMask(work, runs))
    const kept = inConsecutive(near, at, minchans)
    return work.keep(dilate(wider ? growInto(kept, readMask(work, wider), geometry) : kept, geometry, radii))
  },
})

const grownInCube = defineStage<{ nx: number; seeds: Artifact[]; wider: Artifact[] }, Artifact[]>({
  name: 'makemask.grow',
  version: 1,
  reportRow: 'makemask',
  memory: ({ seeds, wider }) => 8 * sum([...seeds, ...wider].map(({ size }) => size)),
  run({ nx, seeds, wider }, work) {
    const [starts, allowed] = [seeds, wider].map((planes) => planes.map((runs) => readMask(work, runs)))
    return growInCube(starts, allowed, nx).map((runs) => work.keep(runs))
  },
})

/** Each plane is cut by its own robust deviation, if the level is in sigma. */
const cutPlanes = Effect.fnUntraced(function* (image: Chosen, { name, level, least }: Cut, context: Context) {
  const { geometry } = image.header
  const levels = level.inSigma ? yield* noiseLevels(image, context) : []
  const plans = image.planes.map(
    (plane, at): CutPlan => ({ plane, levels: levels[at] ?? null, geometry, level, least: least[at] }),
  )
  const cuts = yield* context.map(cutPlane, plans, { label: 'makemask' })
  const flat = cuts.findIndex(({ runs, lacksNoise }) => lacksNoise && runs.size > 0)
  if (flat < 0) return cuts.map(({ runs }) => runs)
  const problem = `most pixels of plane ${flat} are equal, so it has no noise to measure`
  return yield* Effect.fail(new DataError(`makemask: ${problem}. Give ${name} as a value, not in sigma.`))
})

function cutsOf({ header, planes, beams }: Chosen, settings: MaskRequest): Cut[] {
  const { cellX, cellY } = header.geometry
  if (!beams && (settings.minbeamfrac > 0 || settings.dilate.unit === 'beam' || settings.smooth.unit === 'beam')) {
    throw new DataError(
      'makemask: the image has no beam. Leave out minbeamfrac, and give dilate and smooth in pixels or arcsec.',
    )
  }
  return (['threshold', 'lowthreshold'] as const).flatMap((name) => {
    const level = maskLevelOf(name, settings[name], header.unit)
    const share = name === 'threshold' ? settings.minbeamfrac : 0
    const least = planes.map((_, at) => (share * (beams?.[at] ? beamArea(beams[at]) : 0)) / (cellX * cellY))
    return level ? [{ name, level, least }] : []
  })
}

/** The MaskRuns of each plane. */
export const drawMasks = Effect.fnUntraced(function* (
  image: Chosen,
  settings: MaskRequest,
  noise: GivenNoise,
  context: Context,
) {
  const [{ geometry }, { mode, minchans, lowminchans }] = [image.header, settings]
  const shape = (masks: Artifact[], length: number, radius = { value: 0, unit: 'pix' }, wider?: Artifact[]) => {
    if (!wider && length === 1 && radius.value === 0) return Effect.succeed(masks)
    const plans = masks.map((_, at): ShapePlan => {
      const first = Math.max(0, at - length + 1)
      const [near, radii] = [masks.slice(first, at + length), radiiOf(radius, geometry, image.beams?.[at])]
      return { geometry, seeds: near, at: at - first, minchans: length, wider: wider?.[at] ?? null, radii }
    })
    return context.map(shapePlane, plans, { label: 'makemask' })
  }
  const cuts = cutsOf(image, settings)
  const isModelled = mode === 'signal' || isSmoothed(settings) || isNoiseGiven(noise)
  const [high, low] = isModelled
    ? yield* cutByModel(image, cuts, settings, noise, context)
    : yield* Effect.forEach(cuts, (cut) => cutPlanes(image, cut, context))
  if (mode !== 'signal') return yield* shape(high, minchans, settings.dilate, low)
  const [seeds, wider] = [yield* shape(high, minchans), yield* shape(low, lowminchans)]
  return yield* shape(yield* context.call(grownInCube, { nx: geometry.nx, seeds, wider }), 1, settings.dilate)
})
