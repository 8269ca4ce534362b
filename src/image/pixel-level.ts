// A pixel value as users write it, in the unit of an image.
import { ParameterError } from '../errors.ts'
import { brightnessOf, multiplyUnits, perAreaOf, unitRatio } from '../units/pixel-unit.ts'
import { plainText } from '../units/quantity.ts'

/** 'Jy/beam.km/s' gives itself, 'Jy/beam' and 'Jy'. A flux in 'Jy' also takes 'Jy/beam', that of a point source. */
function levelUnits(unit: string): string[] {
  const lead = brightnessOf(unit)
  if (!lead) return [unit]
  const area = perAreaOf(unit) || (lead.base === 'Jy' ? 'beam' : '')
  return [unit, multiplyUnits(lead.name, area, -1), lead.name]
}

/**
 * A bare number is in the image's unit already. A quantity may leave out the end of that unit, so that '5mJy' serves
 * for Jy/beam and for Jy/beam.km/s. `label` starts the message.
 */
export function pixelLevel(label: string, written: string | number, imageUnit: string): number {
  if (typeof written === 'number') return written
  const [, digits, unit] =
    /^([+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?) ?([a-z].*|(?<= ).+)?$/i.exec(plainText(written)) ?? []
  if (digits && !unit) return Number(digits)
  const ratio = digits && levelUnits(imageUnit).flatMap((taken) => unitRatio(unit, taken) ?? [])[0]
  if (ratio === 1) return Number(digits)
  // To 15 digits, so that '9mJy' is the same number as 0.009.
  if (ratio) return Number((Number(digits) * ratio).toPrecision(15))
  const remedy = imageUnit ? `, or a quantity such as '0.005${imageUnit}'` : ': the image has no unit'
  throw new ParameterError(`${label} = '${written}' is not valid. Give a number${remedy}.`)
}
