import * as Schema from 'effect/Schema'
import { type Decoded, type Parameter, parameter, parsed } from '../../graph/parameters/parameters.ts'
import { MOMENTS } from '../../src/image/moments.ts'
import { choiceParameters } from '../kit/planes/choice.ts'
import type { Image } from '../kit/planes/image.ts'
import { hasImageHeader } from '../kit/planes/input.ts'
import { levelParameter } from '../kit/planes/level-parameter.ts'
import { SpectralAxisName } from './spectral-axis.ts'

const Numbers = Schema.Union([Schema.Number, Schema.Array(Schema.Number)])
const TextOrNumber = Schema.Union([Schema.String, Schema.Number])
const Levels = Schema.Union([TextOrNumber, Schema.Array(TextOrNumber)])

const Moments = parsed('a list of whole numbers from -1 to 11', Numbers, (given) => {
  const list = [given].flat()
  if (list.length === 0 || !list.every((moment) => MOMENTS.includes(moment))) {
    throw new Error('List one or more whole numbers from -1 to 11.')
  }
  return MOMENTS.filter((moment) => list.includes(moment))
})

/** Pixels are single, so a limit that is typed as a pixel's value must compare equal to it. */
export function orderedLimits(limits: readonly number[]): [low: number, high: number] {
  const [first, second = -first] = limits.map(Math.fround)
  return [Math.min(first, second) + 0, Math.max(first, second) + 0]
}

const Range = parsed(
  'a range of pixel values, [low, high], in the unit of the image or with their own',
  Levels,
  (given) => {
    const list = [given].flat()
    if (list.length === 0 || (list.length === 1 && list[0] === -1)) return null
    if (list.length > 2 || list.some(Number.isNaN)) throw new Error('Give [low, high], or one value a for [-a, a].')
    return list.every((limit) => typeof limit === 'number') ? orderedLimits(list) : list
  },
  (limits) => limits?.map((limit) => (typeof limit === 'number' ? Number(limit.toPrecision(7)) : limit)) ?? null,
)

const Noise = parsed(
  "a number, a quantity such as '2mJy/beam', or a list with one for each channel",
  Levels,
  (given) => (given === '' ? [] : [given].flat()),
  (list) => (list.length === 1 ? list[0] : list),
)

const Response = parsed(
  'an image',
  Schema.Unknown,
  (given) => {
    if (given === '' || hasImageHeader(given)) return (given || null) as Image | null
    throw new Error("Give the primary beam as an image, such as readImage('cube.pb.fits').")
  },
  (image) => image && 'image',
)

export const parameters = {
  ...choiceParameters,
  /** By CASA's numbers, from -1 to 11. Default: `[0]`. */
  moments: parameter(Moments, [0]),
  /** Only `'spectral'`, or that axis's number in this image. */
  axis: parameter(SpectralAxisName, 'spectral'),
  /** Only pixels from low to high count: numbers in the image's unit, or such as `'5mJy'`. Default: all. */
  includepix: levelParameter(Range, -1),
  /** Pixels between low and high do not count. Written as `includepix`. Default: none. */
  excludepix: levelParameter(Range, -1),
  /** For `.error`: a channel's noise where the primary beam is 1, or one for each channel. Default: measured in each. */
  noise: levelParameter(Noise, ''),
  /** For `.error`: the primary beam that the image was divided by. Default: that of tclean's `.pbcor`, or measured from the noise. */
  pbimage: parameter(Response, '') as Parameter<Image | null, Image | string>,
}

/** What the maps read of them, once the pixels are chosen. */
export const MAP_SETTINGS = ['moments', 'axis', 'chans', 'includepix', 'excludepix'] as const
export type Settings = Pick<Decoded<typeof parameters>, (typeof MAP_SETTINGS)[number]>

export const refused = {
  imagename: 'Pass the image as the first argument.',
  outfile: 'It returns its maps by moment number: pass one, such as maps[0], to exportfits.',
}
