// The parameters that shape the beam.

import * as Schema from 'effect/Schema'
import { parameter, parsed } from '../../graph/parameters/parameters.ts'
import { choice, Flag, realNumber, wholeNumber } from '../../graph/parameters/schemas.ts'
import { type BeamWidths, parseRestoringBeam, parseTaper } from '../../src/imaging/setup/beam-widths.ts'
import { DEGREE } from '../../src/units/quantity.ts'
import { canonicalQuantity, quantity } from '../kit/quantities.ts'

const Quantity = Schema.Union([Schema.String, Schema.Number])
const Widths = Schema.Union([Quantity, Schema.Array(Quantity)])

const spell = ({ kind, major, minor, angle }: BeamWidths): string[] => [
  canonicalQuantity(major, kind),
  canonicalQuantity(minor, kind),
  `${Number((angle / DEGREE).toFixed(9))}deg`,
]

const UvTaper = parsed(
  "a width such as '0.5arcsec' or '200klambda', or [major, minor, position angle]",
  Widths,
  parseTaper,
  (taper) => (taper ? spell(taper) : []),
)

const RestoringBeam = parsed(
  "'common', 'common-trimmed', a width such as '0.5arcsec', or [major, minor, position angle]",
  Widths,
  parseRestoringBeam,
  (beam) => (typeof beam === 'object' ? spell(beam) : (beam ?? '')),
)

export const weightParameters = {
  /** How samples are weighted by their place in the uv plane. Default: `'natural'`. */
  weighting: parameter(
    choice(['natural', 'uniform', 'superuniform', 'briggs', 'briggsbwtaper', 'briggsabs', 'radial']),
    'natural',
  ),
  /** For Briggs weights: -2 is near uniform and 2 near natural. With `'briggsabs'`, 0 is natural. Default: 0.5. */
  robust: parameter(realNumber(-2, 2), 0.5),
  /** For `'briggsabs'`: the noise of one visibility. Default: `'1Jy'`. */
  noise: parameter(quantity('flux', '1Jy', 0), '1Jy'),
  /** The density of weight is summed over this many uv cells each way. Default: 0, which for `'superuniform'` means 3. */
  npixels: parameter(wholeNumber(0, 100), 0),
  /** Whether each plane of a cube has its own density of weight. Default: true. */
  perchanweightdensity: parameter(Flag, true),
  /**
   * A Gaussian taper: one width, or `[major, minor, position angle]`. An angle is a full width at half maximum on the
   * sky, and a number of wavelengths is a half width in the uv plane. Default: none.
   */
  uvtaper: parameter(UvTaper, []),
  /**
   * One beam for all planes: `'common'`, a full width at half maximum, or `[major, minor, position angle]`.
   * `'common-trimmed'` blanks the planes whose beams would inflate the common one. Default: each plane's own.
   */
  restoringbeam: parameter(RestoringBeam, ''),
}
