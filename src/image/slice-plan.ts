// Places impv's slice on an image.

import { ParameterError } from '../errors.ts'
import { toDirection, toPixel } from '../sky/projection.ts'
import { unitArea } from '../units/pixel-unit.ts'
import { parseQuantity, plainText } from '../units/quantity.ts'
import type { ChoiceDescription } from './choice.ts'
import type { ImageHeader } from './header.ts'
import { skyFrame, skyPoint } from './regions/values.ts'
import type { SkyInterpolation } from './regrid-sky.ts'
import {
  centredOn,
  directionFrom,
  placeIn,
  type SliceHeader,
  type SlicePoint,
  type Strip,
  sliceAxes,
  snappedStrip,
  stripBetween,
} from './slice.ts'

/** A pixel, or a direction. One without a frame is in the image's. */
export type SlicePosition =
  { readonly x: number; readonly y: number } | { readonly ra: number; readonly dec: number; readonly frame?: string }

/** In pixels or in radians. */
export type SliceExtent = { readonly pixels: number } | { readonly angle: number }

export const SLICE_POSITION = "a pixel such as [20, 35], or a direction such as ['11h01m51.8s', '-34d42m17s']"

/** NaN unless it is a number, alone or followed by 'pix'. */
const pixelsIn = (given: string | number): number =>
  typeof given === 'number' ? given : Number(plainText(given).replace(/ ?pix(els?)?$/i, '') || Number.NaN)

export function slicePositionOf(given: string | readonly (string | number)[]): SlicePosition | undefined {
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
  if (pair.length !== 2 || !Number.isNaN(x) || !Number.isNaN(y)) throw new Error(`It must be ${SLICE_POSITION}.`)
  const [longitude, latitude] = pair.map(String)
  try {
    return skyPoint(longitude, latitude, frame) as SlicePosition
  } catch (error) {
    throw new Error((error as Error).message.replace(/ Write a position.*/, ` Give ${SLICE_POSITION}.`))
  }
}

export function sliceExtentOf(given: string | number): SliceExtent {
  const pixels = pixelsIn(given)
  const size = Number.isNaN(pixels) ? parseQuantity(given, ['angle']).value : pixels
  if (!(size > 0 && size < Infinity)) throw new Error('It must be above zero.')
  return Number.isNaN(pixels) ? { angle: size } : { pixels }
}

/** impv's parameters. */
export interface SliceSettings {
  readonly mode: 'coords' | 'length' | ''
  readonly start: SlicePosition | undefined
  readonly end: SlicePosition | undefined
  readonly center: SlicePosition | undefined
  readonly length: SliceExtent | undefined
  readonly pa: number | undefined
  readonly width: SliceExtent
  readonly unit: string
  readonly interpolation: 'auto' | 'cubic'
}

const NEEDED = { coords: ['start', 'end'], length: ['center', 'length', 'pa'] } as const

function refuse(message: string): never {
  throw new ParameterError(`impv: ${message}`)
}

export const pixelOfPosition = (position: SlicePosition, header: ImageHeader): SlicePoint =>
  'x' in position ? [position.x, position.y] : toPixel(header, { frame: header.centre.frame, ...position })

function endsOf(settings: SliceSettings, header: ImageHeader): SlicePoint[] {
  const { start, end, center, length, pa } = settings
  const mode = settings.mode || (center && !start && !end ? 'length' : 'coords')
  const stray = NEEDED[mode === 'coords' ? 'length' : 'coords'].find((name) => settings[name] !== undefined)
  const remedy = "Give start and end, or else center, length and pa with mode: 'length'."
  if (stray) refuse(`mode '${mode}' has no use for ${stray}. ${remedy}`)
  if (start && end) return [start, end].map((position) => pixelOfPosition(position, header))
  if (!center || !length || pa === undefined) {
    refuse(
      `mode '${mode}' needs ${NEEDED[mode].filter((name) => settings[name] === undefined).join(' and ')}. ${remedy}`,
    )
  }
  const middle = toDirection(header, ...pixelOfPosition(center, header))
  const half = ('pixels' in length ? length.pixels * header.geometry.cellX : length.angle) / 2
  if (half >= Math.PI / 2) refuse('length is half of the sky or more. Give a shorter one.')
  return [half, -half].map((distance) => toPixel(header, directionFrom(middle, distance, pa)))
}

/** An angle that is an odd number of pixels but for a header's rounding is not rounded up further. */
const oddPixels = (width: SliceExtent, cell: number): number =>
  'pixels' in width ? width.pixels : 2 * Math.ceil((width.angle / cell - 1) / 2 - 1e-6) + 1

/** A slice about a center has a sample there. One between two ends has CASA's samples only with CASA's interpolation. */
function stripOf(
  start: SlicePoint,
  end: SlicePoint,
  { center, width, interpolation }: SliceSettings,
  header: ImageHeader,
): Strip {
  const { geometry } = header
  const lay = center || interpolation === 'cubic' ? snappedStrip : stripBetween
  const strip = lay(start, end, oddPixels(width, geometry.cellX), geometry)
  return center ? centredOn(strip, pixelOfPosition(center, header)) : strip
}

export function planSlice(
  { header, whole }: ChoiceDescription,
  settings: SliceSettings,
): { header: SliceHeader; strip: Strip } {
  const { geometry, spectral, stokes, unit, observation, absent } = header
  const { nx, ny } = geometry
  if (nx !== whole.geometry.nx || ny !== whole.geometry.ny) {
    refuse('region may choose channels, but not a part of the sky. Place the slice with start and end, or use mask.')
  }
  if (absent?.includes('spectral')) refuse('the image has no spectral axis. Give it a cube.')
  const isOutside = ([x, y]: SlicePoint): boolean => !(x >= -0.5 && x <= nx - 0.5 && y >= -0.5 && y <= ny - 0.5)
  const show = (pixel: SlicePoint): string =>
    Number.isNaN(pixel[0]) ? 'the far side of the sky' : `[${pixel.map((place) => +place.toFixed(2)).join(', ')}]`
  const [start, end] = endsOf(settings, header)
  const runs = `the slice runs from ${show(start)} to ${show(end)}`
  const bounds = `the image, whose pixels are [0, 0] to [${nx - 1}, ${ny - 1}]`
  if ([start, end].some(isOutside)) refuse(`${runs}, and leaves ${bounds}. Move or shorten it.`)
  const strip = stripOf(start, end, settings, header)
  if (!(strip.count > 1)) refuse(`${runs}. Make it longer than a pixel.`)
  const corners = [start, end].flatMap((first) =>
    [-1, 1].map((side) => placeIn({ ...strip, first }, 0, (side * (strip.width - 1)) / 2)),
  )
  if (corners.some(isOutside)) {
    refuse(`${runs}, and its width of ${strip.width} pixels leaves ${bounds}. Make it narrower or shorter.`)
  }
  const axes = sliceAxes(strip, header, settings.unit)
  if (!(axes.offset.step > 0)) refuse(`${runs}, and leaves the sky. Move or shorten it.`)
  return { strip, header: { ...axes, spectral, stokes, unit, observation, ...(absent && { absent }) } }
}

/** A model's components would ring under anything finer than linear interpolation. */
export function sliceInterpolation({ interpolation }: SliceSettings, unit: string): SkyInterpolation {
  if (interpolation !== 'auto') return interpolation
  return unitArea(unit) === 'pixel' ? 'linear' : 'lagrange'
}
