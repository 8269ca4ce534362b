// A FITS image: the primary unit, or else the first extension that is an image.

import { everyPlane } from '../../image/files/beams.ts'
import {
  type AxisOrder,
  axisFields,
  checkOrder,
  type ImageContents,
  type ImageFile,
  type ImageOverrides,
  unusable,
} from '../../image/files/image-file.ts'
import type { SkyGrid } from '../../image/header.ts'
import { normalizeUnit } from '../../units/pixel-unit.ts'
import { ignoreWarnings, type Warn } from '../../warn.ts'
import type { ByteFile } from '../casacore/byte-file.ts'
import { readBeams } from './read-beams.ts'
import { readObservation, readStokes } from './read-details.ts'
import { type FitsHeader, type HeaderDataUnit, readUnits } from './read-header.ts'
import { planeReader } from './read-planes.ts'
import { readSky, skyAxesOf } from './read-sky.ts'
import { isSpectralType, readSpectral } from './read-spectral.ts'

function imageUnit(path: string, units: readonly HeaderDataUnit[]): HeaderDataUnit {
  const [primary] = units
  if (primary.header.flag('GROUPS')) throw unusable(path, 'it holds visibilities', 'Read it with readVis.')
  if (units.some(({ header }) => header.flag('ZIMAGE')) && primary.dataLength === 0) {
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

/** Miriad's pixels may shrink as 1/frequency. An image has one grid, which may misplace its edge by this many pixels. */
const MAX_CELL_DRIFT = 1

function checkCellScale(
  header: FitsHeader,
  { geometry, referencePixel: [x, y] }: SkyGrid,
  frequencies: readonly number[],
  axis = 0,
): void {
  if (header.text('CELLSCAL')?.toUpperCase() !== '1/F' || frequencies.length < 2) return
  const [first, last] = [frequencies[0], frequencies[frequencies.length - 1]]
  const reference = first + ((last - first) * ((header.number(`CRPIX${axis + 1}`) ?? 0) - 1)) / (frequencies.length - 1)
  const reach = Math.max(x, geometry.nx - 1 - x, y, geometry.ny - 1 - y)
  const drift = reach * Math.max(Math.abs(reference / first - 1), Math.abs(reference / last - 1))
  if (drift <= MAX_CELL_DRIFT) return
  throw unusable(
    header.path,
    `its pixels shrink with frequency (CELLSCAL = '1/F'), which moves its edge by ${drift.toFixed(1)} pixels`,
    "Give it one pixel size with Miriad's regrid options=noscale, or accept that error with readImage's cellscal: 'constant'.",
  )
}

export function openFitsImage(file: ByteFile): ImageFile {
  const units = readUnits(file)
  const unit = imageUnit(file.path, units)
  const order = orderOf(unit)
  const contents = (
    { restFrequency, beam, isCellConstant }: ImageOverrides = {},
    warn: Warn = ignoreWarnings,
  ): ImageContents => {
    const { header } = unit
    const grid = readSky(header, order, warn)
    const spectral = readSpectral(header, order, restFrequency, warn)
    const stokes = readStokes(header, order)
    const frequencies = spectral.channels.map(({ frequency }) => frequency)
    if (!isCellConstant) checkCellScale(header, grid, frequencies, order.spectral)
    const planes = { geometry: grid.geometry, frequencies, stokesCount: stokes.length }
    const absent = (['spectral', 'stokes'] as const).filter((axis) => order[axis] === undefined)
    return {
      header: {
        ...grid,
        spectral,
        unit: normalizeUnit(header.text('BUNIT') ?? ''),
        observation: readObservation(header, grid.centre),
        ...axisFields(order, absent),
      },
      stokes,
      beams: beam ? everyPlane(beam, frequencies.length, stokes.length) : readBeams(file, units, header, planes, warn),
    }
  }
  return { files: [file.path], contents, ...planeReader(file, unit, order), close: () => file.close() }
}
