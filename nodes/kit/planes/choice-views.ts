import type { Artifact } from '../../../graph/core/stage.ts'
import { BLANK_BITS, type Geometry } from '../../../src/image/header.ts'
import { blankOutside } from '../../../src/imaging/clean/mask.ts'
import { floats, scoped } from '../../../src/kernels/heap.ts'
import { readMask } from './clean-parts.ts'
import type { Plane } from './image.ts'
import { readPlane } from './pixels.ts'
import { planeView } from './view.ts'

/** Copies into `into` the part of a larger plane that starts at the pixel (x, y) and is `nx` wide. */
export function copyPart(
  whole: Float32Array,
  from: Geometry,
  x: number,
  y: number,
  into: Float32Array,
  nx: number,
): void {
  for (let start = 0, at = y * from.nx + x; start < into.length; start += nx, at += from.nx) {
    into.set(whole.subarray(at, at + nx), start)
  }
}

/** The part of a larger plane that starts at the pixel (x, y). */
export const croppedView = planeView<{ of: Plane; from: Geometry; x: number; y: number }>({
  name: 'cropped',
  version: 1,
  read({ of, from, x, y }, { nx, ny }, work) {
    const pixels = floats(nx * ny)
    scoped(() => copyPart(readPlane(work, of, from), from, x, y, pixels, nx))
    return pixels
  },
})

/** A plane, blank outside some MaskRuns. */
export const withinView = planeView<{ of: Plane; runs: Artifact }>({
  name: 'within',
  version: 1,
  read: ({ of, runs }, geometry, work) => blankOutside(readPlane(work, of, geometry), readMask(work, runs)),
})

/** A plane, blank where another is zero or blank. */
export const whereView = planeView<{ of: Plane; mask: Plane }>({
  name: 'where',
  version: 1,
  read({ of, mask }, geometry, work) {
    const pixels = readPlane(work, of, geometry)
    const bits = new Int32Array(pixels.buffer, pixels.byteOffset, pixels.length)
    scoped(() => {
      const good = readPlane(work, mask, geometry)
      for (let index = 0; index < good.length; index++) if (!good[index]) bits[index] = BLANK_BITS
    })
    return pixels
  },
})
