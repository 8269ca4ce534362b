// A mosaic with the w term. Each patch is a facet, and only how it is gridded differs from `grid.ts` and `major.ts`.
import { largest } from '../../lists.ts'
import { depthIn } from '../gridding/facet.ts'
import { imageWithW } from '../gridding/w-gridder.ts'
import { peakLoss } from '../gridding/w-layers.ts'
import { rmsOfW, unblankedDepth } from '../gridding/w-loss.ts'
import { addModelImageWithW } from '../gridding/w-major-cycle.ts'
import { pointsOf } from '../predict/points.ts'
import { type Mosaic, type PatchWithSamples, sumDirtyPatches, weighPatch, wholePsf } from './grid.ts'
import type { PatchEchoes } from './major.ts'

/**
 * The largest share of its peak that a source would lose without the w term in any pointing, where that pointing's
 * beam is above `limit`. `frequency` is as in `weighPatch`.
 */
export function mosaicPeakLoss(patches: readonly PatchWithSamples[], limit: number, frequency?: number): number {
  const losses = patches.map((patch) => {
    const w = rmsOfW(patch)
    if (w === 0) return 0
    const beam = { ...patch, limit, frequency: frequency ?? weighPatch(patch).frequency }
    return peakLoss(w, unblankedDepth(patch.box, patch.samples.geometry, beam))
  })
  return largest(losses)
}

export const sumDirtyPatchesWithW = (mosaic: Mosaic): Float32Array => sumDirtyPatches(mosaic, imageWithW)

export function wholePsfWithW(mosaic: Mosaic): Float32Array {
  const [x, y] = mosaic.anchor
  return wholePsf(mosaic, (patch, options) => {
    const depth = depthIn(patch.box, mosaic.geometry)(x - patch.box.firstX, y - patch.box.firstY)
    return imageWithW(patch, { ...options, depth })
  })
}

export const echoesWithW: PatchEchoes = {
  add: (echo, seen, patch) => addModelImageWithW(echo, patch, [{ points: pointsOf(seen) }], 1 / patch.weight),
}
