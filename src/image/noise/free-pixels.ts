// Which of a plane's pixels hold only noise.
//
// Emission that is too faint to see in one beam still spoils the correlation of the noise over many. So the plane is
// summed in cells of half a beam, and then in cells of twice the side again and again. At each size the sources are
// marked and taken out.

import { type MaskRuns, maskArea } from '../../imaging/clean/mask.ts'
import { filled, floats, scoped, zeroed } from '../../kernels/heap.ts'
import { kernel } from '../../kernels/instance.ts'
import { convolvePattern } from '../convolve-plane.ts'
import type { Geometry } from '../header.ts'
import { blankPadding, chauvenetLimit, noiseOf } from '../noise.ts'
import { finiteRuns } from '../plane-area.ts'
import { markSources } from './emission.ts'
import type { SampleGrid } from './samples.ts'

/** With fewer cells, their scatter is too uncertain to tell a source from it. */
const MIN_CELLS = 100
/** At each size, noise is marked as a source in about one of this many planes. */
const FALSE_ALARMS = 50
/** Sources found in one round no longer raise the noise in the next. */
const ROUNDS = 2
/** In standard errors: a plane whose median is further than this from zero has an offset. */
const MIN_OFFSET = 5

const NEIGHBOURS = { nx: 3, ny: 3, weights: [1, 2, 1, 2, 4, 2, 1, 2, 1] }

export interface FreePixels {
  readonly runs: MaskRuns
  /** The share of the pixels that were left out for their emission. */
  readonly emission: number
  /** The plane's level, if that is plainly not zero, and its noise. */
  readonly offset: number
  readonly sigma: number
}

interface Cells extends SampleGrid {
  readonly sums: Float32Array
  readonly counts: Float32Array
}

function newCells({ nx, ny }: Pick<SampleGrid, 'nx' | 'ny'>, by: number, step: number): Cells {
  const [across, up] = [Math.ceil(nx / by), Math.ceil(ny / by)]
  return { nx: across, ny: up, step, sums: zeroed(floats(across * up)), counts: zeroed(floats(across * up)) }
}

function finestCells(pixels: Float32Array, geometry: Geometry, step: number, level: number): Cells {
  const [cells, { nx, ny }] = [newCells(geometry, step, step), geometry]
  const { sums, counts } = cells
  for (let y = 0; y < ny; y++) {
    for (let x = 0, cell = Math.floor(y / step) * cells.nx; x < nx; cell++) {
      let total = 0
      let count = 0
      for (const end = Math.min(nx, x + step); x < end; x++) {
        const value = pixels[y * nx + x]
        if (Number.isNaN(value)) continue
        total += value - level
        count++
      }
      sums[cell] += total
      counts[cell] += count
    }
  }
  return cells
}

/** Calls `visit` with each fine cell, and the cell of twice the side that holds it. */
function eachPair(fine: Cells, coarse: Cells, visit: (small: number, large: number) => void): void {
  for (let y = 0; y < fine.ny; y++) {
    for (let x = 0; x < fine.nx; x++) visit(y * fine.nx + x, (y >> 1) * coarse.nx + (x >> 1))
  }
}

/** Each cell's value with its neighbours', weighted 1 2 1 each way. It is in the caller's scope. */
function withNeighbours(values: Float32Array, { nx, ny }: SampleGrid): Float32Array {
  const smoothed = filled(floats, values)
  convolvePattern(smoothed, { nx, ny, cellX: 1, cellY: 1 }, NEIGHBOURS, 1 / 16)
  return smoothed
}

/** Marks the cells that hold a source, at this size or any larger one. It empties those of this size. */
function removeSources(cells: Cells): Uint8Array {
  const { sums, counts, step } = cells
  const [marks, heights] = [new Uint8Array(sums.length), floats(sums.length)]
  const limit = chauvenetLimit(FALSE_ALARMS * sums.length)
  for (let round = 0; round < ROUNDS; round++) {
    const [totals, areas] = [withNeighbours(sums, cells), withNeighbours(counts, cells)]
    let usable = 0
    for (let at = 0; at < sums.length; at++) {
      const isUsable = counts[at] > 0 && 2 * areas[at] >= step * step
      heights[at] = isUsable ? totals[at] / Math.sqrt(areas[at]) : Number.NaN
      usable += Number(isUsable)
    }
    const { median = 0, sigma = 0 } = noiseOf(heights) ?? {}
    if (usable < MIN_CELLS || sigma === 0) return marks
    kernel('toHeights')(heights, heights, heights.length, median, sigma)
    markSources(heights, cells, limit, marks)
    if (!marks.includes(1)) break
    for (let at = 0; at < marks.length; at++) if (marks[at]) sums[at] = counts[at] = 0
  }
  const coarse = newCells(cells, 2, 2 * step)
  eachPair(cells, coarse, (small, large) => {
    coarse.sums[large] += sums[small]
    coarse.counts[large] += counts[small]
  })
  const wide = removeSources(coarse)
  if (wide.includes(1)) eachPair(cells, coarse, (small, large) => (marks[small] |= wide[large]))
  return marks
}

/** The noise must be even. `pixels` are in the kernels' memory, and are spoilt. It gives nothing for a plane with no noise. */
export function freePixels(pixels: Float32Array, geometry: Geometry, beamPixels: number): FreePixels | undefined {
  const { nx, ny } = geometry
  blankPadding(pixels)
  const [all, first] = [maskArea(finiteRuns(pixels)), noiseOf(pixels)]
  if (!first?.sigma) return undefined
  scoped(() => {
    const step = Math.max(1, Math.round(Math.sqrt(beamPixels) / 2))
    const cells = finestCells(pixels, geometry, step, first.median)
    const marks = removeSources(cells)
    for (let at = marks.indexOf(1); at >= 0; at = marks.indexOf(1, at + 1)) {
      const [left, bottom] = [(at % cells.nx) * step, Math.floor(at / cells.nx) * step]
      for (let y = bottom; y < Math.min(ny, bottom + step); y++) {
        pixels.fill(Number.NaN, y * nx + left, y * nx + Math.min(nx, left + step))
      }
    }
  })
  const runs = finiteRuns(pixels)
  const left = maskArea(runs)
  const { median = 0, sigma = 0 } = (left === all ? first : noiseOf(pixels)) ?? {}
  if (sigma === 0) return undefined
  const isOffset = Math.abs(median) > MIN_OFFSET * sigma * Math.sqrt(beamPixels / left)
  return { runs, emission: 1 - left / all, offset: isOffset ? median : 0, sigma }
}
