// The uncertainty map that hangs from a moment map.

import * as Effect from 'effect/Effect'
import { type Failure, GraphError } from '../../graph/core/errors.ts'
import type { Context } from '../../graph/core/task.ts'
import { defineTask } from '../../graph/define-task.ts'
import type { Decoded } from '../../graph/parameters/parameters.ts'
import { DataError } from '../../src/errors.ts'
import { encloses } from '../../src/image/common-beam.ts'
import type { Geometry, ImageHeader } from '../../src/image/header.ts'
import { errorMemory, MOMENTS_WITH_ERRORS } from '../../src/image/moment-errors.ts'
import type { ChannelNoise } from '../../src/image/noise/channel-noise.ts'
import { range } from '../../src/image/noise/correlation.ts'
import { quantile } from '../../src/image/noise/quantile.ts'
import { pixelLevel } from '../../src/image/pixel-level.ts'
import { SMOOTHING_PLANES } from '../../src/image/smooth.ts'
import { croppedView } from '../kit/planes/choice-views.ts'
import type { Image, ImageDescription, Plane } from '../kit/planes/image.ts'
import { forecastPlanes } from '../kit/planes/memory.ts'
import { planeBytes, planeMemory } from '../kit/planes/pixels.ts'
import { requireSameGrid } from '../kit/planes/same-grid.ts'
import { errorMap } from './moment-error-stages.ts'
import { MAP_SETTINGS, parameters, refused } from './moment-parameters.ts'
import { cubeOf, type MomentInput, memoryOf, plan, type Source } from './moment-plan.ts'
import { atCommonBeam, type MomentCube } from './moment-stages.ts'
import { knownLevels, noiseLevels } from './noise-levels.ts'
import { channelNoise, channelNoiseMemory, type UnevenPlane } from './noise-stages.ts'

const reads = [...MAP_SETTINGS, 'noise', 'pbimage'] as const
type Options = Pick<Decoded<typeof parameters>, (typeof reads)[number]>

/** The noise is measured in the whole planes, since the chosen pixels may hold little but the source. */
interface Input<Whole = Image, Part = Source> extends MomentInput<Whole, Part> {
  readonly moment: number
}

/** The noise is also measured in this many planes on each side, in case emission fills the chosen ones. */
const SIDE_PLANES = 24
/** If the noise that is given and that which is measured differ by more than this factor, they are not the same noise. */
const MAX_DISAGREEMENT = 3

/** One for each channel of the whole image, or nothing if the noise is to be measured. */
function givenSigmas({ noise }: Options, { unit, spectral }: ImageHeader): number[] | undefined {
  if (noise.length === 0) return undefined
  const count = spectral.channels.length
  if (noise.length !== 1 && noise.length !== count) {
    throw new GraphError(`immoments: noise has ${noise.length} values. Give one, or ${count}: one for each channel.`)
  }
  const sigmas = noise.map((written) => pixelLevel('immoments: noise', written, unit))
  const bad = sigmas.findIndex((sigma) => !(sigma > 0 && sigma < Infinity))
  if (bad >= 0) throw new GraphError(`immoments: noise = ${noise[bad]} is not valid. It must be above zero.`)
  return spectral.channels.map((_, at) => sigmas[at % sigmas.length])
}

function planError(
  { whole, source, moment }: Input<ImageDescription, ImageDescription>,
  options: Options,
  context: Context,
) {
  if (!MOMENTS_WITH_ERRORS.includes(moment)) {
    throw new GraphError(`immoments: moment ${moment} has no .error. Only moments 0, 1 and 2 have one.`)
  }
  const { chosen, headers } = plan(source, { ...options, moments: [moment] }, context)
  if (options.pbimage) {
    requireSameGrid('immoments', ['the image', whole.header], ['pbimage', options.pbimage.header], true)
  }
  return { chosen, header: headers[0], given: givenSigmas(options, whole.header) }
}

