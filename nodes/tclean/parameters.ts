import * as Schema from 'effect/Schema'
import { parameter, parsed, type Written } from '../../graph/parameters/parameters.ts'
import { choice, only, realNumber, wholeNumber } from '../../graph/parameters/schemas.ts'
import {
  parseCell,
  parseFrequency,
  parseImageSize,
  parsePhaseCentre,
  parseSpectralPosition,
} from '../../src/imaging/setup/parse-grid.ts'
import { DEGREE } from '../../src/units/quantity.ts'
import { refusedVisParameters, rowSelectionParameters, spwOrContDat } from '../kit/blocks/selection.ts'
import { canonicalQuantity } from '../kit/quantities.ts'
import { cleanParameters } from './clean-parameters.ts'
import { gridderParameters } from './gridders/parameters.ts'
import { maskParameters } from './mask-parameters.ts'
import { weightParameters } from './weight-parameters.ts'

const Quantity = Schema.Union([Schema.String, Schema.Number])

const oneIfEqual = ([x, y]: readonly unknown[]): unknown => (x === y ? x : [x, y])

const ImageSize = parsed(
  'a number of pixels, or two: [nx, ny]',
  Schema.Union([Schema.Number, Schema.Array(Schema.Number)]),
  parseImageSize,
  (size) => oneIfEqual(size),
)

const Cell = parsed(
  "an angle such as '0.1arcsec', or two: [x, y]",
  Schema.Union([Quantity, Schema.Array(Quantity)]),
  parseCell,
  (cell) => oneIfEqual(cell.map((angle) => canonicalQuantity(angle, 'angle'))),
)

const Frequency = parsed(
  "a frequency such as '230.538GHz'",
  Schema.Union([Quantity, Schema.Array(Quantity)]),
  parseFrequency,
  (hertz) => hertz && canonicalQuantity(hertz, 'frequency'),
)

const SpectralPosition = parsed(
  "a channel number, a frequency or a velocity such as '-20km/s'",
  Quantity,
  parseSpectralPosition,
  (position) =>
    position && (position.kind === 'channel' ? position.value : canonicalQuantity(position.value, position.kind)),
)

const inDegrees = (angle: number): string => `${Number((angle / DEGREE).toFixed(11))}deg`

const PhaseCentre = parsed(
  "a field id, 'TRACKFIELD', or a direction such as 'J2000 03:31:24.6 -27.50.42.6'",
  Quantity,
  parsePhaseCentre,
  (centre) =>
    typeof centre === 'object' ? `${centre.frame} ${inDegrees(centre.ra)} ${inDegrees(centre.dec)}` : centre,
)

const ChannelCount = parsed('a number of channels, or -1 for all', wholeNumber(-1), (count) => {
  if (count === 0) throw new Error('Give at least 1, or -1 for all.')
  return count
})

const OTHER_STOKES = Object.fromEntries([
  ...'Q U V IV QU IQ UV IQUV XY YX RL LR RLLR XYYX RRLLRLLR XXYYXYYX'
    .split(' ')
    .map((name) => [name, 'recube does not image polarization.']),
  ...['XXYY', 'RRLL'].map((name) => [name, 'An image has one Stokes plane: call tclean once for each hand.']),
])

const Name = parsed("one line of text, such as 'CO 2-1'", Schema.String, (name) => {
  if (/\p{Cc}/u.test(name)) throw new Error('Give one line of text.')
  return name.trim()
})

export const parameters = {
  /** What warnings, the page and the report call this clean. It changes no result. Default: the name of its first export. */
  name: parameter(Name, ''),

  ...rowSelectionParameters,
  /** Windows and their channels, such as `'0,1:10~50'`, or the result of `readContDat` or `findContinuum`. Default: all. */
  spw: spwOrContDat,
  /** The column to image. Default: `'corrected'`, or DATA if there is none. */
  datacolumn: parameter(choice(['corrected', 'data', '']), 'corrected'),

  /** Pixels: one number, or `[nx, ny]`. At most 8192 x 8192. Default: 100. */
  imsize: parameter(ImageSize, 100),
  /** The size of a pixel: one angle, or `[x, y]`. Default: `'1arcsec'`. */
  cell: parameter(Cell, '1arcsec'),
  /** A direction, a field id, or `'TRACKFIELD'` to follow the field's ephemeris. Default: that of the first selected field. */
  phasecenter: parameter(PhaseCentre, ''),
  /** `'I'` (the default), one hand, or `'pseudoI'`, which also uses a hand whose partner is flagged. */
  stokes: parameter(choice(['I', 'pseudoI', 'XX', 'YY', 'RR', 'LL'], OTHER_STOKES), 'I'),
  /** Only `'SIN'`. */
  projection: only(['SIN'], 'recube does not have other projections yet.'),

  /**
   * `'mfs'` (the default) makes one plane, `'cube'` a cube in `outframe`, `'cubedata'` one in the data's own frame, and
   * `'cubesource'` one in the frame of the body that `phasecenter: 'TRACKFIELD'` follows.
   */
  specmode: parameter(choice(['mfs', 'cube', 'cubedata', 'cubesource']), 'mfs'),
  /** The first plane: a channel number, a frequency or a velocity. Default: the first selected channel. */
  start: parameter(SpectralPosition, ''),
  /** The step between planes, of either sign, in the units of `start`. Default: one channel. */
  width: parameter(SpectralPosition, ''),
  /** The number of planes. Default: -1, all that the data span. */
  nchan: parameter(ChannelCount, -1),
  /** The frame of a cube's frequencies. Default: `'LSRK'`. A `'cubesource'` cube is always in the body's frame, which CASA calls `'REST'`. */
  outframe: parameter(choice(['LSRK', 'BARY', 'TOPO', 'GEO', 'LSRD', 'REST', '']), 'LSRK'),
  /** The convention of velocities in `start` and `width`. Default: `'radio'`. */
  veltype: parameter(choice(['radio', 'optical']), 'radio'),
  /** The frequency of zero velocity. Default: the one in the file, or else the middle of the selected band. */
  restfreq: parameter(Frequency, ''),
  /** The frequency that an `'mfs'` image is labelled with. Default: the middle of the band. */
  reffreq: parameter(Frequency, ''),
  /** How data channels are brought to the planes. `'sinc'`, the default, keeps a line's peak and uses every channel; the others are CASA's. */
  interpolation: parameter(choice(['sinc', 'linear', 'nearest', 'cubic']), 'sinc'),

  /** Pixels where the primary beam is at or below this are blank. If negative, only in `pb` and `pbcor`. Default: 0.2. */
  pblimit: parameter(realNumber(-1, 1), 0.2),
  /** Either value will do: `.pbcor` is always there, and costs nothing until it is used. */
  pbcor: only([false, true], 'It must be true or false.'),
  /** The level of the PSF above which the beam is fitted. Default: 0.35. */
  psfcutoff: parameter(realNumber(0.01, 0.99), 0.35),

  ...gridderParameters,
  ...weightParameters,
  ...cleanParameters,
  ...maskParameters,
}

export type TcleanParameters = Written<typeof parameters>

const refused: Readonly<Record<string, string>> = {
  ...refusedVisParameters,
  correlation: 'Select correlations with split first.',
  imagename:
    'Handles replace the names of intermediate files: save a product with exportfits(cube.image, { fitsimage }).',
}

/** What each of tclean's tasks says of its parameters. */
export const parameterTable = { parameters, refused }
