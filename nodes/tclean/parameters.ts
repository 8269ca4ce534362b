import * as Schema from 'effect/Schema'
import type { Written } from '../../graph/parameters/parameters.ts'
import { parameter, parsed } from '../../graph/parameters/parameters.ts'
import type { Direction } from '../../src/sky/direction.ts'
import { parseDirection } from '../../src/sky/parse-direction.ts'
import { DEGREE, parseQuantity } from '../../src/units/quantity.ts'
import { refusedVisParameters, rowSelectionParameters, spwOrContDat } from '../kit/blocks/selection.ts'
import { canonicalQuantity, choice, only, realNumber, wholeNumber } from '../kit/schemas.ts'
import { cleanParameters } from './clean-parameters.ts'
import { gridderParameters } from './gridders/parameters.ts'
import { maskParameters } from './mask-parameters.ts'
import { weightParameters } from './weight-parameters.ts'

/** The wide PSF and its transform, for a plane of this many pixels, fill most of a thread's 4 GB. */
export const MAX_PIXELS = 8192 * 8192
const MIN_SIDE = 8
const MAX_SIDE = 16384

const Quantity = Schema.Union([Schema.String, Schema.Number])
const isBlank = (value: string | number): boolean => typeof value === 'string' && value.trim() === ''

function pairOf<Item, Value>(given: Item | readonly Item[], read: (item: Item) => Value): [Value, Value] {
  const items: readonly Item[] = Array.isArray(given) ? given : [given as Item]
  if (items.length < 1 || items.length > 2) throw new Error('Give one value, or two: [x, y].')
  return [read(items[0]), read(items[items.length - 1])]
}

const oneIfEqual = ([x, y]: readonly unknown[]): unknown => (x === y ? x : [x, y])

const ImageSize = parsed(
  'a number of pixels, or two: [nx, ny]',
  Schema.Union([Schema.Number, Schema.Array(Schema.Number)]),
  (given) => {
    const size = pairOf(given, (side) => {
      if (Number.isInteger(side) && side >= MIN_SIDE && side <= MAX_SIDE) return side
      throw new Error(
        `Each side must be a whole number of pixels from ${MIN_SIDE} to ${MAX_SIDE}, and a plane at most 8192 x 8192 in all.`,
      )
    })
    if (size[0] * size[1] > MAX_PIXELS)
      throw new Error('A plane may have at most 8192 x 8192 pixels. Use a larger cell, or image a part.')
    return size
  },
  (size) => oneIfEqual(size),
)

const Cell = parsed(
  "an angle such as '0.1arcsec', or two: [x, y]",
  Schema.Union([Quantity, Schema.Array(Quantity)]),
  (given) =>
    pairOf(given, (written) => {
      const { value } = parseQuantity(written, ['angle'], 'arcsec')
      if (value > 0) return value
      throw new Error("It must be above zero, like '0.1arcsec'.")
    }),
  (cell) => oneIfEqual(cell.map((angle) => canonicalQuantity(angle, 'angle'))),
)

const Frequency = parsed(
  "a frequency such as '230.538GHz'",
  Schema.Union([Quantity, Schema.Array(Quantity)]),
  (given) => {
    if (typeof given === 'object' && given.length > 1) throw new Error('Give one frequency.')
    const written = typeof given === 'object' ? (given[0] ?? '') : given
    if (isBlank(written)) return undefined
    const { value } = parseQuantity(written, ['frequency'], 'Hz')
    if (value >= 1e6) return value
    throw new Error("It must be at least 1 MHz. Write it with its unit, like '230.538GHz'.")
  },
  (hertz) => hertz && canonicalQuantity(hertz, 'frequency'),
)

const SpectralPosition = parsed(
  "a channel number, a frequency or a velocity such as '-20km/s'",
  Quantity,
  (written) => {
    if (isBlank(written)) return undefined
    if (typeof written === 'number' ? Number.isInteger(written) : /^\s*[+-]?\d+\s*$/.test(written)) {
      return { kind: 'channel' as const, value: Number(written) + 0 }
    }
    return parseQuantity(written, ['frequency', 'velocity']) as { kind: 'frequency' | 'velocity'; value: number }
  },
  (position) =>
    position && (position.kind === 'channel' ? position.value : canonicalQuantity(position.value, position.kind)),
)

