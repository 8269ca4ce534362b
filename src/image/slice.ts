// A strip across the sky, and a plane's mean across it at each step along it.

import { floats, scoped } from '../kernels/heap.ts'
import { atan2, cos, hypot, sin } from '../kernels/math.ts'
import type { Direction } from '../sky/direction.ts'
import { toDirection } from '../sky/projection.ts'
import { add, directionOf, dot, localAxes, scale, unitVector } from '../sky/vectors.ts'
import { BLANK_BITS, type Geometry, type ImageHeader, type SkyGrid } from './header.ts'
import { isMask, methodFor, type SkyInterpolation, samplePlane, samplingPlaces } from './regrid-sky.ts'

export type SlicePoint = readonly [x: number, y: number]

/** The sample i along the strip and j across it, from its middle line, lies at first + i along + j across. */
export interface Strip {
  readonly first: SlicePoint
  readonly along: SlicePoint
  readonly across: SlicePoint
  readonly count: number
  /** The column of offset 0, which need not be a whole one. */
  readonly reference: number
  /** An odd number of samples. */
  readonly width: number
}

/** All of a position-velocity diagram but its pixels and beams. Angles are in radians. */
export interface SliceHeader extends Pick<ImageHeader, 'spectral' | 'stokes' | 'unit' | 'observation' | 'absent'> {
  /** The column i lies at the offset (i - reference) x step. `unit` is the one to show it in. */
  readonly offset: { readonly count: number; readonly step: number; readonly reference: number; readonly unit: string }
  /** Where it lies on the sky: its first and last columns, and that of offset 0. */
  readonly path: {
    readonly start: Direction
    readonly end: Direction
    readonly centre: Direction
    /** Of the start, east of north as seen from the centre. */
    readonly angle: number
    readonly width: number
  }
}

/** A line within this angle of the x axis is read along a row. */
const LEVEL = (0.001 * Math.PI) / 180
/** So that rounding does not decide which way a half goes. */
const TIE = 1e-7

const nearestWhole = (value: number): number => Math.floor(value + 0.5 + TIE)

/**
 * The point about which CASA turns the image: where the line crosses the row below its midpoint, or else the midpoint.
 * Its tests compare an end's x with the same end's y. They decide where the samples fall, so they are followed here.
 */
function pivotOf([startX, startY]: SlicePoint, [endX, endY]: SlicePoint): SlicePoint {
  const middle: SlicePoint = [(startX + endX) / 2, (startY + endY) / 2]
  const row = Math.floor(middle[1])
  if (Math.abs(endY - endX) <= 1 || middle[1] - row <= 1e-8 * row) return middle
  const x = startX + ((endX - startX) * (row - startY)) / (endY - startY)
  return x >= Math.min(startX, startY) && x <= Math.max(startX, startY) ? [x, row] : middle
}

/** Square to the line on the sky, even if the pixels are not square. */
function acrossOf([x, y]: SlicePoint, { cellX, cellY }: Geometry): SlicePoint {
  const step = hypot(x * cellX, y * cellY)
  return [(-y * cellY) / step, (x * cellX * cellX) / (step * cellY)]
}

/** Samples a pixel apart on the line itself, from `start`. Offset 0 is halfway between the ends. */
export function stripBetween(start: SlicePoint, end: SlicePoint, width: number, geometry: Geometry): Strip {
  const [run, rise] = [end[0] - start[0], end[1] - start[1]]
  const length = hypot(run, rise)
  const along: SlicePoint = [run / length, rise / length]
  const across = acrossOf(along, geometry)
  return { first: start, along, across, count: nearestWhole(length) + 1, reference: length / 2, width }
}

/** CASA's samples: the whole pixels nearest to the line, in an image that is turned to lay the line along x. */
export function snappedStrip(start: SlicePoint, end: SlicePoint, width: number, geometry: Geometry): Strip {
  const [run, rise] = [end[0] - start[0], end[1] - start[1]]
  const isLevel = Math.abs(atan2(rise, run)) <= LEVEL
  const length = isLevel ? run : hypot(run, rise)
  const along: SlicePoint = isLevel ? [1, 0] : [run / length, rise / length]
  const [x, y] = isLevel ? start : pivotOf(start, end)
  const turnedStart = x + (start[0] - x) * along[0] + (start[1] - y) * along[1]
  const [ahead, aside] = [nearestWhole(turnedStart) - x, nearestWhole(y) - y]
  const count = nearestWhole(turnedStart + length) - nearestWhole(turnedStart) + 1
  return {
    first: [x + ahead * along[0] - aside * along[1], y + ahead * along[1] + aside * along[0]],
    along,
    across: acrossOf(along, geometry),
    count,
    reference: (count - 1) >> 1,
    width,
  }
}

/** The strip, moved by the fraction of a pixel that puts its offset 0 on a place. */
export function centredOn(strip: Strip, [x, y]: SlicePoint): Strip {
  const column = strip.reference
  return { ...strip, first: [x - column * strip.along[0], y - column * strip.along[1]] }
}

export const placeIn = ({ first, along, across }: Strip, column: number, row: number): SlicePoint => [
  first[0] + column * along[0] + row * across[0],
  first[1] + column * along[1] + row * across[1],
]

/** The direction at a distance from another, towards an angle east of north. */
export function directionFrom(centre: Direction, distance: number, angle: number): Direction {
  const [east, north, outward] = localAxes(centre)
  const heading = add(scale(north, cos(angle)), east, sin(angle))
  return directionOf(add(scale(outward, cos(distance)), heading, sin(distance)), centre.frame)
}

/** The opposite of `directionFrom`. */
function bearingOf(centre: Direction, other: Direction): { distance: number; angle: number } {
  const [east, north, outward] = localAxes(centre).map((axis) => dot(axis, unitVector(other)))
  return { distance: atan2(hypot(east, north), outward), angle: atan2(east, north) }
}

export function sliceAxes(strip: Strip, grid: SkyGrid, unit: string): Pick<SliceHeader, 'offset' | 'path'> {
  const { count, reference, width } = strip
  const at = (column: number): Direction => toDirection(grid, ...placeIn(strip, column, 0))
  const [start, centre, end] = [0, reference, count - 1].map(at)
  const { angle } = bearingOf(centre, at(-1))
  return {
    offset: { count, step: bearingOf(start, at(count)).distance / count, reference, unit },
    path: { start, end, centre, angle, width: width * grid.geometry.cellX },
  }
}

/** The mean across the strip of the samples that are not blank, for each step along it. */
export function slicePlane(
  pixels: Float32Array,
  geometry: Geometry,
  strip: Strip,
  method: SkyInterpolation,
): Float32Array {
  const { count, width } = strip
  const means = floats(count)
  const bits = new Int32Array(means.buffer, means.byteOffset, count)
  scoped(() => {
    const find = (row: number, column: number): SlicePoint => placeIn(strip, column, row - (width >> 1))
    const places = samplingPlaces(geometry, { nx: width, ny: count }, find, { method, extrapolates: true })
    const samples = floats(width * count)
    samplePlane(pixels, geometry, places, methodFor(method, isMask(pixels)), samples)
    for (let column = 0; column < count; column++) {
      const good = samples.subarray(column * width, (column + 1) * width).filter((value) => !Number.isNaN(value))
      means[column] = good.reduce((sum, value) => sum + value, 0) / good.length
      if (Number.isNaN(means[column])) bits[column] = BLANK_BITS
    }
  })
  return means
}