/** Of the `channels` of the whole image, at the common beam. `levels` has one for each of the image's planes. */
function measureNoise(
  { header: { geometry }, planes, beams }: Image,
  channels: readonly number[],
  levels: readonly (Plane | null)[],
  cube: MomentCube,
  context: Context,
): Effect.Effect<ChannelNoise, Failure> {
  const first = Math.max(0, channels[0] - SIDE_PLANES)
  const taken = range(first, Math.min(planes.length, channels[channels.length - 1] + SIDE_PLANES + 1))
  const uneven = taken.map((at): UnevenPlane => {
    const beam = beams?.[at] ?? null
    const canSmooth = beam && cube.commonBeam && (channels.includes(at) || encloses(cube.commonBeam, beam))
    return { plane: canSmooth ? atCommonBeam(planes[at], beam, cube) : planes[at], levels: levels[at] }
  })
  const memory = 2 * planeMemory(geometry) + SMOOTHING_PLANES * planeBytes(geometry) + channelNoiseMemory(taken.length)
  return context.call(channelNoise, { planes: uneven, geometry, chosen: channels.map((at) => at - first) }, memory)
}

function checkMeasured({ sigmas, isHidden }: ChannelNoise, { work }: Context): void {
  if (isHidden) {
    throw new DataError(
      "immoments: emission fills every plane, so the noise cannot be measured for .error. Give a larger cube, or noise, such as noise: '2mJy/beam'.",
    )
  }
  const unknown = sigmas.filter((sigma) => sigma === 0).length
  if (unknown === 0) return
  work.warn(
    `immoments: ${unknown} of the planes are blank or mostly one value, so their noise cannot be measured. Where they count, .error is blank unless you give noise.`,
  )
}

/** Whether the cube shows the noise that was given. A model does not, nor does a cube that emission fills. */
function showsNoise({ sigmas, isHidden }: ChannelNoise, given: readonly number[]): boolean {
  const ratio = quantile(
    sigmas.map((sigma, at) => sigma / given[at]),
    0.5,
  )
  return !isHidden && ratio < MAX_DISAGREEMENT && ratio > 1 / MAX_DISAGREEMENT
}

function memoryOfError(source: Parameters<typeof memoryOf>[0], whole: Geometry, moment: number): number {
  const { nx, ny } = source.header.geometry
  return memoryOf(source, [moment], true) + planeMemory(whole) + errorMemory(nx * ny)
}

export const errorOfMap = defineTask<Input, typeof parameters, Image, keyof Options>({
  name: 'immoments.error',
  label: 'immoments.error',
  version: 3,
  parameters,
  refused,
  reads,
  forecast: (_, forecaster) =>
    forecastPlanes(forecaster, "A moment's error", (geometry) => memoryOfError({ header: { geometry } }, geometry, 0)),
  describe: (input: Input, options, context) => ({ header: planError(input, options, context).header }),
  run: (input, options, context) =>
    Effect.gen(function* () {
      const { whole, source, moment } = input
      const { chosen, header, given } = planError(input, options, context)
      context.canonical('error', moment)
      const cube = cubeOf(input, chosen, options, context)
      const [x, y, first] = source.corner ?? [0, 0, 0]
      const from = whole.header.geometry
      const channels = chosen.map((at) => first + at)
      const { pbimage } = options
      const known = whole.planes.map((plane, at) => pbimage?.planes[at % pbimage.planes.length] ?? knownLevels(plane))
      const found = pbimage ? known : yield* noiseLevels(whole, context)
      const measured = yield* measureNoise(whole, channels, found, cube, context)
      if (!given) checkMeasured(measured, context)
      const sigmas = given ? channels.map((at) => given[at]) : measured.sigmas
      const isShown = !given || showsNoise(measured, sigmas)
      const isWhole = cube.geometry.nx === from.nx && cube.geometry.ny === from.ny
      const levels = channels
        .map((at) => (isShown ? found : known)[at])
        .map((of) => (of && !isWhole ? croppedView({ of, from, x, y }) : of))
      const correlation = isShown ? measured.correlation : undefined
      const needed = memoryOfError(source, from, moment)
      const pixels = yield* context.call(errorMap, { cube, moment, sigmas, levels, correlation }, needed)
      const planes: Plane[] = [{ kind: 'pixels', pixels }]
      return { header, planes, ...(source.beams && { beams: [cube.commonBeam ?? null] }) }
    }),
})
