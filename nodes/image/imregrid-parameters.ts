import * as Schema from 'effect/Schema'
import { parameter, parsed } from '../../graph/parameters/parameters.ts'
import { choice, Flag, wholeNumber } from '../kit/schemas.ts'

const MAX_PIXELS = 1 << 28
const MAX_CHANNELS = 1 << 20

const Numbers = Schema.Union([Schema.Number, Schema.Array(Schema.Number)])
const isDefault = (list: readonly number[]): boolean => list.length === 0 || (list.length === 1 && list[0] === -1)

const Axes = parsed(
  'a list of axes, such as [0, 1]',
  Numbers,
  (given) => {
    const list = [given].flat()
    if (isDefault(list)) return undefined
    if (!list.every((axis) => Number.isInteger(axis) && axis >= 0)) throw new Error('Give the numbers of axes, from 0.')
    return [...new Set(list)].sort()
  },
  (axes) => axes ?? [-1],
)

const Shape = parsed(
  'a list of lengths, such as [256, 256, 40]',
  Numbers,
  (given) => {
    const list = [given].flat()
    if (isDefault(list)) return undefined
    const [nx, ny, ...rest] = list
    const isWhole = list.every((length) => Number.isInteger(length) && length > 0)
    if (!isWhole || !ny || rest.length > 2 || (rest.length === 2 && !rest.includes(1))) {
      throw new Error('Give [nx, ny] or [nx, ny, nchan] in whole numbers. A Stokes axis must have the length 1.')
    }
    const channels = rest.length > 0 ? Math.max(...rest) : undefined
    if (nx * ny > MAX_PIXELS || (channels ?? 1) > MAX_CHANNELS) {
      throw new Error('An image may have up to 2^28 pixels in a plane, and 2^20 channels.')
    }
    return { nx, ny, channels }
  },
  (shape) => (shape ? [shape.nx, shape.ny, shape.channels ?? []].flat() : [-1]),
)

export const parameters = {
  /** Whether channels are matched by velocity, each image with its own rest frequency, or by frequency. Default: true. */
  asvelocity: parameter(Flag, true),
  /** By their numbers in the image, from 0. Default: the sky, and the channels if both images are cubes. */
  axes: parameter(Axes, [-1]),
  /** `[nx, ny]` or `[nx, ny, nchan]`, counted from the template's first pixel. Default: the template's. */
  shape: parameter(Shape, [-1]),
  /** `'auto'` (default) keeps peaks, averages into wider channels and keeps flux per pixel. Or CASA's `'nearest'`, `'linear'` or `'cubic'`. */
  interpolation: parameter(choice(['auto', 'nearest', 'linear', 'cubic']), 'auto'),
  /** How many pixels apart coordinates may be worked out. Every pixel's are, which meets any value. Default: 10. */
  decimate: parameter(wholeNumber(0), 10),
  /** Whether the image is stretched to fill the new shape, whatever its coordinates. Default: false. */
  replicate: parameter(Flag, false),
}

const RETURNED = 'It returns the new image: pass that to exportfits.'
export const refused = {
  imagename: 'Pass the image as the first argument.',
  output: RETURNED,
  outfile: RETURNED,
  overwrite: RETURNED,
}
