import * as Schema from 'effect/Schema'
import { parameter, parsed } from '../../graph/parameters/parameters.ts'
import { skyFrame, skyPoint } from '../../src/image/regions/values.ts'
import { parseQuantity, plainText } from '../../src/units/quantity.ts'
import { choiceParameters } from '../kit/planes/choice.ts'
import { abbreviation, canonicalQuantity, choice } from '../kit/schemas.ts'

/** A pixel, or a direction. One without a frame is in the image's. */
export type Position =
  { readonly x: number; readonly y: number } | { readonly ra: number; readonly dec: number; readonly frame?: string }

/** In pixels or in radians. */
export type Extent = { readonly pixels: number } | { readonly angle: number }

const TextOrNumber = Schema.Union([Schema.String, Schema.Number])
const POSITION = "a pixel such as [20, 35], or a direction such as ['11h01m51.8s', '-34d42m17s']"

/** NaN unless it is a number, alone or followed by 'pix'. */
const pixelsIn = (given: string | number): number =>
  typeof given === 'number' ? given : Number(plainText(given).replace(/ ?pix(els?)?$/i, '') || Number.NaN)

function positionOf(given: string | readonly (string | number)[]): Position | undefined {
  const words =
    typeof given === 'string'
      ? (plainText(given)
          .replace(/(?<=\d) (?=deg|rad|pix)/gi, '')
          .match(/[^\s,[\]]+/g) ?? [])
      : given
  if (words.length === 0) return undefined
  const frame = words.length === 3 && /^[a-z]/i.test(String(words[0])) ? skyFrame(String(words[0])) : undefined
  const pair = words.slice(frame ? 1 : 0)
  const [x, y] = pair.map(pixelsIn)
  if (pair.length === 2 && !frame && Number.isFinite(x + y)) return { x, y }
  if (pair.length !== 2 || !Number.isNaN(x) || !Number.isNaN(y)) throw new Error(`It must be ${POSITION}.`)
  const [longitude, latitude] = pair.map(String)
  try {
    return skyPoint(longitude, latitude, frame) as Position
  } catch (error) {
    throw new Error((error as Error).message.replace(/ Write a position.*/, ` Give ${POSITION}.`))
  }
}

function spellPosition(position: Position | undefined): unknown {
  if (!position) return ''
  if ('x' in position) return [position.x, position.y]
  const angles = [position.ra, position.dec].map((angle) => canonicalQuantity(angle, 'angle'))
  return [position.frame ?? [], angles].flat().join(' ')
}

const PositionSchema = parsed(
  POSITION,
  Schema.Union([Schema.String, Schema.Array(TextOrNumber)]),
  positionOf,
  spellPosition,
)

function extentOf(given: string | number): Extent {
  const pixels = pixelsIn(given)
  const size = Number.isNaN(pixels) ? parseQuantity(given, ['angle']).value : pixels
  if (!(size > 0 && size < Infinity)) throw new Error('It must be above zero.')
  return Number.isNaN(pixels) ? { angle: size } : { pixels }
}

const spellExtent = (extent: Extent | undefined): unknown =>
  !extent ? '' : 'pixels' in extent ? extent.pixels : canonicalQuantity(extent.angle, 'angle')

const EXTENT = "a number of pixels, or an angle such as '2arcsec'"
const Length = parsed(EXTENT, TextOrNumber, (given) => (given === '' ? undefined : extentOf(given)), spellExtent)

const Width = parsed(
  EXTENT,
  TextOrNumber,
  (given) => {
    const width = extentOf(given)
    if ('pixels' in width && width.pixels % 2 !== 1) throw new Error('Give an odd number of pixels, or an angle.')
    return width
  },
  spellExtent,
)

const Angle = parsed(
  "an angle with its unit, such as '45deg'",
  Schema.String,
  (text) => (text.trim() === '' ? undefined : parseQuantity(text, ['angle']).value),
  (angle) => (angle === undefined ? '' : canonicalQuantity(angle, 'angle')),
)

/** Only the first four letters count, so 'coordinates' serves too. */
const Mode = abbreviation(['coords', 'length', ''], {
  expected: "'coords' or 'length'",
  respell: (text) => text.slice(0, 4),
})

const { region, chans, stokes, mask, stretch } = choiceParameters

export const parameters = {
  /** `'coords'` takes `start` and `end`; `'length'` takes `center`, `length` and `pa`. Default: whichever are given. */
  mode: parameter(Mode, ''),
  /** The end with negative offsets: `[x, y]` in pixels from 0, `['11h01m51.8s', '-34d42m17s']`, or `'ICRS 165.4deg -34.7deg'`. */
  start: parameter(PositionSchema, ''),
  /** The end with positive offsets, written like `start`. */
  end: parameter(PositionSchema, ''),
  /** The middle of the slice, written like `start`. */
  center: parameter(PositionSchema, ''),
  /** The whole length, in pixels or as an angle. */
  length: parameter(Length, ''),
  /** The angle, east of north, at which the start lies from the center: `'45deg'`. */
  pa: parameter(Angle, ''),
  /** What is averaged across the slice: an odd number of pixels, or an angle, which is rounded up to one. Default: 1. */
  width: parameter(Width, 1),
  /** The unit of the offset axis. Default: `'arcsec'`. */
  unit: parameter(choice(['arcsec', 'arcmin', 'deg', 'rad', 'mas']), 'arcsec'),
  /** `'auto'` (default) keeps the peak of a source between pixels. `'cubic'` is CASA's. */
  interpolation: parameter(choice(['auto', 'cubic']), 'auto'),
  region,
  chans,
  stokes,
  mask,
  stretch,
}

const RETURNED = 'It returns the diagram: pass that to exportfits.'
export const refused = { imagename: 'Pass the image as the first argument.', outfile: RETURNED, overwrite: RETURNED }
