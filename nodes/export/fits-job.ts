import { closeSync, openSync } from 'node:fs'
import { defineStage } from '../../graph/stage.ts'
import { encodePixels, writeAt } from '../../src/fits/write-data.ts'
import type { Geometry } from '../../src/image/header.ts'
import { scoped } from '../../src/kernels/heap.ts'
import type { Plane } from '../image/image.ts'
import { planeBytes, readPlane } from '../image/pixels.ts'
import { planeHash } from './fits-mark.ts'

interface PlaneRun {
  readonly planes: readonly Plane[]
  readonly geometry: Geometry
  readonly $draft: string
  /** The byte at which the first plane goes. */
  readonly position: number
}

/** Writes consecutive planes into their place in a draft, and gives each one's checksum and hash. */
export const writePlanes = defineStage<PlaneRun, { sum: number; hash: string }[]>({
  name: 'exportfits.planes',
  version: 1,
  cached: false,
  run({ planes, geometry, $draft, position }, work) {
    // This mode never creates a file, so a job that outlasts an interrupted export leaves nothing behind.
    const file = openSync($draft, 'r+')
    try {
      return planes.map((plane, index) =>
        scoped(() => {
          const pixels = readPlane(work, plane, geometry)
          const sum = encodePixels(pixels)
          writeAt(file, pixels, position + index * planeBytes(geometry))
          return { sum, hash: planeHash(pixels) }
        }),
      )
    } finally {
      closeSync(file)
    }
  },
})
