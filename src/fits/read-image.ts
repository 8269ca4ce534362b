// A FITS image: the primary unit, or else the first extension that is an image.
import type { ByteFile } from '../casacore/byte-file.ts'
import {
  type AxisOrder,
  axisFields,
  brightnessUnit,
  checkOrder,
  type ImageContents,
  type ImageFile,
  unusable,
} from '../image/files/image-file.ts'
import { readBeams, readObservation, readStokes } from './read-details.ts'
import { type HeaderDataUnit, readUnits } from './read-header.ts'
import { planeReader } from './read-planes.ts'
import { readSky, skyAxesOf } from './read-sky.ts'
import { isSpectralType, readSpectral } from './read-spectral.ts'

function imageUnit(path: string, units: readonly HeaderDataUnit[]): HeaderDataUnit {
  const [primary] = units
  if (primary.header.cards.get('GROUPS') === true)
    throw unusable(path, 'it holds visibilities', 'Read it with readVis.')
  if (units.some(({ header }) => header.cards.get('ZIMAGE') === true) && primary.dataLength === 0) {
    throw unusable(path, 'it is compressed in tiles', 'Unpack it with funpack.')
  }
  const unit = units.find((one) => one.axes.length >= 2 && (one === primary || one.header.text('XTENSION') === 'IMAGE'))
  if (!unit) throw unusable(path, 'it holds no image of two axes or more', 'Give a map or a cube.')
  // An extension leaves what the whole file shares, such as the telescope, to the primary header.
  for (const [keyword, value] of primary.header.cards) {
    if (!unit.header.cards.has(keyword) && !['BSCALE', 'BZERO', 'BLANK'].includes(keyword))
      unit.header.cards.set(keyword, value)
  }
  return unit
}

/** A header may describe more axes than the data have. Those have one pixel. */
function orderOf({ header, axes }: HeaderDataUnit): AxisOrder {
  const shape = [...axes]
  while (header.text(`CTYPE${shape.length + 1}`)) shape.push(1)
  const types = shape.map((_, axis) => header.text(`CTYPE${axis + 1}`)?.toUpperCase() ?? '')
  const find = (isIt: (type: string) => boolean): number | undefined =>
    types.some(isIt) ? types.findIndex(isIt) : undefined
  const [x, y] = skyAxesOf(header.path, types)
  return checkOrder(
    header.path,
    { shape, x, y, spectral: find(isSpectralType), stokes: find((type) => type === 'STOKES') },
    types,
  )
}

export function openFitsImage(file: ByteFile): ImageFile {
  const units = readUnits(file)
  const unit = imageUnit(file.path, units)
  const order = orderOf(unit)
  const contents = (restFrequency?: number): ImageContents => {
    const { header } = unit
    const assumed: string[] = []
    const grid = readSky(header, order, assumed)
    const spectral = readSpectral(header, order, restFrequency, assumed)
    const stokes = readStokes(header, order)
    const absent = (['spectral', 'stokes'] as const).filter((axis) => order[axis] === undefined)
    return {
      header: {
        ...grid,
        spectral,
        unit: brightnessUnit(header.text('BUNIT') ?? ''),
        observation: readObservation(header, grid.centre),
        ...axisFields(order, absent),
      },
      stokes,
      beams: readBeams(file, units, header, spectral.channels.length, stokes.length),
      assumed,
    }
  }
  return { files: [file.path], contents, read: planeReader(file, unit, order), close: () => file.close() }
}
