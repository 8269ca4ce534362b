import { defineStage } from '../../graph/core/stage.ts'
import type { Geometry } from '../../src/image/header.ts'
import { scoped } from '../../src/kernels/heap.ts'
import type { Plane } from '../kit/planes/image.ts'
import { sumOfPlanes, type Terms } from '../kit/planes/plane-sum.ts'

export const smoothedChannel = defineStage({
  name: 'specsmooth',
  version: 2,
  reportRow: 'specsmooth',
  run: ({ terms, geometry }: { terms: Terms; geometry: Geometry }, work): Plane =>
    scoped(() => ({ kind: 'pixels', pixels: work.keep(sumOfPlanes(work, terms, geometry)) })),
})
