import { defineStage } from '../../graph/core/stage.ts'
import type { Geometry } from '../../src/image/header.ts'
import { type PlaneSum, sumPlane } from '../../src/image/spectrum-measure.ts'
import { scoped } from '../../src/kernels/heap.ts'
import type { Plane } from '../kit/planes/image.ts'
import { readPlane } from '../kit/planes/pixels.ts'

export const planeSum = defineStage({
  name: 'specflux.plane',
  version: 1,
  reportRow: 'specflux',
  run: ({ plane, geometry, withMedian }: { plane: Plane; geometry: Geometry; withMedian: boolean }, work): PlaneSum =>
    scoped(() => sumPlane(readPlane(work, plane, geometry), withMedian)),
})
