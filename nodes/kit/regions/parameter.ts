// A parameter that takes regions, such as tclean's `mask`.
import * as Schema from 'effect/Schema'
import { type Parameter, parameter, parsed } from '../../../graph/parameters/parameters.ts'
import type { Image } from '../planes/image.ts'
import { hasImageHeader } from '../planes/input.ts'

/** CRTF or DS9 text, the path of a region file or of an image, or an image. */
export type RegionItem = string | Image

export type WrittenRegions = RegionItem | readonly RegionItem[]

const EXPECTED =
  "a region such as 'circle[[120pix, 98pix], 2arcsec]', the path of a CRTF, DS9 or image file, " +
  'an image such as cube.mask, or a list of these'

function itemsOf(given: unknown): RegionItem[] {
  if (Array.isArray(given)) return given.flatMap(itemsOf)
  if (typeof given === 'string' && !given.includes('\0')) return given.trim() === '' ? [] : [given]
  if (hasImageHeader(given)) return [given as Image]
  throw new Error(`It must be ${EXPECTED}.`)
}

/** It decodes to a list, empty by default. */
export const regionsParameter = parameter(parsed(EXPECTED, Schema.Unknown, itemsOf), '') as Parameter<
  readonly RegionItem[],
  WrittenRegions
>
