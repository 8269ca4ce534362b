import { type Artifact, defineStage, type Work } from '../../graph/stage.ts'
import type { Geometry } from '../../src/image/header.ts'
import { floats, scoped, zeroed } from '../../src/kernels/heap.ts'
import { kernel } from '../../src/kernels/instance.ts'
import type { Plane } from './image.ts'
import { readPlane } from './pixels.ts'
import { changeSky, type SkyChange } from './regrid-pixels.ts'

export type Terms = readonly { readonly plane: Plane; readonly weight: number }[]

export interface RegridInput {
  /** The old planes whose sum is the new one. */
  readonly terms: Terms
  /** A sum of more planes, which is better wherever none of them is blank. */
  readonly finer?: Terms
  /** Of the old planes. */
  readonly geometry: Geometry
  /** Absent if the grid stays. */
  readonly sky?: SkyChange
}

function sumOf(work: Work, terms: Terms, geometry: Geometry): Float32Array {
  const sum = zeroed(floats(geometry.nx * geometry.ny))
  for (const { plane, weight } of terms) {
    scoped(() => kernel('addWeightedPlane')(sum, readPlane(work, plane, geometry), sum.length, weight))
  }
  return sum
}

export const regridPlane = defineStage<RegridInput, Artifact>({
  name: 'imregrid',
  version: 1,
  counted: 'imregrid',
  run({ terms, finer, geometry, sky }, work) {
    const read = (): Float32Array => {
      const pixels = sumOf(work, terms, geometry)
      if (finer) scoped(() => kernel('overlayPlane')(pixels, sumOf(work, finer, geometry), pixels.length))
      return pixels
    }
    return scoped(() => work.keep(sky ? changeSky(sky, read) : read()))
  },
})
