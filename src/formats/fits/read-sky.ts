// The sky axes of a FITS image (Greisen & Calabretta 2002, A&A 395, 1061).

import { type AxisOrder, unusable } from '../../image/files/image-file.ts'
import { angleUnit, DEGREE, skyGridOf } from '../../image/files/sky-axes.ts'
import type { SkyGrid } from '../../image/header.ts'
import { cos, sin } from '../../kernels/math.ts'
import type { Warn } from '../../warn.ts'
import type { FitsHeader } from './read-header.ts'
import { describeSkySystem, skyFrameOf, skySystemOf } from './read-keywords.ts'

export function skyAxesOf(path: string, types: readonly string[]): [x: number, y: number] {
  for (const pair of [
    ['RA', 'DEC'],
    ['GLON', 'GLAT'],
  ]) {
    const [x, y] = pair.map((name) => types.findIndex((type) => type.split('-')[0].trim() === name))
    if (x >= 0 && y >= 0) return [x, y]
  }
  const listed = types.map((type) => `'${type}'`).join(', ')
  throw unusable(path, `its axes are ${listed}`, 'Give an image with the axes RA and DEC, or GLON and GLAT.')
}

const hasCards = (header: FitsHeader, pattern: RegExp): boolean =>
  [...header.cards.keys()].some((keyword) => pattern.test(keyword))

/** An element of a matrix is written PC1_2, PC01_02 or PC001002. Rows and columns count from 1. */
const elementPattern = (matrix: string, row: number | string, column: number | string): RegExp =>
  new RegExp(`^${matrix}(0?${row}_0?${column}|00${row}00${column})$`)

function elementOf(header: FitsHeader, matrix: string, row: number, column: number): number | undefined {
  const pattern = elementPattern(matrix, row, column)
  const keyword = [...header.cards.keys()].find((one) => pattern.test(one))
  return keyword === undefined ? undefined : header.number(keyword)
}

/** How far the coordinate of axis `row` moves, in its own unit, for a pixel along axis `column`. Both count from 0. */
export function stepOf(header: FitsHeader, row: number, column: number): number {
  const [i, j] = [row + 1, column + 1]
  const isInCd = hasCards(header, elementPattern('CD', i, '\\d+')) || hasCards(header, elementPattern('CD', '\\d+', i))
  if (isInCd && !hasCards(header, /^PC\d/)) return elementOf(header, 'CD', i, j) ?? 0
  return (header.number(`CDELT${i}`) ?? 1) * (elementOf(header, 'PC', i, j) ?? Number(i === j))
}

function stepsOf(header: FitsHeader, { x, y }: AxisOrder): [number, number, number, number] {
  const [a, b, c, d] = [stepOf(header, x, x), stepOf(header, x, y), stepOf(header, y, x), stepOf(header, y, y)]
  const angle = DEGREE * (header.number(`CROTA${y + 1}`) ?? 0)
  if (angle === 0 || hasCards(header, /^(PC|CD)\d/)) return [a, b, c, d]
  return [a * cos(angle), -d * sin(angle), a * sin(angle), d * cos(angle)]
}

function frameOf(header: FitsHeader, warn: Warn): string {
  const stated = skySystemOf(header)
  if (!stated.system && !stated.equinox) {
    warn('names no frame for its sky coordinates, so they are taken as ICRS.')
    return 'ICRS'
  }
  const frame = skyFrameOf(stated)
  if (frame) return frame
  const problem = `its sky coordinates are ${describeSkySystem(stated)}`
  throw unusable(header.path, problem, 'Regrid it to ICRS, J2000, B1950 or galactic coordinates.')
}

/**
 * Parameters 1 and 2 of the longitude axis move the projection's own origin, and 3 and 4 restate the pole. SCAMP uses
 * these keywords and more for a polynomial of distortion.
 */
function refuseMovedOrigin(header: FitsHeader, x: number, projection: string): void {
  const usualLatitude = /^(CAR|SFL|GLS)$/.test(projection) ? 0 : 90
  for (const keyword of header.cards.keys()) {
    const [, axis, place] = /^PV(\d+)_(\d+)$/.exec(keyword)?.map(Number) ?? []
    if (axis !== x + 1 || place === 0 || place === 3 || place === 4) continue
    const value = header.number(keyword)
    if (value === undefined || value === (place === 2 ? usualLatitude : 0)) continue
    const problem = `its ${keyword} is ${value}, which distorts or moves its ${projection} projection`
    throw unusable(header.path, problem, 'Regrid it to plain SIN or TAN.')
  }
}

export function readSky(header: FitsHeader, order: AxisOrder, warn: Warn): SkyGrid {
  const { path } = header
  const { shape, x, y } = order
  const type = header.text(`CTYPE${x + 1}`)?.toUpperCase() ?? ''
  const hasSize = (axis: number): boolean =>
    header.cards.has(`CDELT${axis + 1}`) || hasCards(header, elementPattern('(CD|PC)', axis + 1, '\\d+'))
  if (!hasSize(x) || !hasSize(y)) {
    throw unusable(path, 'it does not give the size of its pixels', 'Add CDELT to its header for both sky axes.')
  }
  for (const other of shape.keys()) {
    if (
      other === x ||
      other === y ||
      [x, y].every((axis) => !stepOf(header, axis, other) && !stepOf(header, other, axis))
    )
      continue
    throw unusable(path, `its matrix mixes axis ${other + 1} with the sky`, 'Regrid it so that its planes are flat.')
  }
  const projection = type.replace(/^[A-Z]+[- ]*/, '')
  refuseMovedOrigin(header, x, projection)
  const [unitX, unitY] = [x, y].map((axis) => angleUnit(path, header.text(`CUNIT${axis + 1}`)))
  const [a, b, c, d] = stepsOf(header, order)
  const angle = (keyword: string): number | undefined => {
    const degrees = header.number(keyword)
    return degrees === undefined ? undefined : degrees * DEGREE
  }
  return skyGridOf(path, {
    shape: [shape[x], shape[y]],
    centre: {
      frame: type.startsWith('GLON') ? 'GALACTIC' : frameOf(header, warn),
      ra: unitX * (header.number(`CRVAL${x + 1}`) ?? 0),
      dec: unitY * (header.number(`CRVAL${y + 1}`) ?? 0),
    },
    referencePixel: [(header.number(`CRPIX${x + 1}`) ?? 0) - 1, (header.number(`CRPIX${y + 1}`) ?? 0) - 1],
    steps: [unitX * a, unitX * b, unitY * c, unitY * d],
    projection,
    parameters: [1, 2].map((place) => header.number(`PV${y + 1}_${place}`) ?? header.number(`PROJP${place}`) ?? 0),
    pole: [angle(`PV${x + 1}_3`) ?? angle('LONPOLE'), angle(`PV${x + 1}_4`) ?? angle('LATPOLE')],
  })
}
