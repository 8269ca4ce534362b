import * as Effect from 'effect/Effect'
import * as Schema from 'effect/Schema'
import { GraphError } from '../../graph/errors.ts'
import type { Handle, Lazy } from '../../graph/handle.ts'
import { type Decoded, parameter, parsed, type Written } from '../../graph/parameters.ts'
import { type Context, defineTask } from '../../graph/task.ts'
import { commonBeam } from '../../src/image/common-beam.ts'
import type { ImageHeader } from '../../src/image/header.ts'
import { MEDIAN_MEMORY } from '../../src/image/median.ts'
import {
  MEDIAN,
  MEDIAN_VELOCITY,
  MOMENTS,
  momentMemory,
  momentUnit,
  type PixelRange,
  readsVelocities,
} from '../../src/image/moments.ts'
import { SMOOTHING_PLANES } from '../../src/image/smooth.ts'
import { selectChannels } from '../../src/selection/channels.ts'
import { formatIds } from '../../src/selection/ranges.ts'
import { checkSyntax } from '../../src/selection/syntax.ts'
import { SPEED_OF_LIGHT } from '../../src/spectral/axis.ts'
import { toVelocity } from '../../src/spectral/velocity.ts'
import type { Image, ImageOutline } from './image.ts'
import { declaredImage, requireImage } from './input.ts'
import { type MomentCube, momentsJob } from './moment-stages.ts'
import { planeBytes, planeMemory } from './pixels.ts'

const Numbers = Schema.Union([Schema.Number, Schema.Array(Schema.Number)])
const TextOrNumber = Schema.Union([Schema.String, Schema.Number])

const Moments = parsed('a list of whole numbers from -1 to 11', Numbers, (given) => {
  const list = [given].flat()
  if (list.length === 0 || !list.every((moment) => MOMENTS.includes(moment))) {
    throw new Error('List one or more whole numbers from -1 to 11.')
  }
  return MOMENTS.filter((moment) => list.includes(moment))
})

const Range = parsed(
  'a range of pixel values, [low, high], in the unit of the image',
  Numbers,
  (given) => {
    const list = [given].flat()
    if (list.length === 0 || (list.length === 1 && list[0] === -1)) return null
    if (list.length > 2 || list.some(Number.isNaN)) throw new Error('Give [low, high], or one value a for [-a, a].')
    // Pixels are single, so a limit that is typed as a pixel's value must compare equal to it.
    const [first, second = -first] = list.map(Math.fround)
    return { low: Math.min(first, second) + 0, high: Math.max(first, second) + 0 }
  },
  (range) => range && [range.low, range.high].map((limit) => Number(limit.toPrecision(7))),
)

const Channels = parsed("a selection of channels, such as '20~110'", TextOrNumber, (given) => {
  checkSyntax('chans', String(given))
  return String(given)
})

const Axis = parsed("'spectral'", TextOrNumber, (given) => {
  if (/^(spec(tral)?|freq(uency)?|3)$/i.test(String(given).trim())) return 'spectral'
  throw new Error("Moments are taken only along the spectral axis: use 'spectral'.")
})

const parameters = {
  moments: parameter(Moments, [0]),
  axis: parameter(Axis, 'spectral'),
  chans: parameter(Channels, ''),
  includepix: parameter(Range, -1),
  excludepix: parameter(Range, -1),
}
type Settings = Decoded<typeof parameters>

const WHOLE_PLANES = 'Moments are taken of whole planes: choose them with chans.'
const NO_MASKS = 'Choose pixels by their values, with includepix or excludepix.'
const refused = {
  imagename: 'Pass the image as the first argument.',
  outfile: 'It returns its maps by moment number: pass one, such as maps[0], to exportfits.',
  region: WHOLE_PLANES,
  box: WHOLE_PLANES,
  stokes: 'An image has one Stokes plane.',
  mask: NO_MASKS,
  stretch: NO_MASKS,
}

function rangeOf({ moments, includepix, excludepix }: Settings): PixelRange | undefined {
  if (includepix && excludepix) throw new GraphError('immoments: give includepix or excludepix, not both.')
  const limits = includepix ?? excludepix
  if (moments.includes(MEDIAN_VELOCITY) && (!limits || (limits.low < 0 && limits.high > 0))) {
    throw new GraphError('immoments: moment 4 needs a range of pixels of one sign, such as includepix: [0.01, 100].')
  }
  return limits ? { ...limits, excludes: !includepix } : undefined
}

function chosenPlanes(chans: string, count: number): number[] {
  try {
    return selectChannels(chans, count)
  } catch (error) {
    throw new GraphError(`immoments: chans = '${chans}' is not valid. ${(error as Error).message}`, { cause: error })
  }
}

