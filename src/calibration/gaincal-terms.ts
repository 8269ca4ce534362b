// The texts of gaincal's parameters `solint`, `combine` and `refant`.

import { formatQuantity, parseQuantity } from '../units/quantity.ts'
import type { VisMeta } from '../vis/meta.ts'
import { selectBaselines } from '../vis/selection/antenna.ts'
import { COMBINABLE, type Combinable } from './intervals.ts'

export const SOLINT_FORMS = "'inf', 'int' or a time such as '30s'"

/** In seconds. As in CASA, a bare number is in seconds, 0 is 'int' and one below zero is 'inf'. */
export function parseSolint(given: string | number): number {
  const text = String(given).trim()
  if (/^(inf|infinity)$/i.test(text)) return Infinity
  if (/^int$/i.test(text)) return 0
  if (text.includes(',')) throw new Error(`A gain stands for all the selected channels. It must be ${SOLINT_FORMS}.`)
  if (!/^[-+.\d]/.test(text)) throw new Error(`It must be ${SOLINT_FORMS}.`)
  const seconds = Number.isFinite(Number(text)) ? Number(text) : parseQuantity(text, ['time']).value
  return seconds < 0 ? Infinity : seconds + 0
}

export const formatSolint = (seconds: number): string =>
  seconds === Infinity ? 'inf' : seconds === 0 ? 'int' : formatQuantity(seconds, 'time', 14)

type ListText = string | number | readonly (string | number)[]

const itemsOf = (given: ListText): string[] =>
  [given]
    .flat()
    .join()
    .split(',')
    .map((item) => item.trim())
    .filter(Boolean)

export function parseCombine(given: ListText): readonly Combinable[] {
  const words = itemsOf(given).flatMap((item) => item.toLowerCase().replace('observation', 'obs').split(/\s+/))
  const unknown = words.find((word) => !COMBINABLE.includes(word as Combinable))
  if (unknown) throw new Error(`gaincal cannot combine '${unknown}'. Choose from: ${COMBINABLE.join(', ')}.`)
  return COMBINABLE.filter((word) => words.includes(word))
}

export function parseRefant(given: ListText): readonly string[] {
  if (/[&!;]/.test(String(given))) throw new Error("Give antennas, not baselines, as in 'DV09,DA41'.")
  return itemsOf(given)
}

/** A name stands for every antenna that has it, as after concat. */
export function antennasNamed(text: string, meta: VisMeta): number[] {
  const { has } = selectBaselines(`${text}&&&`, meta)
  return [...meta.antennas.keys()].filter((antenna) => has(antenna, antenna))
}
