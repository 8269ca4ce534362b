// Schemas of quantities with their units.

import * as Schema from 'effect/Schema'
import { parsed } from '../../graph/parameters/parameters.ts'
import { formatQuantity, parseQuantity, type QuantityKind } from '../../src/units/quantity.ts'

/** A quantity with all the digits that a user can have meant. */
export const canonicalQuantity = (value: number, kind: QuantityKind): string => formatQuantity(value, kind, 14)

/** A quantity with its unit, in SI units or Jy. */
export function quantity(kind: QuantityKind, example: string, min = -Infinity): Schema.Codec<number, string> {
  return parsed(
    `a quantity with its unit, such as '${example}'`,
    Schema.String,
    (text) => {
      const { value } = parseQuantity(text, [kind])
      if (value >= min) return value
      throw new Error(`It must be ${min === 0 ? 'zero or more' : 'above zero'}, like '${example}'.`)
    },
    (value) => canonicalQuantity(value, kind),
  )
}

/** A quantity above zero, in SI units or Jy, or '' for none. `remedy` is said of any other value. */
export function optionalQuantity(
  kind: QuantityKind,
  expected: string,
  remedy: string,
): Schema.Codec<number | undefined, string> {
  const parse = (text: string): number | undefined => {
    const value = text.trim() === '' ? undefined : parseQuantity(text, [kind]).value
    if (value !== undefined && value <= 0) throw new Error(remedy)
    return value
  }
  return parsed(expected, Schema.String, parse, (value) => (value ? canonicalQuantity(value, kind) : ''))
}

/** A quantity of either sign, in SI units or Jy, or '' for none. */
export function quantityOrNone(kind: QuantityKind, expected: string): Schema.Codec<number | undefined, string> {
  return parsed(
    expected,
    Schema.String,
    (text) => (text.trim() === '' ? undefined : parseQuantity(text, [kind]).value),
    (value) => (value === undefined ? '' : canonicalQuantity(value, kind)),
  )
}
