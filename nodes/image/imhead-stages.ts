import { defineStage } from '../../graph/core/stage.ts'
import { type Extremes, extremesOf } from '../../src/image/describe-axes.ts'
import type { Geometry } from '../../src/image/header.ts'
import { scoped } from '../../src/kernels/heap.ts'
import type { Plane } from '../kit/planes/image.ts'
import { readPlane } from '../kit/planes/pixels.ts'

export const planeExtremes = defineStage({
  name: 'imhead.extremes',
  version: 1,
  reportRow: 'imhead',
  run: ({ plane, geometry }: { plane: Plane; geometry: Geometry }, work): Extremes | null =>
    scoped(() => extremesOf(readPlane(work, plane, geometry))),
})
