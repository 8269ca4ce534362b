import { defineStage } from '../../graph/core/stage.ts'
import type { Beam, Geometry } from '../../src/image/header.ts'
import { type Finding, findFreeChannels } from '../../src/image/lines/continuum.ts'
import { scoped } from '../../src/kernels/heap.ts'
import type { Plane } from '../kit/planes/image.ts'
import { readPlane } from '../kit/planes/pixels.ts'

interface Search {
  readonly geometry: Geometry
  readonly beam: Beam | null
  readonly frequencies: readonly number[]
  readonly planes: readonly Plane[]
  readonly cubes: number
}

export const searchStage = defineStage<Search, Finding>({
  name: 'findContinuum.search',
  version: 3,
  reportRow: 'findContinuum',
  run: ({ planes, ...cube }, work) =>
    findFreeChannels({
      ...cube,
      withPlane: (channel, use) => scoped(() => use(readPlane(work, planes[channel], cube.geometry))),
    }),
})
