// A pixel value as users write it, in the unit of an image.
import { ParameterError } from '../errors.ts'
import { parseQuantity, plainText } from '../units/quantity.ts'

const KELVINS: Readonly<Record<string, number>> = { K: 1, mK: 1e-3, uK: 1e-6 }

/** 'mJy/beam.km/s' gives 'mJy' and 'beamkms'. */
function partsOf(unit: string): [lead: string, rest: string] {
  const [lead, ...rest] = unit.split(/[^a-z\d-]+/i)
  return [lead, rest.join('').toLowerCase()]
}

/**
 * A bare number is in the image's unit already. A quantity may leave out the end of that unit, so that '5mJy' serves
 * for Jy/beam and for Jy/beam.km/s. `label` starts the message.
 */
export function pixelLevel(label: string, written: string | number, imageUnit: string): number {
  if (typeof written === 'number') return written
  const [, digits, unit] = /^([+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?) ?([a-z].*)?$/i.exec(plainText(written)) ?? []
  if (digits && !unit) return Number(digits)
  const [[lead, rest], [imageLead, imageRest]] = [partsOf(unit ?? ''), partsOf(imageUnit)]
  const problem = `${label} = '${written}' is not valid.`
  if (digits && imageRest.startsWith(rest)) {
    if (lead === imageLead) return Number(digits)
    if (Object.hasOwn(KELVINS, lead) && Object.hasOwn(KELVINS, imageLead)) {
      return (Number(digits) * KELVINS[lead]) / KELVINS[imageLead]
    }
    if (/jy$/i.test(lead) && /jy$/i.test(imageLead)) {
      try {
        return parseQuantity(digits, ['flux'], lead).value / parseQuantity(1, ['flux'], imageLead).value
      } catch (error) {
        throw new ParameterError(`${problem} ${(error as Error).message}`)
      }
    }
  }
  const remedy = imageUnit ? `, or a quantity such as '0.005${imageUnit}'` : ': the image has no unit'
  throw new ParameterError(`${problem} Give a number${remedy}.`)
}
