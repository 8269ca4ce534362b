// What the keywords of a CASA image say. Its coordinates are numbered records, such as direction0 and spectral2, and
// pixelmap0 and so on give the axes of each.

import { everyPlane, statedBeam } from '../../image/files/beams.ts'
import {
  type AxisOrder,
  axisFields,
  checkOrder,
  type ImageContents,
  type ImageOverrides,
  unusable,
} from '../../image/files/image-file.ts'
import { angleUnit, DEGREE, skyGridOf } from '../../image/files/sky-axes.ts'
import { channelsOf, HERTZ, lackedAxis } from '../../image/files/spectral-axis.ts'
import type { Beam, Geometry, ObservationInfo, SkyGrid } from '../../image/header.ts'
import { lastAtMost } from '../../lists.ts'
import type { Direction } from '../../sky/direction.ts'
import type { Channel, FrequencyFrame, SpectralAxis } from '../../sky/spectral/axis.ts'
import { DAY_SECONDS } from '../../sky/time.ts'
import { scale, unitVector } from '../../sky/vectors.ts'
import { normalizeUnit } from '../../units/pixel-unit.ts'
import type { Warn } from '../../warn.ts'
import { damaged } from './byte-file.ts'
import { FREQUENCY_CODES } from './measures.ts'
import { numbersOf, recordOf, stringsOf, type TableKeywords } from './record.ts'
import type { AxisLengths } from './values.ts'

const OPTICAL_DOPPLER = 1

interface Coordinate {
  readonly fields: TableKeywords
  /** The image's axis for each of this coordinate's, or -1 for an axis that has been dropped. */
  readonly axes: readonly number[]
  /** For a dropped axis, the pixel at which the image was cut. */
  readonly place: number
}

function coordinate(coords: TableKeywords, kind: string): Coordinate | undefined {
  const name = [...coords.keys()].find((key) => key.replace(/\d+$/, '') === kind)
  if (!name) return undefined
  const number = name.slice(kind.length)
  const [place = 0] = numbersOf(coords, `pixelreplace${number}`)
  return { fields: recordOf(coords, name), axes: numbersOf(coords, `pixelmap${number}`), place }
}

export function orderOf(path: string, coords: TableKeywords, shape: AxisLengths): AxisOrder {
  const axesOf = (kind: string): readonly number[] => coordinate(coords, kind)?.axes.filter((axis) => axis >= 0) ?? []
  const [[x, y], [spectral], [stokes]] = ['direction', 'spectral', 'stokes'].map(axesOf)
  if (y === undefined) throw unusable(path, 'it does not have two sky axes', 'Give a map or a cube.')
  if (Math.max(x, y, spectral ?? 0, stokes ?? 0) >= shape.length)
    throw damaged(path, 'it has fewer axes than coordinates')
  return checkOrder(
    path,
    { shape, x, y, spectral, stokes },
    shape.map(() => 'linear'),
  )
}

function skyOf(path: string, { fields }: Coordinate, { shape, x, y }: AxisOrder): SkyGrid {
  const [unitX, unitY] = stringsOf(fields, 'units').map((unit) => angleUnit(path, unit))
  const [value, pixel, step, matrix] = ['crval', 'crpix', 'cdelt', 'pc'].map((name) => numbersOf(fields, name))
  const [stepX, stepY] = [unitX * step[0], unitY * step[1]]
  // 999 stands for the default.
  const pole = (name: string): number | undefined =>
    numbersOf(fields, name)
      .filter((angle) => angle !== 999)
      .map((angle) => angle * DEGREE)[0]
  return skyGridOf(path, {
    shape: [shape[x], shape[y]],
    centre: { frame: stringsOf(fields, 'system')[0], ra: unitX * value[0], dec: unitY * value[1] },
    referencePixel: [pixel[0], pixel[1]],
    steps: [stepX * matrix[0], stepX * matrix[1], stepY * matrix[2], stepY * matrix[3]],
    projection: stringsOf(fields, 'projection')[0],
    parameters: numbersOf(fields, 'projection_parameters'),
    pole: [pole('longpole'), pole('latpole')],
  })
}

/** The channel at a pixel, from a table of frequencies if there is one, and else from a step. */
function channelRule(fields: TableKeywords, hertz: number): (pixel: number) => Channel {
  const axis = recordOf(fields, fields.has('tabular') ? 'tabular' : 'wcs')
  const [pixels, values] = [numbersOf(axis, 'pixelvalues'), numbersOf(axis, 'worldvalues')]
  const [value, reference, step, factor] = ['crval', 'crpix', 'cdelt', 'pc'].map((name) => numbersOf(axis, name)[0])
  if (pixels.length < 2) {
    return (pixel) => ({
      frequency: hertz * (value + (pixel - reference) * step * factor),
      width: hertz * step * factor,
    })
  }
  const at = (pixel: number): number => {
    const low = Math.min(Math.max(lastAtMost(pixels, pixel), 0), pixels.length - 2)
    return (
      hertz *
      (values[low] + ((pixel - pixels[low]) * (values[low + 1] - values[low])) / (pixels[low + 1] - pixels[low]))
    )
  }
  return (pixel) => ({ frequency: at(pixel), width: at(pixel + 0.5) - at(pixel - 0.5) })
}

