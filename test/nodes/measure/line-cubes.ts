// Small cubes of known lines, with seeded noise.
import { Random } from '../../../src/vis/simulate/random.ts'
import { beamOf, planeOf } from '../image/sky.ts'
import { cubeOf, headerOf, radioChannels } from '../image/support.ts'

export const gaussian = (offset, fwhm) => 0.5 ** (((2 * offset) / fwhm) ** 2)
export const AREA = Math.sqrt(Math.PI / (4 * Math.LN2))

/** Channel c lies at `start + c * step` km/s. With `hanning`, neighbouring channels' noise is correlated by 2/3. */
export function lineCube(valueAt, options = {}) {
  const { nx = 4, ny = 3, channels = 40, start = -10, step = 0.5, noise = 0, hanning = false, seed = 1 } = options
  const header = headerOf(nx, ny, radioChannels(channels, start, step), options.header)
  const random = new Random(seed, 0)
  const white = Array.from({ length: channels + 2 }, () =>
    planeOf(header.geometry, () => noise && noise * random.normal()),
  )
  const noiseAt = (channel, at) =>
    hanning
      ? (white[channel][at] + 2 * white[channel + 1][at] + white[channel + 2][at]) / Math.sqrt(6)
      : white[channel][at]
  const planes = Array.from({ length: channels }, (_, channel) =>
    planeOf(header.geometry, (x, y) => valueAt(start + channel * step, x, y, channel) + noiseAt(channel, y * nx + x)),
  )
  return cubeOf({ header, planes, beams: options.beams ?? planes.map(() => beamOf(0.1, 0.1, 0)) })
}

export const warningsOf = ({ warnings }) => warnings.map((warning) => warning.text ?? warning).join('\n')

/** The rms of the stated errors over the scatter of the values, among those that are not blank. */
export function errorOverScatter(values, errors) {
  const kept = [...values.keys()].filter((at) => Number.isFinite(values[at]))
  const mean = (of) => kept.reduce((total, at) => total + of(at), 0) / kept.length
  const middle = mean((at) => values[at])
  return Math.sqrt(mean((at) => errors[at] ** 2) / mean((at) => (values[at] - middle) ** 2))
}
