import * as Schema from 'effect/Schema'
import { parsed } from '../../graph/parameters/parameters.ts'
import { DataError } from '../../src/errors.ts'
import {
  convertedHeader,
  convertPixels,
  needsBeam,
  type PlaneConversion,
  planeConversion,
  planUnitChange,
  targetUnitOf,
} from '../../src/image/brightness.ts'
import { missingBeamProblem } from '../../src/image/flux.ts'
import { Flag, imageTask, ParameterError, type Plane, parameter, planeView } from '../kit/index.ts'
import { byRows, readRows } from '../kit/planes/pixels.ts'
import { optionalQuantity } from '../kit/quantities.ts'

/** Without a conversion, the plane has no beam, and must be empty. */
const convertedView = planeView<{ of: Plane; conversion?: PlaneConversion; refusal?: string }>({
  name: 'imunit',
  version: 1,
  ...byRows(
    ({ of }) => [of],
    ({ of, conversion, refusal }, geometry, work, rows) => {
      const pixels = readRows(work, of, geometry, rows)
      if (conversion) return convertPixels(pixels, conversion)
      if (pixels.some(Boolean)) throw new DataError(refusal)
      return pixels
    },
  ),
})

const Frequency = optionalQuantity('frequency', "a frequency, such as '230.538GHz'", 'It must be above zero.')

/** An image in another unit of brightness, by each plane's own beam and frequency. */
export const imunit = imageTask({
  name: 'imunit',
  returns: 'an image',
  parameters: {
    /** `'K'`, `'Jy/beam'`, `'Jy/pixel'`, `'Jy/sr'` or a multiple. A moment map keeps its km/s. Required. */
    unit: parameter(parsed("a unit, such as 'K' or 'mJy/beam'", Schema.String, targetUnitOf)),
    /** Whether kelvins follow Planck's law, and not its Rayleigh-Jeans limit. Default: false. */
    planck: parameter(Flag, false),
    /** One observed frequency for every plane, between Jy and K. Default: each plane's own. */
    frequency: parameter(Frequency, ''),
  },
  example: { unit: 'K', planck: true },
  describe({ header }, settings) {
    const change = planUnitChange(header, settings)
    return { header: convertedHeader(header, change), change }
  },
  run(image, { unit, planck, frequency }, _, { change }) {
    const { header, beams, corner } = image
    if (needsBeam(change) && !beams?.some(Boolean)) {
      const remedy = change.from.area === 'pixel' ? 'Restore a model with imsmooth, or put' : 'Put'
      throw new ParameterError(
        `imunit: going from '${header.unit}' to '${unit}' needs a beam, and the image has none. ${remedy} one with imhead.`,
      )
    }
    return image.map((of, at) => {
      if (needsBeam(change) && !beams?.[at]) {
        return convertedView({ of, refusal: `imunit: ${missingBeamProblem(corner[2] + at)}.` })
      }
      const observed = frequency ?? header.spectral.channels[at].frequency
      return convertedView({ of, conversion: planeConversion(change, header, beams?.[at], observed, planck) })
    })
  },
})
