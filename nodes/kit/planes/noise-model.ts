// The `noise` parameter, and the model of an image's noise from which every error follows.
//
// The noise of a pixel is its plane's sigma over its level, which is like a primary beam. Two pixels are correlated by a
// function of their offset, times the correlation of their planes. All is measured in the whole image, since the chosen
// pixels may hold little but the source.

import * as Effect from 'effect/Effect'
import * as Schema from 'effect/Schema'
import type { Failure } from '../../../graph/core/errors.ts'
import type { Lazy } from '../../../graph/core/handle.ts'
import { contentHash } from '../../../graph/core/keys.ts'
import type { Work } from '../../../graph/core/stage.ts'
import type { Context } from '../../../graph/core/task.ts'
import { parsed } from '../../../graph/parameters/parameters.ts'
import { ParameterError } from '../../../src/errors.ts'
import { largestBeam } from '../../../src/image/beam.ts'
import type { ChoiceDescription } from '../../../src/image/choice.ts'
import type { Geometry, ImageHeader } from '../../../src/image/header.ts'
import type { Correlation } from '../../../src/image/noise/correlation.ts'
import { channelGrid, pixelsInBeam, spreadAmong } from '../../../src/image/noise/cube-noise.ts'
import {
  FLAT_NOISE,
  type GivenLevels,
  givenSigmas,
  HIDDEN_NOISE,
  LIKE_BEAM,
  noiseCubeScale,
  noisePlanes,
  showsNoise,
} from '../../../src/image/noise/given.ts'
import { PixelNoise, pixelNoiseBytes } from '../../../src/image/noise/pixel-noise.ts'
import { steadySigmas } from '../../../src/image/noise/steady.ts'
import { inChannel } from '../../../src/image/plane.ts'
import { requireSameGrid } from '../../../src/image/same-grid.ts'
import { cropped } from './choice.ts'
import type { Image, ImageDescription, Plane } from './image.ts'
import { declaredImage, hasImageHeader } from './input.ts'
import { levelParameter } from './level-parameter.ts'
import { channelNoise, isAllEmission, knownLevels, noiseLevels } from './noise.ts'
import { type NoiseLevel, noisePlane, splitNoiseCube } from './noise-cube.ts'
import { optionalImage } from './parameters.ts'
import { readingMemory, readPlane } from './pixels.ts'
import { likeBeam, offsetsIn, readSpatialNoise, type SpatialNoise, spatialNoise } from './spatial-noise.ts'

export { noisePlane }

export type GivenNoise<Cube = Image> = GivenLevels | Cube

const isLevel = (given: unknown): given is string | number => typeof given === 'string' || typeof given === 'number'

const Noise = parsed(
  "a number, a quantity such as '2mJy/beam', a list with one for each channel, or an image",
  Schema.Unknown,
  (given): GivenNoise => {
    if (hasImageHeader(given)) return given as Image
    const levels = given === '' ? [] : [given].flat()
    if (levels.every(isLevel)) return levels
    throw new Error(
      "Give a level such as '2mJy/beam', a list with one for each channel, or an image such as imnoise's.",
    )
  },
  (noise) => ('header' in noise ? 'image' : noise.length === 1 ? noise[0] : noise),
) as Schema.Codec<GivenNoise, string | number | readonly (string | number)[] | Image>

export const noiseParameter = levelParameter(Noise, '')

export const primaryBeamParameter = optionalImage(
  "Give the primary beam as an image, such as readImage('cube.pb.fits').",
)

/** For an image task's `inputs`: its whole image, whatever is chosen from it. */
export const noiseInputs = {
  uncut: (_: unknown, __: unknown, ___: unknown, given: Lazy<Image>): Image => declaredImage(given),
}

/** For `describe`. `whole` is the header of the whole image. */
export function checkNoise(
  task: string,
  whole: ImageHeader,
  noise: GivenNoise<ImageDescription>,
  pbimage?: ImageDescription,
): void {
  if (pbimage && 'header' in noise) {
    throw new ParameterError(`${task}: a noise cube holds the primary beam already. Leave out pbimage.`)
  }
  if (pbimage) requireSameGrid(task, ['the image', whole], ['pbimage', pbimage.header], true)
  if ('header' in noise) noiseCubeScale(task, noise.header, whole)
  else givenSigmas(task, noise, whole)
}

