import { type AxisLengths, sizeOf, TYPES } from '../values.ts'
import type { NewColumn } from './description.ts'

/** An array, with its first axis fastest. A complex value is two numbers. A scalar has an empty shape. */
export interface NewCell {
  readonly shape: AxisLengths
  readonly values: ArrayLike<number> | readonly string[]
}

/** A scalar, a vector or an array. */
export type CellValue = number | boolean | string | NewCell['values'] | NewCell

/** Values by column. One that is left out is 0 or '', or no cell at all where cells have no fixed shape. */
export type NewRow = Readonly<Record<string, CellValue | undefined>>

export function cellOf(value: CellValue, { name, type, axes, shape }: NewColumn): NewCell {
  const { parts } = TYPES[type]
  const values = typeof value === 'object' ? value : typeof value === 'string' ? [value] : [Number(value)]
  const cell = 'shape' in values ? values : { shape: axes === 0 ? [] : [values.length / parts], values }
  const size = sizeOf(shape ?? cell.shape) * parts
  if (cell.values.length !== size) throw new Error(`A cell of ${name} has ${cell.values.length} values, not ${size}.`)
  return cell
}
