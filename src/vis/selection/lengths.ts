// Ranges of length, which `uvrange` and `antenna` share.
import { ParameterError } from '../../errors.ts'
import { parseQuantity } from '../../units/quantity.ts'
import type { Scanner } from './scanner.ts'
import { NUMBER } from './terms.ts'

/** Both ends are included. */
export interface LengthSpan {
  readonly low: number
  readonly high: number
  /** Else in metres. */
  readonly isWavelengths: boolean
}

/** As in CASA, case is free, and 'mlambda' is a million wavelengths. */
const unitName = (written: string): string => written.toLowerCase().replace(/^m(?=.)/, 'M')

/** '<100', '>1km', '10~300m' or '20klambda~1Mlambda'. Without a unit it is in metres. */
export function readLengths(scanner: Scanner, allowsWavelengths: boolean): LengthSpan {
  const unit = allowsWavelengths ? /[km]?(?:lambda|λ)|k?m/i : /k?m/i
  const bound = scanner.take(/[<>]=?/)?.[0]
  const [first, firstUnit] = [scanner.expect(NUMBER, 'a length'), scanner.take(unit)]
  const isRange = !bound && scanner.take('~')
  const [last, lastUnit] = isRange ? [scanner.expect(NUMBER, 'a length'), scanner.take(unit)] : [first, firstUnit]
  const read = (number: string, name = 'm') => parseQuantity(number + unitName(name), ['length', 'wavelengths'])
  const [from, to] = [read(first, firstUnit ?? lastUnit), read(last, lastUnit ?? firstUnit)]
  const range = `${first}${firstUnit ?? ''}~${last}${lastUnit ?? ''}`
  if (from.kind !== to.kind) throw new ParameterError(`The range ${range} mixes metres and wavelengths. Use one.`)
  if (to.value < from.value) throw new ParameterError(`The range ${range} runs backwards. Put the shorter first.`)
  return {
    low: bound === '<' ? 0 : from.value,
    high: bound === '>' ? Number.POSITIVE_INFINITY : to.value,
    isWavelengths: from.kind === 'wavelengths',
  }
}
