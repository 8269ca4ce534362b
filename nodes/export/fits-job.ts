import { closeSync, openSync } from 'node:fs'
import { defineStage, type Work } from '../../graph/core/stage.ts'
import { encodePixels, writeAt } from '../../src/formats/fits/write-data.ts'
import type { Geometry } from '../../src/image/header.ts'
import { type Levels, levelsOf, noiseSample } from '../../src/image/overview.ts'
import { scoped } from '../../src/kernels/heap.ts'
import type { Plane } from '../kit/planes/image.ts'
import { applyBeam, planeBytes, readPlane } from '../kit/planes/pixels.ts'
import { planeHash } from './fits-mark.ts'

interface PlaneRun {
  readonly planes: readonly Plane[]
  readonly geometry: Geometry
  readonly $draft: string
  /** The byte at which the first plane goes. */
  readonly position: number
}

/** The noise of a corrected plane is taken before the division, which raises it towards the edge. */
function readMeasured(work: Work, plane: Plane, geometry: Geometry): [Float32Array, Levels] {
  const pixels = readPlane(work, plane.kind === 'corrected' ? plane.of : plane, geometry)
  const sample = noiseSample(pixels)
  if (plane.kind === 'corrected') applyBeam(work, pixels, plane.beam, geometry, 'divide')
  return [pixels, levelsOf(pixels, sample)]
}

/** For a file that is already right. */
export const measurePlanes = defineStage<Pick<PlaneRun, 'planes' | 'geometry'>, Levels[]>({
  name: 'exportfits.levels',
  version: 1,
  cached: false,
  run: ({ planes, geometry }, work) => planes.map((plane) => scoped(() => readMeasured(work, plane, geometry)[1])),
})

/** Writes consecutive planes into their place in a draft, and gives each one's checksum, hash and levels. */
export const writePlanes = defineStage<PlaneRun, { sum: number; hash: string; levels: Levels }[]>({
  name: 'exportfits.planes',
  version: 2,
  cached: false,
  run({ planes, geometry, $draft, position }, work) {
    // This mode never creates a file, so a job that outlasts an interrupted export leaves nothing behind.
    const file = openSync($draft, 'r+')
    try {
      return planes.map((plane, index) =>
        scoped(() => {
          const [pixels, levels] = readMeasured(work, plane, geometry)
          const sum = encodePixels(pixels)
          writeAt(file, pixels, position + index * planeBytes(geometry))
          return { sum, hash: planeHash(pixels), levels }
        }),
      )
    } finally {
      closeSync(file)
    }
  },
})
