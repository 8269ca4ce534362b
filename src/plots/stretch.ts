// From pixel values to the levels of a colour bar.
import { log } from '../kernels/math.ts'
import { BLANK_LEVEL, TOP_LEVEL } from './colours.ts'

const asinh = (value: number): number => log(value + Math.sqrt(value * value + 1))

/** Each takes 0 to 0 and 1 to 1. 'log' spans three decades, as DS9's does. */
const CURVES = {
  linear: (share: number): number => share,
  sqrt: Math.sqrt,
  asinh: (share: number): number => asinh(10 * share) / asinh(10),
  log: (share: number): number => log(1 + 1000 * share) / log(1001),
  square: (share: number): number => share * share,
}

export type ColourStretch = keyof typeof CURVES
export const STRETCHES = Object.keys(CURVES) as readonly ColourStretch[]

/** Enough that the steepest curve skips few levels. */
const STEPS = 16_384

export function levelsOf(values: Float32Array, [low, high]: readonly number[], stretch: ColourStretch): Uint8Array {
  const curve = CURVES[stretch]
  const table = new Uint8Array(STEPS + 1).map((_, step) => Math.round(TOP_LEVEL * curve(step / STEPS)))
  const [levels, factor] = [new Uint8Array(values.length), STEPS / (high - low)]
  for (let at = 0; at < values.length; at++) {
    const step = Math.max(0, Math.min(STEPS, (values[at] - low) * factor))
    levels[at] = Number.isNaN(step) ? BLANK_LEVEL : table[(step + 0.5) | 0]
  }
  return levels
}