const PLANETS = /^(SUN|MOON|MERCURY|VENUS|MARS|JUPITER|SATURN|URANUS|NEPTUNE|PLUTO|COMET)$/i
const TABLE_PATH = /\/|\.(tab|eph\w*)$/i

const PhaseCentre = parsed(
  "a field id, 'TRACKFIELD', or a direction such as 'J2000 03:31:24.6 -27.50.42.6'",
  Quantity,
  (written): Direction | number | 'TRACKFIELD' | undefined => {
    if (isBlank(written)) return undefined
    if (/^\s*\d+\s*$/.test(String(written))) return Number(written)
    const text = String(written).trim()
    if (/^TRACKFIELD$/i.test(text)) return 'TRACKFIELD'
    const source = PLANETS.test(text) ? 'the planets by name' : TABLE_PATH.test(text) && 'an ephemeris outside the data'
    if (!source) return parseDirection(String(written))
    throw new Error(
      `recube cannot follow ${source}. Attach the ephemeris to the field, as CASA's fixplanets does, and give 'TRACKFIELD'.`,
    )
  },
  (centre) =>
    typeof centre === 'object'
      ? [centre.frame, ...[centre.ra, centre.dec].map((angle) => `${Number((angle / DEGREE).toFixed(11))}deg`)].join(
          ' ',
        )
      : centre,
)

const ChannelCount = parsed('a number of channels, or -1 for all', wholeNumber(-1), (count) => {
  if (count === 0) throw new Error('Give at least 1, or -1 for all.')
  return count
})

const notYet = (what: string): string => `recube does not have ${what} yet.`

const OTHER_STOKES = Object.fromEntries([
  ...'Q U V IV QU IQ UV IQUV XY YX RL LR RLLR XYYX RRLLRLLR XXYYXYYX'
    .split(' ')
    .map((name) => [name, 'recube does not image polarization.']),
  ...['XXYY', 'RRLL'].map((name) => [name, 'An image has one Stokes plane: call tclean once for each hand.']),
])

export const parameters = {
  ...rowSelectionParameters,
  /** Windows and their channels, such as `'0,1:10~50'`, or the result of `readContDat` or `findContinuum`. Default: all. */
  spw: spwOrContDat,
  /** Default: `'corrected'`, or DATA if there is none. */
  datacolumn: parameter(choice(['corrected', 'data', '']), 'corrected'),

  /** Pixels: one number, or `[nx, ny]`. At most 8192 x 8192. Default: 100. */
  imsize: parameter(ImageSize, 100),
  /** The size of a pixel: one angle, or `[x, y]`. Default: `'1arcsec'`. */
  cell: parameter(Cell, '1arcsec'),
  /** A direction, a field id, or `'TRACKFIELD'` to follow the field's ephemeris. Default: that of the first selected field. */
  phasecenter: parameter(PhaseCentre, ''),
  /** `'I'` (the default), one hand, or `'pseudoI'`, which also uses a hand whose partner is flagged. */
  stokes: parameter(choice(['I', 'pseudoI', 'XX', 'YY', 'RR', 'LL'], OTHER_STOKES), 'I'),
  projection: only(['SIN'], notYet('other projections')),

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
  /** Default: `'LSRK'`. A `'cubesource'` cube is always in the body's frame, which CASA calls `'REST'`. */
  outframe: parameter(choice(['LSRK', 'BARY', 'TOPO', 'GEO', 'LSRD', 'REST', '']), 'LSRK'),
  /** Default: `'radio'`. */
  veltype: parameter(choice(['radio', 'optical']), 'radio'),
  /** Default: the one in the file, or else the middle of the selected band. */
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

export const refused: Readonly<Record<string, string>> = {
  ...refusedVisParameters,
  correlation: 'Select correlations with split first.',
  imagename:
    'Handles replace the names of intermediate files: save a product with exportfits(cube.image, { fitsimage }).',
}
