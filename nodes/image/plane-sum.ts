import type { Work } from '../../graph/stage.ts'
import type { Geometry } from '../../src/image/header.ts'
import { floats, scoped, zeroed } from '../../src/kernels/heap.ts'
import { kernel } from '../../src/kernels/instance.ts'
import type { Plane } from './image.ts'
import { readPlane } from './pixels.ts'

export type Terms = readonly { readonly plane: Plane; readonly weight: number }[]

/** A weighted sum of planes, which is blank wherever any of them is. */
export function sumOfPlanes(work: Work, terms: Terms, geometry: Geometry): Float32Array {
  const sum = zeroed(floats(geometry.nx * geometry.ny))
  for (const { plane, weight } of terms) {
    scoped(() => kernel('addWeightedPlane')(sum, readPlane(work, plane, geometry), sum.length, weight))
  }
  return sum
}