const memoryOf = ({ geometry }: ImageHeader, moments: readonly number[], smooths: boolean): number =>
  momentMemory(geometry.nx * geometry.ny, moments.length) +
  planeMemory(geometry) +
  (smooths ? SMOOTHING_PLANES * planeBytes(geometry) : 0) +
  (moments.includes(MEDIAN) ? MEDIAN_MEMORY : 0)

/** Checks all that a header can show, and gives the chosen planes and each map's header. */
function plan(
  image: ImageOutline,
  settings: Settings,
  context: Context,
): { chosen: readonly number[]; headers: ImageHeader[] } {
  requireImage('immoments', image)
  rangeOf(settings)
  const { header } = image
  const { spectral } = header
  const needy = settings.moments.find(readsVelocities)
  if (needy !== undefined && !spectral.restFrequency) {
    throw new GraphError(
      `immoments: moment ${needy} needs velocities, and the image has no rest frequency. Give tclean or readImage a restfreq.`,
    )
  }
  const chosen = chosenPlanes(settings.chans, spectral.channels.length)
  context.requireMemory('immoments', memoryOf(header, settings.moments, false))
  const channels = [spectral.channels[chosen[0]]]
  const headers = settings.moments.map((moment) => ({
    ...header,
    spectral: { ...spectral, channels },
    unit: momentUnit(moment, header.unit),
  }))
  return { chosen, headers }
}

function cubeOf(
  { header, planes, beams }: Image,
  chosen: readonly number[],
  settings: Settings,
  context: Context,
): MomentCube {
  const { channels, restFrequency: rest } = header.spectral
  return {
    geometry: header.geometry,
    planes: chosen.map((index) => ({
      plane: planes[index],
      velocity: rest ? toVelocity(channels[index].frequency, rest, 'radio') / 1000 : 0,
      beam: beams?.[index] ?? null,
    })),
    // As in CASA: the width is that of the cube's first plane, and the beam encloses those in the gaps of chans too.
    width: rest ? (SPEED_OF_LIGHT * Math.abs(channels[0].width)) / rest / 1000 : 0,
    commonBeam: commonBeam(beams?.slice(chosen[0], chosen[chosen.length - 1] + 1) ?? []),
    isPerBeam: /beam/i.test(header.unit),
    range: rangeOf(settings),
    $scratchFolder: context.scratchFolder,
  }
}

/** The maps are in the order of their moments. */
interface Maps<Map> {
  readonly moments: readonly number[]
  readonly maps: readonly Map[]
}

const allMaps = defineTask<Image, typeof parameters, Maps<Image>>({
  name: 'immoments',
  version: 1,
  parameters,
  refused,
  outline: (image: ImageOutline, settings, context): Maps<ImageOutline> => ({
    moments: settings.moments,
    maps: plan(image, settings, context).headers.map((header) => ({ header })),
  }),
  run(image, settings, context) {
    const { moments } = settings
    const { chosen, headers } = plan(image, settings, context)
    context.spell('chans', chosen.length === image.planes.length ? '' : formatIds(chosen).join())
    const cube = cubeOf(image, chosen, settings, context)
    const beams = image.beams && { beams: [cube.commonBeam ?? null] }
    const memory = memoryOf(image.header, moments, chosen.length > 1 && cube.commonBeam !== undefined)
    return Effect.map(context.call(momentsJob, { cube, moments }, memory), (maps) => ({
      moments,
      maps: maps.map(
        (pixels, index): Image => ({ header: headers[index], planes: [{ kind: 'pixels', pixels }], ...beams }),
      ),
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
  outline: pick,
  run(input, _, context) {
    context.spell('map', input.moment)
    return pick(input)
  },
})

/** Moment maps along the spectral axis, by moment number: `maps[0]`, `maps[-1]`. */
export function immoments(
  image: Lazy<Image>,
  settings: Written<typeof parameters> = {},
): Readonly<Record<number, Handle<Image>>> {
  const all = allMaps(declaredImage(image), settings)
  const given: unknown[] = [settings?.moments ?? 0].flat()
  // If moments holds a param, any map may turn out to be listed, and that is checked when the graph is run.
  const listed = given.every((moment) => typeof moment === 'number') ? given : undefined
  const maps = {}
  for (const moment of new Set([...MOMENTS, ...(listed ?? [])])) {
    const map = oneMap({ all, moment })
    const get = (): Handle<Image> => {
      if (listed && !listed.includes(moment)) throw notListed(moment, listed)
      return map
    }
    Object.defineProperty(maps, moment, { get, enumerable: listed?.includes(moment) })
  }
  return Object.freeze(maps)
}
