// Parameters that image tasks share.

import * as Schema from 'effect/Schema'
import { type Parameter, parameter, parsed } from '../../../graph/parameters/parameters.ts'
import { Flag, TextOrNumber } from '../../../graph/parameters/schemas.ts'
import { axisNamed } from '../../../src/image/axis-numbers.ts'
import { type Expression, parseExpression } from '../../../src/image/expression/parse.ts'
import { orderedLimits } from '../../../src/image/value-range.ts'
import { checkSyntax } from '../../../src/vis/selection/syntax.ts'
import { regionsParameter } from '../regions/parameter.ts'
import type { Image } from './image.ts'
import { hasImageHeader } from './input.ts'

const Boxes = parsed(
  "pixel corners, such as '10,20,50,60'",
  Schema.Union([Schema.String, Schema.Array(Schema.Number)]),
  (given) => {
    const text = String(given).trim()
    const corners = text === '' ? [] : text.split(/\s*,\s*/)
    if (corners.length % 4 !== 0 || !corners.every((corner) => /^\d+$/.test(corner))) {
      throw new Error("Give four whole numbers for each box, left, bottom, right and top, such as '10,20,50,60'.")
    }
    return corners.map(Number)
  },
  (corners) => corners.join(),
)

const Channels = parsed("a selection of channels, such as '20~110'", TextOrNumber, (given) => {
  checkSyntax('chans', String(given))
  return String(given)
})

const Mask = parsed(
  "an image, or an expression such as 'IM0 > 0.01'",
  Schema.Unknown,
  (given) => {
    if (typeof given === 'string') return given.trim() === '' ? undefined : parseExpression(given)
    if (hasImageHeader(given)) return given as Image
    throw new Error('Give an expression, or an image that is zero or blank where pixels are to be left out.')
  },
  (mask) => mask && ('terms' in mask ? mask.text : 'image'),
)

export const choiceParameters = {
  /** The corners of one or more boxes, in pixels from 0: `'10,20,50,60'`. Default: the whole plane. */
  box: parameter(Boxes, ''),
  /** CRTF or DS9 text, a file of either, or a list of these. Default: the whole image. */
  region: regionsParameter,
  /** Channels: `'20~110'`, `'0~9;50~59'`. Default: all. */
  chans: parameter(Channels, ''),
  /** An image has one Stokes plane, which this may name. */
  stokes: parameter(Schema.String.annotate({ description: "the name of the image's Stokes plane" }), ''),
  /** An image on the same grid, or an expression such as `'IM0 > 0.01'`. Where it is zero or blank is left out. */
  mask: parameter(Mask, '') as Parameter<Image | Expression | undefined, Image | string>,
  /** Whether a mask of one plane serves every channel. Default: false. */
  stretch: parameter(Flag, false),
}

/** An image on any grid, or none. `remedy` is said of any other value. */
export function optionalImage(remedy: string): Parameter<Image | undefined, Image | ''> {
  const parse = (given: unknown): Image | undefined => {
    if (given === '' || hasImageHeader(given)) return (given || undefined) as Image | undefined
    throw new Error(remedy)
  }
  const schema = parsed('an image', Schema.Unknown, parse, (image) => image && 'image')
  return parameter(schema as Schema.Codec<Image | undefined, Image | ''>, '')
}

/** The `axis` of a task that works along spectra. Only the image can tell whether a number is that axis's. */
export const SpectralAxisName = parsed(
  "'spectral', or that axis's number",
  TextOrNumber,
  (given): number | 'spectral' => {
    const word = String(given).trim()
    if (word === '-1' || axisNamed(word) === 'spectral') return 'spectral'
    if (/^\d+$/.test(word)) return Number(word)
    throw new Error("It works only along the spectral axis: use 'spectral'.")
  },
)

/** For `includepix` and `excludepix`. */
export const PixelRange = parsed(
  'a range of pixel values, [low, high], in the unit of the image or with their own',
  Schema.Union([TextOrNumber, Schema.Array(TextOrNumber)]),
  (given) => {
    const list = [given].flat()
    if (list.length === 0 || (list.length === 1 && list[0] === -1)) return null
    if (list.length > 2 || list.some(Number.isNaN)) throw new Error('Give [low, high], or one value a for [-a, a].')
    return list.every((limit) => typeof limit === 'number') ? orderedLimits(list) : list
  },
  (limits) => limits?.map((limit) => (typeof limit === 'number' ? Number(limit.toPrecision(7)) : limit)) ?? null,
)
