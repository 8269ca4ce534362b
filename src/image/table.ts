// A measurement as a table of named columns.

import { printable } from '../vis/look/listing-text.ts'

export interface Column {
  readonly name: string
  readonly unit?: string
  /** Null and NaN are empty cells. */
  readonly values: readonly (number | string | boolean | null)[]
}

/** A file's unit may hold anything, and must stay one word of one line. */
export const oneWord = (unit: string): string => printable(unit).replace(/\s/g, '_')

/** As CASA's specflux writes its titles: `Velocity_(km/s)`. */
export const columnTitle = ({ name, unit }: Omit<Column, 'values'>): string =>
  unit ? `${name}_(${oneWord(unit)})` : name
