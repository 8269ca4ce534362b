import { type Artifact, defineStage } from '../../graph/stage.ts'
import type { Geometry } from '../../src/image/header.ts'
import { scoped } from '../../src/kernels/heap.ts'
import { kernel } from '../../src/kernels/instance.ts'
import { sumOfPlanes, type Terms } from './plane-sum.ts'
import { changeSky, type SkyChange } from './regrid-pixels.ts'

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

export const regridPlane = defineStage<RegridInput, Artifact>({
  name: 'imregrid',
  version: 2,
  counted: 'imregrid',
  run({ terms, finer, geometry, sky }, work) {
    const read = (): Float32Array => {
      const pixels = sumOfPlanes(work, terms, geometry)
      if (finer) scoped(() => kernel('overlayPlane')(pixels, sumOfPlanes(work, finer, geometry), pixels.length))
      return pixels
    }
    return scoped(() => work.keep(sky ? changeSky(sky, read) : read()))
  },
})
