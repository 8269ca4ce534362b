// What is done to the pixels above a threshold to make a clean mask of them.
import { grow, spansOf } from '../imaging/automask/regions.ts'
import { combineRuns, type MaskRuns, paintRuns, runsOf } from '../imaging/clean/mask.ts'
import { floats, scoped, zeroed } from '../kernels/heap.ts'
import { square } from '../kernels/math.ts'
import type { Geometry } from './header.ts'

/** Lets a radius of a whole number of pixels reach that pixel, however it was rounded. */
const ROUNDING = 1 + 1e-9

const both = (first: MaskRuns, second: MaskRuns): MaskRuns => combineRuns(first, second, (a, b) => a && b)
const either = (first: MaskRuns, second: MaskRuns): MaskRuns => combineRuns(first, second, (a, b) => a || b)

/** The pixels of the plane `at` that are set in at least `least` planes running, itself among them. */
export function inConsecutive(planes: readonly MaskRuns[], at: number, least: number): MaskRuns {
  let kept: MaskRuns = new Int32Array()
  for (let first = Math.max(0, at - least + 1); first <= at && first + least <= planes.length; first++) {
    kept = either(kept, planes.slice(first, first + least).reduce(both))
  }
  return kept
}

/** The seeds, and the islands of `wider` that hold one. */
export function growInto(seeds: MaskRuns, wider: MaskRuns, geometry: Geometry): MaskRuns {
  if (seeds.length === 0) return seeds
  const area = either(seeds, wider)
  return scoped(() => {
    const ones = paintRuns(area, zeroed(floats(geometry.nx * geometry.ny)))
    return grow(seeds, ones, geometry, area, 0.5, Infinity)
  })
}

/** The pixels that lie within an ellipse of these half axes, in pixels, about some pixel of the mask. */
export function dilate(runs: MaskRuns, { nx, ny }: Geometry, [alongX, alongY]: readonly [number, number]): MaskRuns {
  if (runs.length === 0 || alongY === 0) return runs
  const spans = spansOf(runs, nx)
  const pixels = new Uint8Array(nx * ny)
  const rows = Math.min(Math.floor(alongY * ROUNDING), ny - 1)
  for (let up = -rows; up <= rows; up++) {
    const reach = Math.floor(alongX * ROUNDING * Math.sqrt(Math.max(0, 1 - square(up / (alongY * ROUNDING)))))
    for (let span = 0; span < spans.length; span += 2) {
      const row = Math.floor(spans[span] / nx) + up
      if (row < 0 || row >= ny) continue
      const [start, end] = [spans[span] + up * nx - reach, spans[span + 1] + up * nx + reach]
      pixels.fill(1, Math.max(start, row * nx), Math.min(end, (row + 1) * nx))
    }
  }
  return runsOf(pixels)
}