function spectralOf(path: string, found: Coordinate | undefined, order: AxisOrder, givenRest?: number): SpectralAxis {
  if (!found) return lackedAxis('Undefined', givenRest)
  const { fields, place } = found
  const [unit = 'Hz'] = stringsOf(fields, 'unit')
  const hertz = HERTZ.get(unit.toLowerCase())
  if (!hertz) throw unusable(path, `its frequencies are in '${unit}'`, 'Write them in Hz.')
  const [system] = stringsOf(fields, 'system')
  const restFrequency = givenRest ?? hertz * numbersOf(fields, 'restfreq')[0]
  const rule = channelRule(fields, hertz)
  return {
    frame: Object.values(FREQUENCY_CODES).includes(system) ? (system as FrequencyFrame) : 'Undefined',
    channels:
      order.spectral === undefined
        ? channelsOf(path, 1, () => rule(place))
        : channelsOf(path, order.shape[order.spectral], rule),
    ...(restFrequency > 0 && { restFrequency }),
    veltype: numbersOf(fields, 'velType')[0] === OPTICAL_DOPPLER ? 'optical' : 'radio',
  }
}

const amountOf = (fields: TableKeywords, name: string): number => numbersOf(recordOf(fields, name), 'value')[0] ?? 0

function beamOf(path: string, fields: TableKeywords, geometry: Geometry): Beam | null {
  const [major, minor, angle] = ['major', 'minor', 'positionangle'].map(
    (name) => amountOf(fields, name) * angleUnit(path, stringsOf(recordOf(fields, name), 'unit')[0]),
  )
  return statedBeam(major, minor, angle, geometry)
}

function beamsOf(
  path: string,
  info: TableKeywords,
  geometry: Geometry,
  channels: number,
  stokesCount: number,
): ImageContents['beams'] {
  const single = beamOf(path, recordOf(info, 'restoringbeam'), geometry)
  if (single) return everyPlane(single, channels, stokesCount)
  const table = recordOf(info, 'perplanebeams')
  if (table.size === 0) return undefined
  const [[listedChannels], [listedStokes]] = [numbersOf(table, 'nChannels'), numbersOf(table, 'nStokes')]
  return Array.from({ length: stokesCount }, (_, stokes) =>
    Array.from({ length: channels }, (_, channel) =>
      beamOf(
        path,
        recordOf(table, `*${(listedStokes > 1 ? stokes * listedChannels : 0) + (listedChannels > 1 ? channel : 0)}`),
        geometry,
      ),
    ),
  )
}

function observationOf(coords: TableKeywords, info: TableKeywords, centre: Direction): ObservationInfo {
  const position = recordOf(coords, 'telescopeposition')
  const pointing = recordOf(coords, 'pointingcenter')
  const [ra, dec] = numbersOf(pointing, 'value')
  const isGeocentric = stringsOf(position, 'refer')[0] === 'ITRF'
  const toSite = unitVector({ ra: amountOf(position, 'm0'), dec: amountOf(position, 'm1') })
  return {
    object: stringsOf(info, 'objectname')[0] ?? '',
    telescope: stringsOf(coords, 'telescope')[0] ?? '',
    observer: stringsOf(coords, 'observer')[0] ?? '',
    time: DAY_SECONDS * amountOf(recordOf(coords, 'obsdate'), 'm0'),
    site: isGeocentric ? scale(toSite, amountOf(position, 'm2')) : [0, 0, 0],
    pointing: dec === undefined || numbersOf(pointing, 'initial')[0] ? centre : { ...centre, ra, dec },
  }
}

export function contentsOf(
  path: string,
  keywords: TableKeywords,
  order: AxisOrder,
  { restFrequency, beam }: ImageOverrides,
  warn: Warn,
): ImageContents {
  const [coords, info] = [recordOf(keywords, 'coords'), recordOf(keywords, 'imageinfo')]
  const [sky, frequencies, polarisation] = ['direction', 'spectral', 'stokes'].map((kind) => coordinate(coords, kind))
  const grid = skyOf(path, sky as Coordinate, order)
  const spectral = spectralOf(path, frequencies, order, restFrequency)
  const names = polarisation ? stringsOf(polarisation.fields, 'stokes') : ['I']
  const stokes =
    order.stokes === undefined ? [names[polarisation?.place ?? 0] ?? 'I'] : names.slice(0, order.shape[order.stokes])
  const absent = (['spectral', 'stokes'] as const).filter((axis) => !(axis === 'spectral' ? frequencies : polarisation))
  const shown = frequencies && stringsOf(recordOf(frequencies.fields, 'conversion'), 'system')[0]
  if (shown && shown !== spectral.frame) {
    warn(`is read in the frame ${spectral.frame} that it is stored in, though CASA shows it in ${shown}.`)
  }
  return {
    header: {
      ...grid,
      spectral,
      unit: normalizeUnit(stringsOf(keywords, 'units')[0] ?? ''),
      observation: observationOf(coords, info, grid.centre),
      ...axisFields(order, absent),
    },
    stokes,
    beams: beam
      ? everyPlane(beam, spectral.channels.length, stokes.length)
      : beamsOf(path, info, grid.geometry, spectral.channels.length, stokes.length),
  }
}
