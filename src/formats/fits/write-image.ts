// The header and the table of beams of a FITS image, with the keywords that CASA writes and reads.

import { DataError } from '../../errors.ts'
import { axesOf } from '../../image/axis-numbers.ts'
import { isSameBeam, largestBeam } from '../../image/beam.ts'
import type { Beam, ImageHeader, ObservationInfo } from '../../image/header.ts'
import type { SliceHeader } from '../../image/slice.ts'
import { isCylindrical } from '../../sky/projection.ts'
import { DAY_SECONDS, MJD_OF_1970 } from '../../sky/time.ts'
import { fitsUnit } from '../../units/pixel-unit.ts'
import { parseQuantity } from '../../units/quantity.ts'
import type { Warn } from '../../warn.ts'
import { checksumOf } from './write-data.ts'
import { flagCard, headerBytes, integerCard, paddedSize, realCard, textCard } from './write-header.ts'
import { type FitsAxis, type SpectralOptions, spectralAxis, spectralCards } from './write-spectral.ts'

export interface FitsOptions extends SpectralOptions {
  readonly dropdeg: boolean
  readonly dropstokes: boolean
  readonly stokeslast: boolean
}

/** All of a file but its pixels. */
export interface FitsLayout {
  readonly cards: readonly string[]
  /** What follows the padded pixels: the table of beams, or nothing. */
  readonly tail: Buffer
}

const degrees = (radians: number): number => (radians * 180) / Math.PI
const longitude = (radians: number): number => degrees(radians) - 360 * Math.floor(degrees(radians) / 360)

export const STOKES: Readonly<Record<string, number>> = {
  ...{ I: 1, pseudoI: 1, Q: 2, U: 3, V: 4 },
  ...{ RR: -1, LL: -2, RL: -3, LR: -4, XX: -5, YY: -6, XY: -7, YX: -8 },
}

const SKY_CARDS: Readonly<Record<string, readonly string[]>> = {
  ICRS: [textCard('RADESYS', 'ICRS')],
  J2000: [textCard('RADESYS', 'FK5'), realCard('EQUINOX', 2000)],
  B1950: [textCard('RADESYS', 'FK4'), realCard('EQUINOX', 1950)],
  B1950_VLA: [textCard('RADESYS', 'FK4'), realCard('EQUINOX', 1979.9)],
  GALACTIC: [],
}

const NO_BEAM: Beam = { major: Number.NaN, minor: Number.NaN, angle: 0 }

function known<Value>(table: Readonly<Record<string, Value>>, name: string, what: string): Value {
  if (Object.hasOwn(table, name)) return table[name]
  throw new DataError(
    `exportfits: the image's ${what} is '${name}'. FITS needs one of ${Object.keys(table).join(', ')}.`,
  )
}

/** CASA needs a beam for every plane, so an empty one gets the largest. Those in `beamless` have pixels, and get NaN. */
export function fitsLayout(
  header: ImageHeader | SliceHeader,
  beams: readonly (Beam | null)[] | undefined,
  options: FitsOptions,
  warn: Warn,
  beamless: readonly number[] = [],
): FitsLayout {
  const code = known(STOKES, header.stokes, 'Stokes parameter')
  const stokes = { type: 'STOKES', length: 1, value: code, step: 1, pixel: 1, unit: '' }
  const isOnePlane = header.spectral.channels.length === 1
  const lacksSpectral = isOnePlane && header.absent?.includes('spectral')
  const dropsSpectral = lacksSpectral || (isOnePlane && options.dropdeg)
  const dropsStokes = options.dropdeg || options.dropstokes || header.absent?.includes('stokes')
  const spectral = dropsSpectral ? undefined : spectralAxis(header.spectral, options, warn)
  const others = [spectral, dropsStokes ? undefined : stokes].filter((axis) => !!axis)
  const own = 'offset' in header ? [] : axesOf(header)
  const isStokesLast = options.stokeslast || own.slice(0, own.indexOf('stokes') + 1).includes('spectral')
  const axes = [
    ...('offset' in header ? [offsetAxis(header)] : skyAxes(header)),
    ...(isStokesLast ? others : others.reverse()),
  ]

  const largest = largestBeam(beams ?? [])
  const planeBeams =
    largest && beams ? beams.map((beam, at) => beam ?? (beamless.includes(at) ? NO_BEAM : largest)) : []
  const beamsDiffer = planeBeams.some((beam) => !isSameBeam(beam, planeBeams[0]))
  const cards = [
    flagCard('SIMPLE', true),
    integerCard('BITPIX', -32),
    integerCard('NAXIS', axes.length),
    ...axes.map(({ length }, index) => integerCard(`NAXIS${index + 1}`, length)),
    flagCard('EXTEND', true),
    ...(beamsDiffer ? [flagCard('CASAMBM', true, 'The BEAMS table has a beam for each plane')] : beamCards(largest)),
    textCard('BTYPE', 'Intensity'),
    textCard('BUNIT', fitsUnit(header.unit)),
    ...('offset' in header
      ? []
      : [...known(SKY_CARDS, header.centre.frame, 'direction frame'), ...projectionCards(header)]),
    ...axes.flatMap(axisCards),
    ...(lacksSpectral ? [] : spectralCards(header.spectral, spectral, options)),
    ...observationCards(header.observation),
  ]
  return { cards, tail: beamsDiffer ? beamsTable(planeBeams) : Buffer.alloc(0) }
}

