// What an image's header adds to its statistics: the places of pixels.
import type { Direction } from '../sky/direction.ts'
import { toDirection } from '../sky/projection.ts'
import { DEGREE } from '../units/quantity.ts'
import { axesOf } from './axis-numbers.ts'
import type { ImageHeader } from './header.ts'

export type CubePixel = readonly [x: number, y: number, channel: number]

/** A pixel's index on each axis. */
export const pixelPosition = (header: ImageHeader, [x, y, spectral]: CubePixel): number[] =>
  axesOf(header).map((name) => ({ x, y, stokes: 0, spectral, other: 0 })[name])

/** Hours or degrees, to a thousandth of a second. */
function inSixtieths(value: number, mark: string, turn: number): string {
  const thousandths = Math.round(value * 3.6e6)
  const whole = String(Math.floor(thousandths / 3.6e6) % turn).padStart(2, '0')
  return (whole + new Date(thousandths).toISOString().slice(13, 23)).replaceAll(':', mark)
}

export const skyText = (header: ImageHeader, x: number, y: number): string[] => directionText(toDirection(header, x, y))

export function directionText({ ra, dec, frame }: Direction): string[] {
  if (Number.isNaN(ra + dec)) return ['NaN', 'NaN']
  const [longitude, latitude] = [(ra / DEGREE + 360) % 360, dec / DEGREE]
  if (/^galactic$/i.test(frame)) return [longitude, latitude].map((angle) => `${angle.toFixed(6)}deg`)
  return [inSixtieths(longitude / 15, ':', 24), (latitude < 0 ? '-' : '+') + inSixtieths(Math.abs(latitude), '.', 360)]
}

const powerOfTen = (value: number): number => Number(value.toExponential().split('e')[1])

/** As CASA writes it: '16:31:05.392, -48.45.08.051, I, 9.073635e+10Hz'. */
export function worldPosition(header: ImageHeader, [x, y, channel]: CubePixel): string {
  const { frequency, width } = header.spectral.channels[channel]
  // Six digits, or down to the first digit of a channel's width.
  const digits = Math.min(15, Math.max(6, width ? powerOfTen(frequency) - powerOfTen(width) + 1 : 0))
  const spectral = `${Number(frequency.toPrecision(digits)).toExponential()}Hz`.replace(/(?<=e.)(?=\dHz)/, '0')
  const [longitude, latitude] = skyText(header, x, y)
  return axesOf(header)
    .map((name) => ({ x: longitude, y: latitude, stokes: header.stokes, spectral, other: '0' })[name])
    .join(', ')
}
