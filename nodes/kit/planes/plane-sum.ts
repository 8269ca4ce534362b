import type { Work } from '../../../graph/core/stage.ts'
import type { Geometry } from '../../../src/image/header.ts'
import { floats, scoped, zeroed } from '../../../src/kernels/heap.ts'
import { kernel } from '../../../src/kernels/instance.ts'
import type { Plane } from './image.ts'
import { readPlane } from './pixels.ts'

export type Terms = readonly { readonly plane: Plane; readonly weight: number }[]

/** A weighted sum of planes, which is blank wherever any of them is. `inspect` is shown each as it is read. */
export function sumOfPlanes(
  work: Work,
  terms: Terms,
  geometry: Geometry,
  inspect?: (pixels: Float32Array) => void,
): Float32Array {
  const sum = zeroed(floats(geometry.nx * geometry.ny))
  for (const { plane, weight } of terms) {
    scoped(() => {
      const pixels = readPlane(work, plane, geometry)
      inspect?.(pixels)
      kernel('addWeightedPlane')(sum, pixels, sum.length, weight)
    })
  }
  return sum
}
