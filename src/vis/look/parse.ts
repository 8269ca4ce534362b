// The parameters of advise and vishead, as users write them.
import { parseQuantity } from '../../units/quantity.ts'

function positive(value: number, example: string): number {
  if (value > 0 && value < Infinity) return value
  throw new Error(`It must be above zero, like ${example}.`)
}

export const parseKelvin = (given: string | number): number =>
  positive(Number(String(given).replace(/K\s*$/i, '')), "100 or '100K'")

/** In metres. */
export const parseDiameter = (given: string | number): number =>
  positive(parseQuantity(given, ['length'], 'm').value, "'12m'")

/** `kind` is 'channel', 'frequency' or 'velocity'. */
export function parseChannelWidth(given: string | number): { kind: string; value: number } {
  const { kind, value }: { kind: string; value: number } = Number.isInteger(Number(given))
    ? { kind: 'channel', value: Number(given) }
    : parseQuantity(given, ['frequency', 'velocity'])
  return { kind, value: positive(Math.abs(value), "'0.5km/s'") }
}

export function parseHands(given: string | number): number {
  if ([1, 2].includes(Number(given))) return Number(given)
  throw new Error('It must be 1 or 2.')
}

/** vishead's `hdindex`. Undefined stands for every value. */
export function parseIndex(given: string | number): number | undefined {
  if (!/^\s*\d*\s*$/.test(String(given))) throw new Error("Give a whole number from 0, or '' for all.")
  return String(given).trim() === '' ? undefined : Number(given)
}
