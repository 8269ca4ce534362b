// A plane from one grid of the sky onto another.

import { divided } from '../kernels/divide.ts'
import { doubles, floats, integers, scoped } from '../kernels/heap.ts'
import { kernel } from '../kernels/instance.ts'
import { hypot } from '../kernels/math.ts'
import { pixelMapping } from '../sky/projection.ts'
import type { Geometry, SkyGrid } from './header.ts'
import { findRow, type Mapping } from './regrid-mapping.ts'

const placesOfPositions = kernel('placesOfPositions')
const sampleRows = divided('sampleRows')

export type Interpolation = 'nearest' | 'linear' | 'cubic'
/** CASA's three, or the polynomial through 8 x 8 pixels, which keeps the peak of a beam 4 pixels across to 0.2 %. */
export type SkyInterpolation = Interpolation | 'lagrange'

/** Grids that agree to this part of a pixel are one: a FITS header rounds its numbers. */
const SAME_GRID = 1e-3

/** Only what places the pixels, so that nothing else reaches a key. */
export function gridOf({ geometry, centre, referencePixel, projection, slant, rotation }: SkyGrid): SkyGrid {
  return {
    geometry,
    centre,
    referencePixel,
    ...(projection && { projection }),
    ...(slant && { slant }),
    ...(rotation && { rotation }),
  }
}

/** Whether each pixel of one lies on the same pixel of the other. */
export function isSameGrid(first: SkyGrid, second: SkyGrid): boolean {
  const { nx, ny } = first.geometry
  if (JSON.stringify(gridOf(first)) === JSON.stringify(gridOf(second))) return true
  const find = pixelMapping(first, second)
  if (nx !== second.geometry.nx || ny !== second.geometry.ny) return false
  const agrees = (x: number, y: number): boolean => {
    const [foundX, foundY] = find(x, y)
    return hypot(foundX - x, foundY - y) <= SAME_GRID
  }
  return [0, 0.5, 1].every((across) => [0, 0.5, 1].every((up) => agrees(across * nx - 0.5, up * ny - 0.5)))
}

/** How a plane is read between its pixels. */
export interface SkySampling {
  readonly method: SkyInterpolation
  /** Whether the slope of the outermost pixels is carried on for up to a pixel beyond them, as CASA's imregrid does. */
  readonly extrapolates?: boolean
  /** Whether places may be interpolated between those of other pixels, where that is good to 1e-7 of a pixel. */
  readonly decimates?: boolean
}

/** A place along an axis, moved onto a pixel where it should be; NaN if it is off the axis. */
export const placeAlong = (place: number, length: number, { method, extrapolates = false }: SkySampling): number =>
  kernel('placeAlong')(place, length, Number(method === 'nearest'), Number(extrapolates))

/** Where each of nx by ny pixels lies in `from`, as `samplePlane` takes it. */
export function samplingPlaces(
  from: Geometry,
  { nx, ny }: Pick<Geometry, 'nx' | 'ny'>,
  find: Mapping,
  { method, extrapolates = false, decimates }: SkySampling,
): Int32Array {
  const places = integers(3 * nx * ny)
  const rules = [Number(method === 'nearest'), Number(extrapolates)] as const
  scoped(() => {
    const positions = doubles(2 * nx)
    for (let y = 0; y < ny; y++) {
      findRow(find, 0, y, positions, decimates)
      placesOfPositions(places.subarray(3 * nx * y), positions, nx, from.nx, from.ny, ...rules)
    }
  })
  return places
}

/** Whether a plane holds only 0, 1 and blanks. Its edges are sharp, so anything finer than linear interpolation rings. */
export function isMask(pixels: Float32Array): boolean {
  for (let at = 0; at < pixels.length; at++) if (pixels[at] && pixels[at] !== 1) return false
  return true
}

export const methodFor = (method: SkyInterpolation, ofMask: boolean): SkyInterpolation =>
  method === 'lagrange' && ofMask ? 'linear' : method

const TAPS: Readonly<Record<SkyInterpolation, number>> = { nearest: 2, linear: 2, cubic: 4, lagrange: 8 }

/** `into` has rows of `width` pixels. */
export function samplePlane(
  pixels: Float32Array,
  { nx, ny }: Geometry,
  places: Int32Array,
  method: SkyInterpolation,
  into: Float32Array,
  width = into.length,
): void {
  const load = { items: into.length / width, nanoseconds: 2 * TAPS[method] * width, workspaceBytes: 64 * 32 }
  sampleRows(load, pixels, nx, ny, TAPS[method], places, width, into)
}

/**
 * Moves each pixel's flux onto another grid. A pixel is cut into pieces no larger than the new ones, and each piece is
 * shared among the four pixels around it, which keeps both the flux and its centre. Blanks count as zero.
 */
export function depositFlux(pixels: Float32Array, from: SkyGrid, to: SkyGrid): Float32Array {
  const { nx, ny } = to.geometry
  const sums = new Float64Array(nx * ny)
  const find = pixelMapping(from, to)
  const cell = Math.min(to.geometry.cellX, to.geometry.cellY)
  const [columns, rows] = [from.geometry.cellX, from.geometry.cellY].map(
    (size) => Math.ceil(size / cell - SAME_GRID) || 1,
  )
  const put = (x: number, y: number, flux: number): void => {
    if (x >= 0 && x < nx && y >= 0 && y < ny) sums[y * nx + x] += flux
  }
  const share = (found: readonly number[], flux: number): void => {
    const [x, y] = found.map((place) => (Math.abs(place - Math.round(place)) < SAME_GRID ? Math.round(place) : place))
    const [left, low] = [Math.floor(x), Math.floor(y)]
    const [across, up] = [x - left, y - low]
    put(left, low, flux * (1 - across) * (1 - up))
    put(left + 1, low, flux * across * (1 - up))
    put(left, low + 1, flux * (1 - across) * up)
    put(left + 1, low + 1, flux * across * up)
  }
  const reach = 2 * Math.max(columns, rows)
  for (let index = 0; index < pixels.length; index++) {
    if (!pixels[index]) continue
    const [x, y] = [index % from.geometry.nx, Math.floor(index / from.geometry.nx)]
    const [middleX, middleY] = find(x, y)
    if (!(middleX > -reach && middleX < nx + reach && middleY > -reach && middleY < ny + reach)) continue
    for (let row = 0; row < rows; row++) {
      for (let column = 0; column < columns; column++) {
        share(find(x + (column + 0.5) / columns - 0.5, y + (row + 0.5) / rows - 0.5), pixels[index] / (columns * rows))
      }
    }
  }
  const result = floats(sums.length)
  result.set(sums)
  return result
}
