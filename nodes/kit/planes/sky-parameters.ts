// Schemas of a place and an angle on the sky.

import * as Schema from 'effect/Schema'
import { parsed } from '../../../graph/parameters/parameters.ts'
import { TextOrNumber } from '../../../graph/parameters/schemas.ts'
import { SLICE_POSITION, type SlicePosition, slicePositionOf } from '../../../src/image/slice-plan.ts'
import { canonicalQuantity, quantityOrNone } from '../quantities.ts'

function canonicalPosition(position: SlicePosition | undefined): unknown {
  if (!position) return ''
  if ('x' in position) return [position.x, position.y]
  const angles = [position.ra, position.dec].map((angle) => canonicalQuantity(angle, 'angle'))
  return [position.frame ?? [], angles].flat().join(' ')
}

const WrittenPosition = Schema.Union([Schema.String, Schema.Array(TextOrNumber)])

/** A pixel or a direction, or '' for none. */
export const Position = parsed(SLICE_POSITION, WrittenPosition, slicePositionOf, canonicalPosition)

/** In radians, or '' for none. */
export const Angle = quantityOrNone('angle', "an angle with its unit, such as '45deg'")
