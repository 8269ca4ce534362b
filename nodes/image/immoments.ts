import * as Effect from 'effect/Effect'
import { GraphError } from '../../graph/core/errors.ts'
import { type Handle, type Lazy, results } from '../../graph/core/handle.ts'
import type { Artifact } from '../../graph/core/stage.ts'
import type { Context } from '../../graph/core/task.ts'
import { defineTask } from '../../graph/define-task.ts'
import { type Decoded, parameter, parsed, type Written } from '../../graph/parameters/parameters.ts'
import { NumberOrList } from '../../graph/parameters/schemas.ts'
import { publicTask } from '../../graph/registry.ts'
import { DataError } from '../../src/errors.ts'
import { chosenPlanes, wholeChoice } from '../../src/image/choice.ts'
import { encloses } from '../../src/image/common-beam.ts'
import type { ImageHeader } from '../../src/image/header.ts'
import { MOMENTS_WITH_ERRORS } from '../../src/image/moment-errors.ts'
import { channelVelocity, momentBeam, momentHeaders, pixelRangeOf } from '../../src/image/moment-plan.ts'
import { MOMENTS } from '../../src/image/moments.ts'
import { HIDDEN_NOISE } from '../../src/image/noise/given.ts'
import type { SpectralAxis } from '../../src/sky/spectral/axis.ts'
import { requireUnitArea } from '../../src/units/pixel-unit.ts'
import { imageEntry } from '../kit/image-task.ts'
import { type Chosen, chooser, chosenChannels, cropped } from '../kit/planes/choice.ts'
import { type Image, type ImageDescription, imageOf, type Plane, storedPlane } from '../kit/planes/image.ts'
import { declaredImage, requireImage } from '../kit/planes/input.ts'
import { levelParameter } from '../kit/planes/level-parameter.ts'
import { forecastPlanes, requirePlanes } from '../kit/planes/memory.ts'
import {
  checkNoise,
  type LevelsOfNoise,
  levelsOfNoise,
  type NoiseRequest,
  noiseParameter,
  primaryBeamParameter,
} from '../kit/planes/noise-model.ts'
import { PixelRange, SpectralAxisName } from '../kit/planes/parameters.ts'
import { atCommonBeam, errorMemoryOf, type MomentCube, makeError, makeMaps, memoryOf } from './moment-stages.ts'
import { forChannels } from './read-image.ts'

const Moments = parsed('a list of whole numbers from -1 to 11', NumberOrList, (given) => {
  const list = [given].flat()
  if (list.length === 0 || !list.every((moment) => MOMENTS.includes(moment))) {
    throw new Error('List one or more whole numbers from -1 to 11.')
  }
  return MOMENTS.filter((moment) => list.includes(moment))
})

const entry = imageEntry({
  name: 'immoments',
  parameters: {
    /** By CASA's numbers, from -1 to 11. Default: `[0]`. */
    moments: parameter(Moments, [0]),
    /** Only `'spectral'`, or that axis's number in this image. */
    axis: parameter(SpectralAxisName, 'spectral'),
    /** Only pixels from low to high count: numbers in the image's unit, or such as `'5mJy'`. Default: all. */
    includepix: levelParameter(PixelRange, -1),
    /** Pixels between low and high do not count. Written as `includepix`. Default: none. */
    excludepix: levelParameter(PixelRange, -1),
    /** For `.error`: a level, one for each channel, or a noise cube. Default: [measured](shared/noise.md). */
    noise: noiseParameter,
    /** For `.error`: the primary beam that the image was divided by. Default: that of tclean's `.pbcor`, or measured from the noise. */
    pbimage: primaryBeamParameter,
  },
  refused: { outfile: 'It returns its maps by moment number: pass one, such as maps[0], to exportfits.' },
})
type MomentTable = typeof entry.parameters

const MAP_READS = ['moments', 'axis', 'chans', 'includepix', 'excludepix'] as const
const ERROR_READS = [...MAP_READS, 'noise', 'pbimage'] as const
type MapSettings = Pick<Decoded<MomentTable>, (typeof MAP_READS)[number]>
type ErrorSettings = Pick<Decoded<MomentTable>, (typeof ERROR_READS)[number]>

interface MomentInput {
  readonly whole: Image
  /** The pixels that were chosen, or else the whole image, to which `chans` is still to be applied. */
  readonly source: Image | Chosen
}