function projectionCards({ geometry: { cellX, cellY }, centre, projection, slant, rotation }: ImageHeader): string[] {
  const dec = degrees(centre.dec)
  const [lonpole, latpole] = isCylindrical(projection) ? [dec >= 0 ? 0 : 180, 90 - Math.abs(dec)] : [180, dec]
  const cards = [realCard('LONPOLE', lonpole), realCard('LATPOLE', latpole)]
  if (slant) cards.push(realCard('PV2_1', slant[0]), realCard('PV2_2', slant[1]))
  if (!rotation) return cards
  const [a, b, c, d] = rotation
  const matrix = { PC1_1: a, PC1_2: (b * cellY) / cellX, PC2_1: (c * cellX) / cellY, PC2_2: d }
  return [...cards, ...Object.entries(matrix).map(([keyword, value]) => realCard(keyword, value))]
}

function skyAxes({
  geometry: { nx, ny, cellX, cellY },
  centre,
  referencePixel: [x, y],
  projection = 'SIN',
}: ImageHeader): FitsAxis[] {
  const [across, up] = (centre.frame === 'GALACTIC' ? ['GLON-', 'GLAT-'] : ['RA---', 'DEC--']).map(
    (name) => name + projection,
  )
  return [
    { type: across, length: nx, value: longitude(centre.ra), step: -degrees(cellX), pixel: x + 1, unit: 'deg' },
    { type: up, length: ny, value: degrees(centre.dec), step: degrees(cellY), pixel: y + 1, unit: 'deg' },
  ]
}

function offsetAxis({ offset: { count, step, reference, unit } }: SliceHeader): FitsAxis {
  const size = parseQuantity(1, ['angle'], unit).value
  return { type: 'OFFSET', length: count, value: 0, step: step / size, pixel: reference + 1, unit }
}

const axisCards = ({ type, value, step, pixel, unit }: FitsAxis, index: number): string[] => [
  textCard(`CTYPE${index + 1}`, type),
  realCard(`CRVAL${index + 1}`, value),
  realCard(`CDELT${index + 1}`, step),
  realCard(`CRPIX${index + 1}`, pixel),
  textCard(`CUNIT${index + 1}`, unit),
]

function beamCards(beam: Beam | undefined): string[] {
  if (!beam) return []
  return [
    realCard('BMAJ', degrees(beam.major), 'deg'),
    realCard('BMIN', degrees(beam.minor), 'deg'),
    realCard('BPA', degrees(beam.angle), 'deg'),
  ]
}

function observationCards({ object, telescope, observer, time, site, pointing }: ObservationInfo): string[] {
  const microseconds = Math.round((time - MJD_OF_1970 * DAY_SECONDS) * 1e6)
  const seconds = Math.floor(microseconds / 1e6)
  const fraction = String(microseconds - seconds * 1e6).padStart(6, '0')
  const dateCards = [
    textCard('DATE-OBS', `${new Date(1000 * seconds).toISOString().slice(0, 19)}.${fraction}`),
    realCard('MJD-OBS', time / DAY_SECONDS),
    textCard('TIMESYS', 'UTC'),
  ]
  return [
    textCard('OBJECT', object),
    textCard('TELESCOP', telescope),
    textCard('OBSERVER', observer),
    ...(time === 0 ? [] : dateCards),
    realCard('OBSRA', longitude(pointing.ra)),
    realCard('OBSDEC', degrees(pointing.dec)),
    // A site at the centre of the Earth stands for an unknown one.
    ...(site.some((metres) => metres !== 0)
      ? site.map((metres, axis) => realCard(`OBSGEO-${'XYZ'[axis]}`, metres))
      : []),
  ]
}

const BEAM_COLUMNS = [
  ['BMAJ', '1E', 'arcsec'],
  ['BMIN', '1E', 'arcsec'],
  ['BPA', '1E', 'deg'],
  ['CHAN', '1J'],
  ['POL', '1J'],
]

function beamsTable(beams: readonly Beam[]): Buffer {
  const rowBytes = 4 * BEAM_COLUMNS.length
  const rows = Buffer.alloc(paddedSize(rowBytes * beams.length))
  for (const [plane, { major, minor, angle }] of beams.entries()) {
    rows.writeFloatBE(3600 * degrees(major), plane * rowBytes)
    rows.writeFloatBE(3600 * degrees(minor), plane * rowBytes + 4)
    rows.writeFloatBE(degrees(angle), plane * rowBytes + 8)
    rows.writeInt32BE(plane, plane * rowBytes + 12)
  }
  const shape = { BITPIX: 8, NAXIS: 2, NAXIS1: rowBytes, NAXIS2: beams.length, PCOUNT: 0, GCOUNT: 1 }
  const cards = [
    textCard('XTENSION', 'BINTABLE'),
    ...Object.entries(shape).map(([keyword, value]) => integerCard(keyword, value)),
    integerCard('TFIELDS', BEAM_COLUMNS.length),
    ...BEAM_COLUMNS.flatMap((column, index) =>
      column.map((text, part) => textCard(`${['TTYPE', 'TFORM', 'TUNIT'][part]}${index + 1}`, text)),
    ),
    textCard('EXTNAME', 'BEAMS'),
    integerCard('EXTVER', 1),
    integerCard('NCHAN', beams.length),
    integerCard('NPOL', 1),
  ]
  return Buffer.concat([headerBytes(cards, checksumOf(rows)), rows])
}
