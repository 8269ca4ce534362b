// Figures as a paper writes them.
import type { Figures } from '../../src/image/figures.ts'
import { wordLevel } from '../../src/image/overview.ts'
import { ARCSEC, formatQuantity, type QuantityKind } from '../../src/units/quantity.ts'

export const rounded = (value: number, digits = 3): string => String(Number(value.toPrecision(digits)))

/** With a space before the unit, which is chosen to suit the value. */
export const quantityWords = (value: number, kind: QuantityKind, digits = 3): string =>
  formatQuantity(value, kind, digits)
    .replace(/^-?[\d.]+(e[+-]?\d+)?/, '$& ')
    .replace(' u', ' µ')

/** A pixel's value or a flux, in mJy or µJy if it is small. */
export const levelWords = (value: number, unit: string): string => wordLevel(value, unit).replace(/ u(?=Jy|K)/, ' µ')

export const arcsecWords = (radians: number, digits = 3): string => `${rounded(radians / ARCSEC, digits)}″`

export const beamWords = ({ major, minor, pa }: NonNullable<Figures['beam']>): string =>
  `${major.toPrecision(3)}″ × ${minor.toPrecision(3)}″ at ${pa.toFixed(1)}°`

/** As in 'a, b and c'. */
export const inWords = (items: readonly string[]): string =>
  items.length > 1 ? `${items.slice(0, -1).join(', ')} and ${items.at(-1)}` : items.join()
