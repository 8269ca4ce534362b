// statwt's parameters, as CASA's users write them.
import { parseQuantity } from '../../units/quantity.ts'
import type { BinSize } from './bins.ts'

function parseSize(value: number | string, kind: 'time' | 'frequency', expected: string): BinSize {
  const size = typeof value === 'number' || /^\s*\d+\s*$/.test(value) ? Number(value) : undefined
  if (size === undefined) {
    const width = parseQuantity(value, [kind]).value
    if (width > 0) return { width }
  } else if (Number.isInteger(size) && size >= 1) return { count: size }
  throw new Error(`It must be ${expected}, and above zero.`)
}

export const TIME_BIN_FORMS = "a whole number of time stamps, or a time such as '60s'"
export const CHANNEL_BIN_FORMS = "'spw', a whole number of channels, or a width such as '10MHz'"

export const parseTimeBinSize = (value: number | string): BinSize => parseSize(value, 'time', TIME_BIN_FORMS)

/** Null for a whole window. */
export const parseChannelBinSize = (value: number | string): BinSize | null =>
  String(value).trim().toLowerCase() === 'spw' ? null : parseSize(value, 'frequency', CHANNEL_BIN_FORMS)

const COMBINABLE = ['corr', 'field', 'scan', 'state']

/** What a bin may reach across. */
export function parseBinBoundaries(given: string | readonly string[]): readonly string[] {
  const words =
    String(given)
      .toLowerCase()
      .match(/[^\s,]+/g) ?? ([] as string[])
  const unknown = words.find((word) => !COMBINABLE.includes(word))
  if (unknown) throw new Error(`statwt cannot combine '${unknown}'. Choose from: ${COMBINABLE.join(', ')}.`)
  return COMBINABLE.filter((word) => words.includes(word))
}

/** Empty for no limits. */
export function parseWeightRange(range: readonly number[]): number[] {
  const [min, max] = [...range].sort((a, b) => a - b)
  if (range.length === 0) return []
  if (range.length === 2 && min >= 0 && max > min) return [min, max]
  throw new Error('It must hold two different weights, neither below zero, such as [0.1, 100].')
}
