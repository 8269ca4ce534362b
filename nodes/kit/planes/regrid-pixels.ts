// The pixels of the views that regridding makes.
import { contentHash } from '../../../graph/core/keys.ts'
import { declareVersion } from '../../../graph/core/stage.ts'
import type { Geometry, SkyGrid } from '../../../src/image/header.ts'
import { pixelCorners, shareByArea } from '../../../src/image/regrid-area.ts'
import { type Mapping, type Sampling, samplePlane, samplingPlaces } from '../../../src/image/regrid-sky.ts'
import { floats, scoped } from '../../../src/kernels/heap.ts'
import { kernel } from '../../../src/kernels/instance.ts'
import { Slot } from '../../../src/kernels/slot.ts'
import { pixelMapping } from '../../../src/sky/projection.ts'
import type { Plane } from './image.ts'

declareVersion('regridded', 2)

type Read = (plane: Plane, geometry: Geometry) => Float32Array

/** The planes of a cube share their places, which take far longer to find than to use. */
const lastPlaces = new Slot<Int32Array>()
const lastCorners = new Slot<Float64Array>()

/** From one grid of the sky to another. */
export interface SkyChange extends Sampling {
  readonly from: SkyGrid
  readonly to: SkyGrid
  /** Whether the plane is stretched to fill `to`, whatever their coordinates. */
  readonly stretches?: boolean
  /** Whether each pixel's value is shared among those that it overlaps. Sampling then only finds the blanks. */
  readonly sharesFlux?: boolean
}

/** Finds a pixel of one grid in another. */
function mappingOf(grid: SkyGrid, other: SkyGrid, stretches?: boolean): Mapping {
  if (!stretches) return pixelMapping(grid, other)
  const [{ nx, ny }, size] = [grid.geometry, other.geometry]
  return (x, y) => [((x + 0.5) * size.nx) / nx - 0.5, ((y + 0.5) * size.ny) / ny - 0.5]
}

/** `read` gives the pixels on the old grid. `method` may be another that reads at the same places. */
export function changeSky(change: SkyChange, read: () => Float32Array, method = change.method): Float32Array {
  const [from, to] = [change.from.geometry, change.to.geometry]
  const into = floats(to.nx * to.ny)
  scoped(() => {
    const pixels = read()
    const key = contentHash(change)
    const places = lastPlaces.get(key, () =>
      samplingPlaces(from, to, mappingOf(change.to, change.from, change.stretches), change),
    )
    samplePlane(pixels, from, places, method, into)
    if (!change.sharesFlux) return
    const corners = lastCorners.get(key, () => pixelCorners(from, mappingOf(change.from, change.to, change.stretches)))
    shareByArea(pixels, from, corners, into, to)
  })
  return into
}

export const readRegridded = (
  { of, from, to, method }: Extract<Plane, { kind: 'regridded' }>,
  read: Read,
): Float32Array => changeSky({ from, to, method }, () => read(of, from.geometry))

export function readBlended(
  { of, next, share }: Extract<Plane, { kind: 'blended' }>,
  geometry: Geometry,
  read: Read,
): Float32Array {
  const pixels = read(of, geometry)
  scoped(() => kernel('blendPlanes')(pixels, read(next, geometry), pixels.length, share))
  return pixels
}