/** Checks all that a header can show, and gives the chosen planes and each map's header. */
function plan(
  { source }: MomentInput,
  settings: MapSettings,
  context: Context,
): { chosen: number[]; headers: ImageHeader[] } {
  requireImage('immoments', source)
  const { header } = source
  const isCut = 'corner' in source
  const chosen = isCut ? chosenPlanes(source) : chosenChannels('immoments', settings.chans, header, context)
  const headers = momentHeaders(header, chosen, settings)
  if (settings.axis !== 'spectral') context.canonical('axis', 'spectral')
  const load = { moments: settings.moments, planes: chosen.length, smooths: false }
  const memory = memoryOf(header.geometry, load, isCut ? source.whole.geometry : undefined)
  requirePlanes(context, 'immoments', header.geometry, memory)
  return { chosen, headers }
}

function cubeOf({ whole, source }: MomentInput, chosen: readonly number[], settings: MapSettings): MomentCube {
  const { header, planes, beams } = source
  const [x, y, first] = 'corner' in source ? source.corner : [0, 0, 0]
  const { beam, smooths } = momentBeam(source, chosen)
  const isCut = smooths && 'corner' in source
  return {
    geometry: header.geometry,
    planes: chosen.map((index) => ({
      plane: planes[index],
      ...(isCut && { uncut: whole.planes[first + index] }),
      ...channelVelocity(header.spectral, index),
      beam: beams?.[index] ?? null,
      $channel: first + index,
    })),
    ...(isCut && { cut: { from: whole.header.geometry, x, y } }),
    commonBeam: beam,
    isPerBeam: smooths && requireUnitArea('immoments', header.unit) === 'beam',
    rotation: header.rotation,
    range: pixelRangeOf(settings, header.unit),
  }
}

const mapOf = (header: ImageHeader, pixels: Artifact, { source }: MomentInput, cube: MomentCube): Image =>
  imageOf(header, [storedPlane(pixels)], source.beams && [cube.commonBeam ?? null])

/** The maps are in the order of their moments. */
interface Maps<Map> {
  readonly moments: readonly number[]
  readonly maps: readonly Map[]
  /** The first and the last channel that went into them. */
  readonly span?: SpectralAxis
}

const allMaps = defineTask<MomentInput, MomentTable, Maps<Image>, keyof MapSettings>({
  name: 'immoments',
  version: 3,
  parameters: entry.parameters,
  refused: entry.refused,
  reads: MAP_READS,
  shaping: () => ['moments'],
  facts: ({ span }) => ({ span }),
  forecast: ({ moments = MOMENTS }, forecaster) =>
    forecastPlanes(forecaster, 'immoments', (geometry, isCube) =>
      memoryOf(geometry, { moments, planes: 1, smooths: isCube }),
    ),
  describe: (input: MomentInput, settings, context): Maps<ImageDescription> => ({
    moments: settings.moments,
    maps: plan(input, settings, context).headers.map((header) => ({ header })),
  }),
  run(input, settings, context) {
    const [{ moments }, { spectral }] = [settings, input.source.header]
    const { chosen, headers } = plan(input, settings, context)
    const cube = cubeOf(input, chosen, settings)
    const channels = [chosen[0], chosen[chosen.length - 1]].map((at) => spectral.channels[at])
    return Effect.map(makeMaps(context, cube, moments), (maps) => ({
      moments,
      span: { ...spectral, channels },
      maps: maps.map((pixels, index) => mapOf(headers[index], pixels, input, cube)),
    }))
  },
})

const notListed = (moment: number, listed: readonly unknown[]): GraphError =>
  new GraphError(
    `immoments: the map [${moment}] is used, but moments is [${listed.join(', ')}]. Add ${moment} to moments.`,
  )

function pick<Map>({ all, moment }: { all: Maps<Map>; moment: number }): Map {
  if (!all.moments.includes(moment)) throw notListed(moment, all.moments)
  return all.maps[all.moments.indexOf(moment)]
}

const oneMap = defineTask<{ all: Maps<Image>; moment: number }, Record<never, never>, Image>({
  name: 'immoments.map',
  label: 'immoments',
  describe: pick,
  run(input, _, context) {
    context.canonical('map', input.moment)
    return pick(input)
  },
})

type ErrorInput = MomentInput & { readonly moment: number }

function planError(input: ErrorInput, settings: ErrorSettings, context: Context) {
  const [{ whole, moment }, { pbimage, noise }] = [input, settings]
  if (!MOMENTS_WITH_ERRORS.includes(moment)) {
    throw new GraphError(`immoments: moment ${moment} has no .error. Only moments 0, 1 and 2 have one.`)
  }
  const { chosen, headers } = plan(input, { ...settings, moments: [moment] }, context)
  checkNoise('immoments', whole.header, noise, pbimage)
  return { chosen, header: headers[0] }
}