export interface NoiseRequest {
  readonly uncut: Image
  readonly noise: GivenNoise
  /** The primary beam that the image was divided by, if the user has said. */
  readonly pbimage?: Image
}

/** The noise of a cube but for its correlation between pixels. */
export interface LevelsOfNoise {
  /** One for each of the channels that were asked for. It is 0 where the noise is not known. */
  readonly sigmas: readonly number[]
  /** What the image shows of them, whatever was given. */
  readonly measured: readonly number[]
  /** One for each plane of the whole image. */
  readonly levels: readonly (Plane | null)[]
  /** Those of the levels that were not measured. */
  readonly known: readonly (Plane | null)[]
  readonly correlation?: Correlation
  /** Whether the sigmas are the user's. */
  readonly isGiven: boolean
  /** Whether the image shows this noise. A model does not, nor does a cube that emission fills. */
  readonly isShown: boolean
  /** The independent pixels that a measured sigma rests on. */
  readonly samples: number
}

/** @param asUsed Gives a plane of the image as the task will use it, such as smoothed. */
export const levelsOfNoise = Effect.fnUntraced(function* (
  task: string,
  { uncut, noise, pbimage }: NoiseRequest,
  channels: readonly number[],
  context: Context,
  asUsed: (plane: Plane, at: number) => Plane = (plane) => plane,
): Effect.fn.Return<LevelsOfNoise, Failure> {
  const { header, planes, beams } = uncut
  const { geometry } = header
  const cube = 'header' in noise && (yield* splitNoiseCube(noise, noiseCubeScale(task, noise.header, header), context))
  const levelAt = (plane: Plane, at: number): Plane | null =>
    cube ? inChannel(cube, at).levels : pbimage ? inChannel(pbimage.planes, at) : knownLevels(plane)
  const known = planes.map(levelAt)
  const found = cube || pbimage ? known : yield* noiseLevels(uncut, context)
  const taken = noisePlanes(channels, planes.length)
  const uneven = taken.map((at) => ({ plane: asUsed(planes[at], at), levels: found[at] }))
  const plan = { planes: uneven, geometry, chosen: channels.map((at) => at - taken[0]) }
  const measured = yield* channelNoise(context, plan)

  const given = cube ? cube.map(({ sigma }) => sigma) : givenSigmas(task, noise as GivenLevels, header)
  const sigmas = given ? channels.map((at) => inChannel(given, at)) : measured.sigmas
  const isShown = given ? showsNoise(measured, sigmas) : !measured.isHidden
  const { nx, ny } = channelGrid(plan)
  // The square of the noise is correlated over half of the beam's area.
  const beamCount = (geometry.nx * geometry.ny) / pixelsInBeam(largestBeam(beams ?? []), geometry)
  return {
    sigmas: given || isShown ? sigmas : sigmas.map(() => 0),
    measured: measured.sigmas,
    levels: isShown ? found : known,
    known,
    correlation: isShown ? measured.correlation : undefined,
    isGiven: given !== undefined,
    isShown,
    samples: Math.min(nx * ny, 2 * beamCount),
  }
})

/** Plain data, for a stage's input. */
export interface PlaneNoise extends NoiseLevel {
  readonly spatial: SpatialNoise
}

/** Neighbouring planes with the same `pattern` have the same noise but for their sigmas, to within 1 %. */
type PatternedNoise = PlaneNoise & { readonly pattern: number }

export interface NoiseModel<Noise = PatternedNoise> {
  /** One for each plane of the choice, cut to its box. A sigma of 0 is not known. */
  readonly planes: readonly Noise[]
  /** Between those planes. Absent if they are independent. */
  readonly correlation?: Correlation
  /** Why the sigma of some chosen planes is not known, with the remedy. It follows the task's name and a colon. */
  readonly problem?: string
}

const channelsOf = ({ corner, isChosen }: ChoiceDescription): number[] => isChosen.map((_, at) => corner[2] + at)

/** A cube's planes that are looked at for any noise. */
const CHECKED_PLANES = 3

