// Moves a plane, and a header, from one grid of the sky to another.

import { floats, scoped } from '../kernels/heap.ts'
import { Slot } from '../kernels/slot.ts'
import { pixelMapping } from '../sky/projection.ts'
import type { ImageHeader, SkyGrid } from './header.ts'
import { pixelCorners, shareByArea } from './regrid-area.ts'
import type { Mapping } from './regrid-mapping.ts'
import { gridOf, type SkySampling, samplePlane, samplingPlaces } from './regrid-sky.ts'

/** The planes of a cube share their places, which take far longer to find than to use. */
const lastPlaces = new Slot<Int32Array>()

const lastCorners = new Slot<Float64Array>()

/** From one grid of the sky to another. */
export interface SkyChange extends SkySampling {
  readonly from: SkyGrid
  readonly to: SkyGrid
  /** Whether the plane is stretched to fill `to`, whatever their coordinates. */
  readonly stretches?: boolean
  /** Whether each pixel's value is shared among those that it overlaps. Sampling then only finds the blanks. */
  readonly sharesFlux?: boolean
}

/** Finds a pixel of one grid in another. */
function mappingOf(grid: SkyGrid, other: SkyGrid, { stretches }: SkyChange): Mapping {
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
    const key = JSON.stringify(change)
    const places = lastPlaces.get(key, () =>
      samplingPlaces(from, to, mappingOf(change.to, change.from, change), change),
    )
    samplePlane(pixels, from, places, method, into, to.nx)
    if (!change.sharesFlux) return
    const corners = lastCorners.get(key, () =>
      pixelCorners(from, mappingOf(change.from, change.to, change), change.decimates),
    )
    shareByArea(pixels, from, corners, into, to)
  })
  return into
}

/** An image's own header, on another grid and with the channels of `onto`. */
export function regriddedHeader(
  own: ImageHeader,
  grid: SkyGrid,
  onto: Pick<ImageHeader, 'spectral' | 'absent'>,
): ImageHeader {
  const { stokes, unit, observation, order, absent: lacked = [] } = own
  const absent = [
    ...(onto.absent ?? []).filter((axis) => axis === 'spectral'),
    ...lacked.filter((axis) => axis === 'stokes'),
  ]
  return {
    ...gridOf(grid),
    spectral: onto.spectral,
    stokes,
    unit,
    observation,
    ...(absent.length > 0 && { absent }),
    ...(order && { order }),
  }
}
