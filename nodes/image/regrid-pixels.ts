// The pixels of the views that regridding makes.
import { contentHash } from '../../graph/keys.ts'
import { declareVersion } from '../../graph/stage.ts'
import type { Geometry } from '../../src/image/header.ts'
import { samplePlane, samplingPlaces } from '../../src/image/regrid-sky.ts'
import { floats, scoped } from '../../src/kernels/heap.ts'
import { kernel } from '../../src/kernels/instance.ts'
import { Slot } from '../../src/kernels/slot.ts'
import type { Plane } from './image.ts'

declareVersion('regridded', 1)

type Read = (plane: Plane, geometry: Geometry) => Float32Array

/** The planes of a cube share their places, which take far longer to find than to use. */
const lastPlaces = new Slot<Int32Array>()

export function readRegridded(
  { of, from, to, method }: Extract<Plane, { kind: 'regridded' }>,
  read: Read,
): Float32Array {
  const into = floats(to.geometry.nx * to.geometry.ny)
  scoped(() => {
    const pixels = read(of, from.geometry)
    const places = lastPlaces.get(contentHash([from, to, method]), () => samplingPlaces(from, to, method))
    samplePlane(pixels, from.geometry.nx, places, into)
  })
  return into
}

export function readBlended(
  { of, next, share }: Extract<Plane, { kind: 'blended' }>,
  geometry: Geometry,
  read: Read,
): Float32Array {
  const pixels = read(of, geometry)
  scoped(() => kernel('blendPlanes')(pixels, read(next, geometry), pixels.length, share))
  return pixels
}
