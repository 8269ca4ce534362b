// `includepix` and `excludepix`.
import { ParameterError } from '../errors.ts'
import type { MomentRange } from './moments.ts'
import { pixelLevel } from './pixel-level.ts'

/** A limit is a number in the image's unit, or a quantity. */
export interface RangeSettings {
  readonly includepix: readonly (string | number)[] | null
  readonly excludepix: readonly (string | number)[] | null
}

/** Pixels are single, so a limit that is typed as a pixel's value must compare equal to it. */
export function orderedLimits(limits: readonly number[]): [low: number, high: number] {
  const [first, second = -first] = limits.map(Math.fround)
  return [Math.min(first, second) + 0, Math.max(first, second) + 0]
}

export function valueRangeOf(
  task: string,
  { includepix, excludepix }: RangeSettings,
  unit: string,
): MomentRange | undefined {
  if (includepix && excludepix) throw new ParameterError(`${task}: give includepix or excludepix, not both.`)
  const label = `${task}: ${includepix ? 'includepix' : 'excludepix'}`
  const levels = (includepix ?? excludepix)?.map((written) => pixelLevel(label, written, unit))
  if (!levels) return undefined
  const [low, high] = orderedLimits(levels)
  return { low, high, excludes: !includepix }
}