/** As `levelsOfNoise`, but a masked moment map, say, has only emission, and that does not pass for noise. */
const checkedLevels = Effect.fnUntraced(function* (
  task: string,
  choice: ChoiceDescription,
  request: NoiseRequest,
  context: Context,
): Effect.fn.Return<LevelsOfNoise, Failure> {
  const [channels, { header, planes, beams }] = [channelsOf(choice), request.uncut]
  const found = yield* levelsOfNoise(task, request, channels, context)
  const usable = found.isShown ? channels.filter((_, at) => found.measured[at] > 0) : []
  const inputs = spreadAmong(usable, CHECKED_PLANES).map((at) => ({
    plane: planes[at],
    levels: found.levels[at],
    geometry: header.geometry,
    beamPixels: pixelsInBeam(beams?.[at], header.geometry),
    isAlone: planes.length < CHECKED_PLANES,
  }))
  if (inputs.length === 0 || (yield* context.map(isAllEmission, inputs)).includes(false)) return found
  const sigmas = found.isGiven ? found.sigmas : found.sigmas.map(() => 0)
  return { ...found, sigmas, levels: found.known, correlation: undefined, isShown: false }
})

function modelOf(found: LevelsOfNoise, choice: ChoiceDescription): NoiseModel<NoiseLevel> {
  const { levels, correlation, isGiven, isShown } = found
  const sigmas = isGiven ? found.sigmas : steadySigmas(found.sigmas, found.samples)
  const planes = channelsOf(choice).map((channel, at) => {
    const plane = levels[channel]
    return { sigma: sigmas[at], levels: plane && cropped(plane, choice) }
  })
  const isKnown = sigmas.every((sigma, at) => sigma > 0 || !choice.isChosen[at])
  const problem = isGiven ? 'noise has no pixel above zero in some planes.' : isShown ? FLAT_NOISE : HIDDEN_NOISE
  return { planes, ...(correlation && { correlation }), ...(!isKnown && { problem }) }
}

/** For a task that never adds up the pixels of a plane, and so needs no correlation between them. */
export const spectralNoiseModel = (
  task: string,
  choice: ChoiceDescription,
  request: NoiseRequest,
  context: Context,
): Effect.Effect<NoiseModel<NoiseLevel>, Failure> =>
  Effect.map(checkedLevels(task, choice, request, context), (found) => modelOf(found, choice))

/** Over this share of its frequency, a dish's primary beam changes by 1 % at its rim. */
const SAME_FREQUENCY = 0.003

const isDish = (levels: Plane | null): boolean => levels?.kind === 'primaryBeam' && !('levels' in levels.beam)

export const noiseModel = Effect.fnUntraced(function* (
  task: string,
  choice: ChoiceDescription,
  request: NoiseRequest,
  context: Context,
): Effect.fn.Return<NoiseModel, Failure> {
  const channels = channelsOf(choice)
  const found = yield* checkedLevels(task, choice, request, context)
  const spatial = found.isShown
    ? yield* spatialNoise(request.uncut, found.levels, channels, context)
    : channels.map((at) => likeBeam(request.uncut.beams?.[at], request.uncut.header))
  const model = modelOf(found, choice)
  if (spatial.some((one, at) => 'beam' in one && one.beam && found.sigmas[at] > 0 && choice.isChosen[at])) {
    context.work.note(`${task}: ${LIKE_BEAM}`)
  }
  const { header } = request.uncut
  const isAlike = (first: number, second: number): boolean => {
    const [one, other] = [first, second].map((at) => found.levels[channels[at]])
    const [from, to] = [first, second].map((at) => header.spectral.channels[channels[at]].frequency)
    if (contentHash(spatial[first]) !== contentHash(spatial[second])) return false
    return isDish(one) && isDish(other)
      ? Math.abs(to / from - 1) < SAME_FREQUENCY
      : contentHash(one) === contentHash(other)
  }
  let pattern = 0
  const withPattern = (plane: NoiseLevel, at: number): PatternedNoise => {
    if (!isAlike(pattern, at)) pattern = at
    return { ...plane, spatial: spatial[at], pattern }
  }
  return { ...model, planes: model.planes.map(withPattern) }
})

/** In the caller's scope. `geometry` is that of the choice's box. */
export function readPixelNoise(work: Work, noise: PlaneNoise, geometry: Geometry): PixelNoise {
  const sigmas = readPlane(work, noisePlane(noise), geometry)
  return new PixelNoise(sigmas, geometry, readSpatialNoise(work, noise.spatial, geometry))
}

/** The bytes that a stage needs for `readPixelNoise` and one `covarianceWith`. */
export const pixelNoiseMemory = ({ levels, spatial }: PlaneNoise, geometry: Geometry): number =>
  readingMemory(levels ? [levels] : [], geometry) + pixelNoiseBytes(geometry, offsetsIn(spatial, geometry))
