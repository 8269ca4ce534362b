// How one grid lies on another: whether they meet, how far north turns between them, and the grid in a new frame.
import { atan2 } from '../kernels/math.ts'
import type { Direction } from '../sky/direction.ts'
import { frameConversion } from '../sky/map-frames.ts'
import { pixelMapping, toDirection } from '../sky/projection.ts'
import { add, directionOf, dot, localAxes, unitVector } from '../sky/vectors.ts'
import type { Beam, Geometry, SkyGrid } from './header.ts'
import { placeAlong, type SkyInterpolation } from './regrid-sky.ts'

/** In radians: short enough to follow the meridian, and long enough to keep ten digits. */
const NORTHWARD_STEP = 1e-6

const middlePixel = ({ nx, ny }: Geometry): [x: number, y: number] => [nx >> 1, ny >> 1]

/** The direction of the middle pixel, or of the reference pixel if that lies off the sky. */
function middleOf(grid: SkyGrid, frame: string): Direction {
  const middle = toDirection(grid, ...middlePixel(grid.geometry))
  const found = Number.isNaN(middle.dec) ? grid.centre : middle
  return directionOf(frameConversion(found.frame, frame)(unitVector(found)), frame)
}

const areaOf = ({ geometry: { nx, ny, cellX, cellY } }: SkyGrid): number => nx * ny * cellX * cellY

/** Beams with their angles counted from the north of `to`, as it is in the middle of the smaller grid. */
export function turnBeams(beams: readonly (Beam | null)[], from: SkyGrid, to: SkyGrid): readonly (Beam | null)[] {
  const [oldFrame, frame] = [from.centre.frame, to.centre.frame]
  if (oldFrame === frame) return beams
  const convert = frameConversion(oldFrame, frame)
  const [, oldNorth, outward] = localAxes(middleOf(areaOf(from) <= areaOf(to) ? from : to, oldFrame))
  const [east, north] = localAxes(directionOf(convert(outward), frame))
  const step = add(convert(add(outward, oldNorth, NORTHWARD_STEP)), convert(outward), -1)
  const turn = atan2(dot(step, east), dot(step, north))
  const turned = (angle: number): number => angle + turn - Math.PI * Math.round((angle + turn) / Math.PI)
  return beams.map((beam) => beam && { ...beam, angle: turned(beam.angle) })
}

/** Where the outermost pixels of one grid, and its middle one, lie in another. */
function rimIn(grid: SkyGrid, other: SkyGrid): [x: number, y: number][] {
  const { nx, ny } = grid.geometry
  const find = pixelMapping(grid, other)
  const places = [find(...middlePixel(grid.geometry))]
  for (let x = 0; x < nx; x++) places.push(find(x, 0), find(x, ny - 1))
  for (let y = 0; y < ny; y++) places.push(find(0, y), find(nx - 1, y))
  return places.filter(([x, y]) => Number.isFinite(x + y))
}

export function gridsOverlap(first: SkyGrid, second: SkyGrid): boolean {
  const reaches = (grid: SkyGrid, other: SkyGrid): boolean =>
    rimIn(grid, other).some(([x, y]) => x > -1 && x < other.geometry.nx && y > -1 && y < other.geometry.ny)
  return reaches(first, second) || reaches(second, first)
}

/** The smallest grid in another frame, with north up and the same cell and middle pixel, that holds all of this one. */
export function gridInFrame(from: SkyGrid, frame: string, method: SkyInterpolation): SkyGrid {
  const { geometry, projection } = from
  const centred: SkyGrid = {
    geometry,
    centre: middleOf(from, frame),
    referencePixel: [0, 0],
    ...(projection && { projection }),
  }
  const [low, high] = [
    [0, 0],
    [0, 0],
  ]
  for (const place of rimIn(from, centred)) {
    for (const axis of [0, 1]) {
      low[axis] = Math.min(low[axis], Math.floor(place[axis]) - 1)
      high[axis] = Math.max(high[axis], Math.ceil(place[axis]) + 1)
    }
  }
  const find = pixelMapping(centred, from)
  const isEmpty = (axis: number, line: number): boolean => {
    for (let along = low[1 - axis]; along <= high[1 - axis]; along++) {
      const [x, y] = axis === 0 ? find(line, along) : find(along, line)
      if (placeAlong(x, geometry.nx, { method }) + placeAlong(y, geometry.ny, { method }) >= 0) return false
    }
    return true
  }
  for (const axis of [0, 1]) {
    while (low[axis] < 0 && isEmpty(axis, low[axis])) low[axis]++
    while (high[axis] > 0 && isEmpty(axis, high[axis])) high[axis]--
  }
  return {
    ...centred,
    geometry: { ...geometry, nx: high[0] - low[0] + 1, ny: high[1] - low[1] + 1 },
    referencePixel: [0 - low[0], 0 - low[1]],
  }
}
