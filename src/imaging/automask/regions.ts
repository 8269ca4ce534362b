// Finding, pruning and growing the regions of a mask. Pixels are in the kernels' memory, and masks are outside it.
import type { Geometry } from '../../image/header.ts'
import { filled, floats, integers, scoped, zeroed } from '../../kernels/heap.ts'
import { kernel } from '../../kernels/instance.ts'
import { combineRuns, type MaskRuns, maskBounds, paintRuns } from '../clean/mask.ts'

const appendRunsAbove = kernel('appendRunsAbove')
const floodAbove = kernel('floodAbove')

/** The pixels of `area` that are above a level or, with a sign of -1, below it. */
export function runsBeyond(pixels: Float32Array, area: MaskRuns, level: number, sign: 1 | -1 = 1): MaskRuns {
  return scoped(() => {
    const edges = integers(pixels.length + 1)
    let count = 0
    for (let run = 0; run < area.length; run += 2) {
      const from = pixels.byteOffset + 4 * area[run]
      count = appendRunsAbove(edges, count, from, area[run + 1] - area[run], area[run], sign, sign * level)
    }
    return edges.slice(0, count)
  })
}

/** The runs, cut where they pass from one row to the next. */
export function spansOf(runs: MaskRuns, nx: number): number[] {
  const spans: number[] = []
  for (let run = 0; run < runs.length; run += 2) {
    for (let start = runs[run]; start < runs[run + 1]; ) {
      const end = Math.min(runs[run + 1], start - (start % nx) + nx)
      spans.push(start, end)
      start = end
    }
  }
  return spans
}

/** Leaves out the regions of fewer than `minArea` pixels. Pixels that share only a corner are not joined. */
export function prune(runs: MaskRuns, { nx }: Geometry, minArea: number): MaskRuns {
  if (minArea <= 1) return runs
  const spans = spansOf(runs, nx)
  // A union-find: links[span] is the span that it was joined to, and for a region's root, links[root + 1] is its area.
  const links = new Int32Array(spans.length)
  const rootOf = (span: number): number => {
    while (links[span] !== span) span = links[span] = links[links[span]]
    return span
  }
  for (let span = 0, first = 0; span < spans.length; span += 2) {
    links[span] = span
    links[span + 1] = spans[span + 1] - spans[span]
    while (spans[first + 1] <= spans[span] - nx) first += 2
    for (let below = first; spans[below] < spans[span + 1] - nx; below += 2) {
      const root = rootOf(below)
      if (root === span) continue
      links[root] = span
      links[span + 1] += links[root + 1]
    }
  }
  const kept: number[] = []
  for (let span = 0; span < spans.length; span += 2) {
    if (links[rootOf(span) + 1] < minArea) continue
    if (kept[kept.length - 1] === spans[span]) kept[kept.length - 1] = spans[span + 1]
    else kept.push(spans[span], spans[span + 1])
  }
  return Int32Array.from(kept)
}

/** The pixels of `area` above a level that can be reached from those of `seeds` in so many steps through such pixels. */
export function grow(
  seeds: MaskRuns,
  pixels: Float32Array,
  geometry: Geometry,
  area: MaskRuns,
  level: number,
  steps: number,
): MaskRuns {
  if (seeds.length === 0) return seeds
  // Only the rows that the steps can reach are looked at.
  const { nx, ny } = geometry
  const { bottom, top } = maskBounds(seeds, nx)
  const [first, end] = [nx * Math.max(0, bottom - steps), nx * Math.min(ny, top + steps)]
  const moved = (runs: MaskRuns, by: number): MaskRuns => runs.map((edge) => edge + by)
  const band = pixels.subarray(first, end)
  return scoped(() => {
    const allowed = combineRuns(area, Int32Array.of(first, end), (inArea, inBand) => inArea && inBand)
    const marks = paintRuns(moved(allowed, -first), zeroed(floats(band.length)))
    scoped(() => {
      const [edges, queue] = [filled(integers, moved(seeds, -first)), integers(band.length)]
      floodAbove(marks, band, nx, band.length / nx, level, edges, edges.length, Math.min(steps, band.length), queue)
    })
    return moved(runsBeyond(marks, Int32Array.of(0, band.length), 1), first)
  })
}
