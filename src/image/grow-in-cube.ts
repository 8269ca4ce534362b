// Grows a mask in three dimensions: a flood through the faces of voxels, a row's span at a time.

import { spansOf } from '../imaging/automask/regions.ts'
import { type MaskRuns, unite } from '../imaging/clean/mask.ts'
import { lastAtMost } from '../lists.ts'

/** The seeds of each plane, and all of `wider` that is joined to one, in its plane or through the others. */
export function growInCube(seeds: readonly MaskRuns[], wider: readonly MaskRuns[], nx: number): MaskRuns[] {
  const spans = seeds.map((runs, plane) => Int32Array.from(spansOf(unite(runs, wider[plane]), nx)))
  const isReached = spans.map(({ length }) => new Uint8Array(length / 2))
  const waiting: number[] = []
  const reach = (plane: number, start: number, end: number): void => {
    const edges = spans[plane]
    if (!edges) return
    for (let at = (lastAtMost(edges, start) + 1) & ~1; at < edges.length && edges[at] < end; at += 2) {
      if (isReached[plane][at / 2]) continue
      isReached[plane][at / 2] = 1
      waiting.push(plane, at)
    }
  }
  for (const [plane, runs] of seeds.entries()) {
    for (let run = 0; run < runs.length; run += 2) reach(plane, runs[run], runs[run + 1])
  }
  while (waiting.length > 0) {
    const at = waiting.pop() as number
    const plane = waiting.pop() as number
    const [start, end] = [spans[plane][at], spans[plane][at + 1]]
    reach(plane, start - nx, end - nx)
    reach(plane, start + nx, end + nx)
    reach(plane - 1, start, end)
    reach(plane + 1, start, end)
  }
  return spans.map((edges, plane) => {
    const kept = edges.filter((_, at) => isReached[plane][at >> 1])
    // A span that ends a row joins the one that starts the next.
    return kept.filter((edge, at) => edge !== kept[at - 1] && edge !== kept[at + 1])
  })
}
