import { type Artifact, defineStage, type Work } from '../../../graph/core/stage.ts'
import type { Geometry } from '../../../src/image/header.ts'
import { cut, unite } from '../../../src/image/regions/raster.ts'
import { combineRuns, type MaskRuns, runsOf } from '../../../src/imaging/clean/mask.ts'
import { scoped } from '../../../src/kernels/heap.ts'
import { readMask } from '../../kit/planes/clean-parts.ts'
import type { Plane, PlaneBeam } from '../../kit/planes/image.ts'
import { planeMemory, readPlane } from '../../kit/planes/pixels.ts'

/** What one item of `mask` gives a plane: the pixels of an image that are above zero, or MaskRuns. */
export type MaskPart = { readonly image: Plane } | { readonly runs: Artifact; readonly excluded: boolean }

export interface MaskPlan {
  readonly geometry: Geometry
  readonly parts: readonly MaskPart[]
  /** The mask ends where this is at or below its limit. */
  readonly beam?: PlaneBeam
}

function positiveRuns(work: Work, plane: Plane, geometry: Geometry): MaskRuns {
  if (plane.kind === 'mask') return readMask(work, plane.runs)
  return scoped(() => {
    const pixels = readPlane(work, plane, geometry)
    const inside = new Uint8Array(pixels.length)
    for (let pixel = 0; pixel < pixels.length; pixel++) if (pixels[pixel] > 0) inside[pixel] = 1
    return runsOf(inside)
  })
}

/** Gives MaskRuns. With no part, or with an exclusion first, it starts from the whole plane. */
export const planeMask = defineStage({
  name: 'mask',
  version: 2,
  memory: ({ geometry }: MaskPlan) => 3 * planeMemory(geometry),
  run({ geometry, parts, beam }: MaskPlan, work): Artifact {
    const startsWhole = parts.length === 0 || ('runs' in parts[0] && parts[0].excluded)
    let mask: MaskRuns = startsWhole ? Int32Array.of(0, geometry.nx * geometry.ny) : new Int32Array()
    for (const part of parts) {
      if ('image' in part) mask = unite(mask, positiveRuns(work, part.image, geometry))
      else mask = (part.excluded ? cut : unite)(mask, readMask(work, part.runs))
    }
    const within = beam && positiveRuns(work, { kind: 'primaryBeam', beam }, geometry)
    return work.keep(within ? combineRuns(mask, within, (a, b) => a && b) : mask)
  },
})