function checkSigmas({ sigmas, isGiven, isShown }: LevelsOfNoise, context: Context): void {
  if (!isGiven && !isShown) throw new DataError(`immoments: for .error, ${HIDDEN_NOISE}`)
  const unknown = sigmas.filter((sigma) => sigma === 0).length
  if (isGiven || unknown === 0) return
  context.work.warn(
    `immoments: ${unknown} of the planes are blank or mostly one value, so their noise cannot be measured. Where they count, .error is blank unless you give noise.`,
  )
}

/** The noise of `channels` at the common beam. A noise cube has that of each plane's own beam, and is scaled. */
const noiseOf = Effect.fnUntraced(function* (
  request: NoiseRequest,
  channels: readonly number[],
  cube: MomentCube,
  context: Context,
) {
  const smoothed = (plane: Plane, at: number): Plane => {
    const beam = request.uncut.beams?.[at] ?? null
    const canSmooth = beam && cube.commonBeam && (channels.includes(at) || encloses(cube.commonBeam, beam))
    return canSmooth ? atCommonBeam(plane, beam, cube) : plane
  }
  const found = yield* levelsOfNoise('immoments', request, channels, context, smoothed)
  checkSigmas(found, context)
  if (!('header' in request.noise) || !found.isShown) return found
  const { measured } = yield* levelsOfNoise('immoments', request, channels, context)
  return { ...found, sigmas: found.sigmas.map((sigma, at) => sigma * (found.measured[at] / measured[at] || 1)) }
})

const errorOfMap = defineTask<ErrorInput, MomentTable, Image, keyof ErrorSettings>({
  name: 'immoments.error',
  label: 'immoments.error',
  version: 4,
  parameters: entry.parameters,
  refused: entry.refused,
  reads: ERROR_READS,
  forecast: (_, forecaster) => forecastPlanes(forecaster, "A moment's error", (geometry) => errorMemoryOf(geometry)),
  describe: (input: ErrorInput, settings, context) => ({ header: planError(input, settings, context).header }),
  run: Effect.fnUntraced(function* (input, settings, context) {
    const [{ whole, source, moment }, { noise, pbimage }] = [input, settings]
    const { chosen, header } = planError(input, settings, context)
    context.canonical('error', moment)
    const cube = cubeOf(input, chosen, settings)
    const choice = 'corner' in source ? source : wholeChoice(whole.header)
    const channels = chosen.map((at) => choice.corner[2] + at)
    const { sigmas, correlation, ...found } = yield* noiseOf({ uncut: whole, noise, pbimage }, channels, cube, context)
    const levels = channels.map((at) => found.levels[at]).map((plane) => plane && cropped(plane, choice))
    return mapOf(header, yield* makeError(context, { cube, moment, sigmas, levels, correlation }), input, cube)
  }),
})

const choose = chooser(entry)

/** A call with none of these takes whole planes, and is spared the tasks that choose pixels. */
const CHOOSING = ['box', 'region', 'mask', 'stretch', 'stokes'] as const

export type MomentMap = Handle<Image> & {
  /** The standard error of moment 0, 1 or 2, in its unit. */
  readonly error: Handle<Image>
}

function declare(image: Lazy<Image>, options: Written<MomentTable> = {}): Readonly<Record<number, MomentMap>> {
  const inputOf = (from: Lazy<Image>) => {
    const whole = declaredImage(from)
    return { whole, source: CHOOSING.some((name) => options?.[name] !== undefined) ? choose(from, options) : whole }
  }
  // An error also takes the noise of the planes beside the chosen ones.
  const [all, errorInput] = [allMaps(inputOf(forChannels(image, options)), options), inputOf(image)]
  const given: unknown[] = [options?.moments ?? 0].flat()
  // If moments holds a param, any map may turn out to be listed, and that is checked when the graph is run.
  const listed = given.every((moment) => typeof moment === 'number') ? given : undefined
  const maps = {}
  for (const moment of new Set([...MOMENTS, ...(listed ?? [])])) {
    const map = oneMap({ all, moment }, {}, { error: errorOfMap({ ...errorInput, moment }, options) })
    const get = (): MomentMap => {
      if (listed && !listed.includes(moment)) throw notListed(moment, listed)
      return map
    }
    Object.defineProperty(maps, moment, { get, enumerable: listed?.includes(moment) })
  }
  return results('immoments', maps)
}

/** Moment maps along the spectral axis, by moment number: `maps[0]`, `maps[-1]`. */
export const immoments = publicTask(entry, declare)
