import { ParameterError } from '../errors.ts'
import { ARCSEC, parseQuantity, plainText } from '../units/quantity.ts'
import type { Direction } from './direction.ts'
import { SKY_FRAMES } from './frames.ts'

const EXAMPLE = "'J2000 03h31m24.595s -27d50m42.6s', 'ICRS 03:31:24.595 -27.50.42.6' or 'ICRS 52.85deg -27.85deg'"
const SECONDS = String.raw`\d+(?:\.\d*)?`
const WITH_COLONS = new RegExp(`^(\\d+):(\\d+)(?::(${SECONDS})?)?$`)
const IN_HOURS = [WITH_COLONS, new RegExp(`^(${SECONDS})h(?:(${SECONDS})(?:m(?:(${SECONDS})s?)?)?)?$`, 'i')]
const IN_DEGREES = [
  new RegExp(`^(\\d+)\\.(\\d+)\\.(${SECONDS})?$`),
  new RegExp(`^(${SECONDS})[d°](?:(${SECONDS})(?:[m'′](?:(${SECONDS})[s"″]?)?)?)?$`, 'i'),
]

function refuse(fault: string): never {
  throw new ParameterError(`${fault} Give a direction such as ${EXAMPLE}.`)
}

/** Radians. The parts are summed exactly, so that every spelling of an angle gives the same double. */
function fromSexagesimal(word: string, parts: readonly (string | undefined)[], degreesPerUnit: bigint): number {
  const [whole, minutes, seconds] = parts.map((part) => part ?? '0')
  if (Number(minutes) >= 60 || Number(seconds) > 60) refuse(`The minutes and seconds of '${word}' must be below 60.`)
  const places = Math.max(...[whole, minutes, seconds].map((part) => (part.split('.')[1] ?? '').length))
  const scaled = (part: string): bigint => {
    const [integer, fraction = ''] = part.split('.')
    return BigInt(integer + fraction.padEnd(places, '0'))
  }
  const total = (scaled(whole) * 3600n + scaled(minutes) * 60n + scaled(seconds)) * degreesPerUnit
  return Number(`${word.startsWith('-') && total > 0n ? '-' : ''}${total}e-${places}`) * ARCSEC
}

function parseAngle(word: string, name: 'right ascension' | 'declination'): number {
  const unsigned = word.replace(/^[+-]/, '')
  const match = (patterns: RegExp[]): RegExpExecArray | null | undefined =>
    patterns.map((pattern) => pattern.exec(unsigned)).find(Boolean)
  const [hours, degrees] = [match(IN_HOURS), match(IN_DEGREES)]
  if (hours && name === 'declination') {
    // Either reading would silently put some script's image in the wrong place.
    const [, whole, minutes = '00', seconds = '00'] = hours
    throw new ParameterError(
      `CASA reads the declination '${word}' as hours, which is seldom meant. For degrees, write ` +
        `'${word.startsWith('-') ? '-' : '+'}${whole}d${minutes}m${seconds}s'.`,
    )
  }
  if (hours) return fromSexagesimal(word, hours.slice(1), 15n)
  if (degrees) return fromSexagesimal(word, degrees.slice(1), 1n)
  try {
    return parseQuantity(word, ['angle']).value
  } catch {
    return refuse(`The ${name} '${word}' ${/^[\d.]+$/.test(unsigned) ? 'has no unit' : 'cannot be read'}.`)
  }
}

/** Reads CASA's `phasecenter`: a frame (J2000 if there is none), a right ascension and a declination. */
export function parseDirection(text: string): Direction {
  const words = plainText(text)
    .replace(/(?<=\d) (?=deg|rad)/gi, '')
    .split(/ ?, ?| /)
  const frame = /^[a-z]/i.test(words[0]) ? (words.shift() as string).toUpperCase() : 'J2000'
  if (!SKY_FRAMES.includes(frame)) refuse(`The frame '${frame}' is not one of ${SKY_FRAMES.join(', ')}.`)
  if (words.length !== 2) refuse('It must hold two angles, with a space between them and no space or comma inside.')
  const [ra, dec] = [parseAngle(words[0], 'right ascension'), parseAngle(words[1], 'declination')]
  const rounding = 1e-12
  if (Math.abs(ra) > 2 * Math.PI + rounding) refuse(`The right ascension '${words[0]}' is beyond 24 hours.`)
  if (Math.abs(dec) > Math.PI / 2 + rounding) refuse(`The declination '${words[1]}' is beyond 90 degrees.`)
  return { frame, ra, dec }
}
