// Where a field's phase centre and its dishes' pointing fall in an image.

import type { ImageHeader } from '../../image/header.ts'
import type { Direction } from '../../sky/direction.ts'
import { offsetFrom } from '../../sky/ephemeris.ts'
import { toPixel } from '../../sky/projection.ts'
import { asPointed } from '../../vis/field-direction.ts'
import type { Field } from '../../vis/meta.ts'
import type { Pointing } from '../mosaic/pattern.ts'

/**
 * A field's phase centre in an image that is centred on `centre`, and there holds the field's body, if it has one.
 * For the centre of its primary beam, pass the field through `asPointed`.
 */
export const heldStill = ({ direction, ephemeris }: Field, centre: Direction): Direction =>
  ephemeris ? offsetFrom(centre, direction) : direction

/** Where a field's dishes pointed, in an image about `centre`. */
export const pointingOf = (field: Field, centre: Direction): Direction => heldStill(asPointed(field), centre)

/** The pixel at which a field's dishes pointed. It is infinite for one on the far side of the sky. */
export function pointingPixel(header: ImageHeader, field: Field): Pointing['centre'] {
  const [x, y] = toPixel(header, pointingOf(field, header.centre))
  return Number.isFinite(x + y) ? [x, y] : [Infinity, Infinity]
}
