// A facet is a box of an image that is gridded about its own middle: the whole image, or one pointing's patch of it.
import type { Geometry } from '../../image/header.ts'
import { doubles } from '../../kernels/heap.ts'
import { square } from '../../kernels/math.ts'
import { wholeBox } from '../mosaic/layout.ts'
import { offsetOf } from '../mosaic/patch.ts'
import type { PixelWindow } from './gridder.ts'
import type { PlaneSamples, Samples } from './samples.ts'
import type { DepthRange } from './w-layers.ts'

export interface Facet {
  /** Counted from the image's first pixel. */
  readonly box: PixelWindow
  /** They are aimed at the box's middle, and have w. */
  readonly samples: PlaneSamples
}

export const wholeFacet = (samples: PlaneSamples): Facet => ({ box: wholeBox(samples.geometry), samples })

const outward = (l: number, m: number): number => Math.sqrt(Math.max(0, 1 - square(l) - square(m)))

/** The direction cosines of a box's middle, from the image's centre. */
export function middleOf(box: PixelWindow, geometry: Geometry): [l: number, m: number, n: number] {
  const [l, m] = offsetOf(box, geometry)
  return [l, m, outward(l, m)]
}

/** The depth of a pixel, counted from the box's first: its n, less that of the plane that touches the sky at the middle. */
export function depthIn(box: PixelWindow, geometry: Geometry): (x: number, y: number) => number {
  const [l, m, n] = middleOf(box, geometry)
  return (x, y) => {
    const [east, north] = [((box.width >> 1) - x) * geometry.cellX, (y - (box.height >> 1)) * geometry.cellY]
    return outward(l + east, m + north) - n + (l * east + m * north) / n
  }
}

export function depthsOf(box: PixelWindow, geometry: Geometry): DepthRange {
  const [depthAt, right, top] = [depthIn(box, geometry), box.width - 1, box.height - 1]
  return [Math.min(depthAt(0, 0), depthAt(right, 0), depthAt(0, top), depthAt(right, top)), 0]
}

/** A bound on what `foldedW` gives, in wavelengths. */
export function maxWOf({ box, samples: { geometry, extent } }: Facet): number {
  const [l, m] = middleOf(box, geometry)
  return extent.w + Math.abs(l) * extent.u + Math.abs(m) * extent.v
}

/**
 * Each row's w towards the image's centre, in seconds, which is what multiplies a depth. It is negated where u is
 * negative, as the row's values are conjugated there. It belongs to the caller's scope.
 */
export function foldedW({ box, samples }: Facet, { uv, w }: Samples): Float64Array {
  if (!w) throw new Error('The sampling has no w.')
  const [l, m, n] = middleOf(box, samples.geometry)
  const folded = doubles(w.length)
  for (let row = 0; row < w.length; row++) {
    folded[row] = (uv[2 * row] < 0 ? -n : n) * (w[row] - l * uv[2 * row] - m * uv[2 * row + 1])
  }
  return folded
}
