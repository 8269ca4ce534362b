import { scoped } from '../../src/kernels/heap.ts'
import { kernel } from '../../src/kernels/instance.ts'
import type { Plane } from '../kit/planes/image.ts'
import { readPlane } from '../kit/planes/pixels.ts'
import { planeView } from '../kit/planes/view.ts'

/** A plane divided by a primary beam that is at least `cutoff`, or multiplied by one that is at most that. */
export const pbcorView = planeView<{ of: Plane; beam: Plane; divides: boolean; cutoff: number | null }>({
  name: 'impbcor',
  version: 1,
  read({ of, beam, divides, cutoff }, geometry, work) {
    const pixels = readPlane(work, of, geometry)
    const [low, high] = divides ? [cutoff ?? -Infinity, Infinity] : [-Infinity, cutoff ?? Infinity]
    scoped(() =>
      kernel('correctByBeam')(pixels, readPlane(work, beam, geometry), pixels.length, low, high, Number(divides)),
    )
    return pixels
  },
})
