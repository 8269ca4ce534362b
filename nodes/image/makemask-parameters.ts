import * as Schema from 'effect/Schema'
import { type Decoded, parameter, parsed } from '../../graph/parameters/parameters.ts'
import { parseQuantity, plainText } from '../../src/units/quantity.ts'
import { levelParameter } from '../kit/planes/level-parameter.ts'
import { regionsParameter } from '../kit/regions/parameter.ts'
import { canonicalQuantity, choice, realNumber, wholeNumber } from '../kit/schemas.ts'

const TextOrNumber = Schema.Union([Schema.String, Schema.Number])

const Threshold = parsed("a number, a quantity such as '5mJy', or a level such as '4sigma'", TextOrNumber, (given) => {
  if (typeof given === 'string') return plainText(given)
  if (Number.isFinite(given)) return given + 0
  throw new Error('It must be finite.')
})

const Radius = parsed(
  "a number of pixels, an angle such as '0.5arcsec', or a share of the beam such as '0.5beam'",
  TextOrNumber,
  (given) => {
    const [, count, word = 'pix'] = /^([\d.]+) ?(?:(pix|beam)(?:el)?s?)?$/i.exec(plainText(String(given))) ?? []
    const isAngle = typeof given === 'string' && count === undefined
    const value = isAngle ? parseQuantity(given, ['angle']).value : Number(count ?? given)
    if (!(value >= 0 && value < Infinity)) throw new Error("It must be zero or more, like 2, '0.5arcsec' or '0.5beam'.")
    return { value, unit: isAngle ? 'rad' : word.toLowerCase() }
  },
  ({ value, unit }) => (unit === 'rad' ? canonicalQuantity(value, 'angle') : `${value}${unit}`),
)

const Channels = parsed(
  "channels such as [3, 4, 5] or '3~5', or a range such as '230.5GHz~230.6GHz' or '-2km/s~4km/s'",
  Schema.Union([TextOrNumber, Schema.Array(Schema.Number)]),
  (given) => plainText(String(given)),
)

const NO_INNER_MASKS = 'An image has no named masks: its masked pixels are blank.'

export const parameters = {
  /** `'threshold'` draws a mask from the pixels; `'copy'` and `'expand'` put `inpmask` on their grid. Default: `'threshold'`. */
  mode: parameter(
    choice(['threshold', 'copy', 'expand'], {
      list: NO_INNER_MASKS,
      delete: NO_INNER_MASKS,
      setdefaultmask: NO_INNER_MASKS,
    }),
    'threshold',
  ),
  /** Pixels above it are in the mask: a number in the image's unit, `'5mJy'`, or `'4sigma'` of the noise at each pixel. */
  threshold: levelParameter(Threshold, ''),
  /** The mask grows, within each plane, through the pixels above this. Written as `threshold`. Default: no growing. */
  lowthreshold: levelParameter(Threshold, ''),
  /** Islands above `threshold` that are smaller than this share of the beam's area are left out. Default: 0. */
  minbeamfrac: parameter(realNumber(0), 0),
  /** A pixel must be above `threshold` in this many consecutive channels. Default: 1. */
  minchans: parameter(wholeNumber(1), 1),
  /** Widens the mask by a radius: pixels, `'0.5arcsec'`, or `'0.5beam'` of the major axis. Default: 0. */
  dilate: parameter(Radius, 0),
  /** For `'copy'` and `'expand'`: CRTF or DS9 text, a region or image file, an image, or a list of these. */
  inpmask: regionsParameter,
  /** For `'expand'`: the channels of `inpmask` to take, by number, frequency or radio velocity. Default: all. */
  inpfreqs: parameter(Channels, ''),
  /** For `'expand'`: the channels to fill, each from the nearest of `inpfreqs`. Default: all. */
  outfreqs: parameter(Channels, ''),
}

/** `inpmask` is read by a task of its own. */
export type Options = Omit<Decoded<typeof parameters>, 'inpmask'>

const RETURNED = 'It returns the mask: pass that to tclean or exportfits.'
export const refused = {
  inpimage: 'Pass the image as the first argument.',
  output: RETURNED,
  overwrite: RETURNED,
  nsigma: "Write it as threshold: '4sigma'.",
}
