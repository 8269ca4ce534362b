// Which of a cube's spectra hold only noise.

import { runsBeyond } from '../../imaging/automask/regions.ts'
import { copyInto, filled, floats, integers, scoped } from '../../kernels/heap.ts'
import { kernel } from '../../kernels/instance.ts'
import { chauvenetLimit, noiseOf } from '../noise.ts'
import type { SampleGrid } from './samples.ts'

/** Emission found in one round no longer raises the noise in the next. */
const ROUNDS = 3
/** In sigma: a source extends through its neighbours that are above this. */
const WING = 1.5
/** A spectrum of noise passes for emission about once in this many. */
const FALSE_ALARMS = 1000
/** If a smaller share of the spectra is free of emission, they are no fair sample. */
const MIN_FREE = 0.1

/** Calls `visit` with the sum of all the planes, those of each half, and so on down to single planes. */
function eachSum(planes: readonly Float32Array[], visit: (sums: Float32Array) => void, sums: Float32Array): void {
  if (planes.length === 1) copyInto(sums, planes[0])
  else {
    eachSum(planes.slice(0, planes.length >> 1), visit, sums)
    scoped(() => {
      const others = floats(sums.length)
      eachSum(planes.slice(planes.length >> 1), visit, others)
      kernel('addScaled')(sums, others, 1, sums.length)
    })
  }
  visit(sums)
}

/** Marks the peaks above `high`, their wings, and the samples that border on those. `heights` are in sigma, in the kernels' memory. */
export function markSources(heights: Float32Array, { nx }: SampleGrid, high: number, marks: Uint8Array): void {
  const waiting: number[] = []
  // The kernel compares in single precision, so it only narrows the search.
  const near = runsBeyond(heights, Int32Array.of(0, heights.length), 0.999 * high)
  for (let run = 0; run < near.length; run += 2) {
    for (let at = near[run]; at < near[run + 1]; at++) if (heights[at] > high) waiting.push(at)
  }
  if (waiting.length === 0) return
  const isSeen = new Uint8Array(heights.length)
  for (let at = waiting.pop(); at !== undefined; at = waiting.pop()) {
    if (isSeen[at] !== 0) continue
    isSeen[at] = marks[at] = 1
    if (!(heights[at] > WING)) continue
    waiting.push(at - nx, at + nx)
    if (at % nx > 0) waiting.push(at - 1)
    if (at % nx < nx - 1) waiting.push(at + 1)
  }
}

/**
 * Those of the samples `among` that show no emission or absorption, in any plane or sum of neighbouring planes. If
 * nearly all do, it gives them all. The planes have a noise of about 1 and are zero where blank. They are in the
 * kernels' memory.
 */
export function freeSamples(planes: readonly Float32Array[], grid: SampleGrid, among: Int32Array): Int32Array {
  const limit = chauvenetLimit(FALSE_ALARMS * planes.length)
  const marks = new Uint8Array(grid.nx * grid.ny)
  let free = among
  for (let round = 0; round < ROUNDS; round++) {
    scoped(() => {
      const [heights, gathered, places] = [floats(marks.length), floats(free.length), filled(integers, free)]
      const search = (sums: Float32Array): void => {
        kernel('gatherFloats')(gathered, sums, places, places.length)
        const { median = 0, sigma = 0 } = noiseOf(gathered) ?? {}
        if (sigma === 0) return
        kernel('toHeights')(heights, sums, sums.length, median, sigma)
        markSources(heights, grid, limit, marks)
      }
      eachSum(planes, search, floats(marks.length))
    })
    const left = free.filter((at) => marks[at] === 0)
    if (left.length < MIN_FREE * among.length) return round === 0 ? among : free
    if (left.length > 0.95 * free.length) return left
    free = left
  }
  return free
}
