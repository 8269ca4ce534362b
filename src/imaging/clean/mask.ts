// A clean mask, as runs of pixels. It is tiny beside its plane, so one can be kept for every cycle.
import { BLANK_BITS } from '../../image/header.ts'
import type { PixelBounds } from './components.ts'
import { peakOf } from './hogbom.ts'

/** The first pixel (y * nx + x) of each run and the one after its last, rising, and neither empty nor touching. */
export type MaskRuns = Int32Array

/** The pixels that are not zero. */
export function runsOf(pixels: Uint8Array): MaskRuns {
  const edges: number[] = []
  for (let pixel = 0; pixel < pixels.length; pixel++) {
    if ((pixels[pixel] !== 0) !== (edges.length % 2 === 1)) edges.push(pixel)
  }
  if (edges.length % 2 === 1) edges.push(pixels.length)
  return Int32Array.from(edges)
}

/** Sets the mask's pixels to 1, and leaves the others. */
export function paintRuns<Pixels extends Uint8Array | Float32Array>(runs: MaskRuns, into: Pixels): Pixels {
  for (let run = 0; run < runs.length; run += 2) into.fill(1, runs[run], runs[run + 1])
  return into
}

/** Gives each row's part of each run, from column `first` to before `end`. */
export function eachSpan(mask: MaskRuns, nx: number, visit: (y: number, first: number, end: number) => void): void {
  for (let run = 0; run < mask.length; run += 2) {
    for (let y = Math.floor(mask[run] / nx); y * nx < mask[run + 1]; y++) {
      visit(y, Math.max(mask[run] - y * nx, 0), Math.min(mask[run + 1] - y * nx, nx))
    }
  }
}

/** Of a mask that is not empty. */
export function maskBounds(mask: MaskRuns, nx: number): PixelBounds {
  let [left, right] = [nx, 0]
  eachSpan(mask, nx, (_, first, end) => {
    left = Math.min(left, first)
    right = Math.max(right, end)
  })
  return { left, right, bottom: Math.floor(mask[0] / nx), top: Math.ceil(mask[mask.length - 1] / nx) }
}

export const maskArea = (runs: MaskRuns): number => runs.reduce((sum, edge, at) => sum + (at % 2 ? edge : -edge), 0)

/** The pixels for which `rule` holds, given whether they are in each mask. It must not hold for those in neither. */
export function combineRuns(first: MaskRuns, second: MaskRuns, rule: (a: boolean, b: boolean) => boolean): MaskRuns {
  const edges: number[] = []
  for (let i = 0, j = 0; i < first.length || j < second.length; ) {
    const edge = Math.min(first[i] ?? Infinity, second[j] ?? Infinity)
    if (first[i] === edge) i++
    if (second[j] === edge) j++
    if (rule(i % 2 === 1, j % 2 === 1) !== (edges.length % 2 === 1)) edges.push(edge)
  }
  return Int32Array.from(edges)
}

/** The largest absolute value within the mask. `pixels` is in the kernels' memory. */
export function peakWithin(pixels: Float32Array, runs: MaskRuns): number {
  let peak = 0
  for (let run = 0; run < runs.length; run += 2)
    peak = Math.max(peak, peakOf(pixels.subarray(runs[run], runs[run + 1])))
  return peak
}

/** Makes the pixels outside the mask NaN, which no deconvolver takes. */
export function blankOutside(pixels: Float32Array, runs: MaskRuns): Float32Array {
  const bits = new Int32Array(pixels.buffer, pixels.byteOffset, pixels.length)
  for (let run = 0; run <= runs.length; run += 2) bits.fill(BLANK_BITS, runs[run - 1] ?? 0, runs[run] ?? bits.length)
  return pixels
}

export const unite = (first: MaskRuns, second: MaskRuns): MaskRuns => combineRuns(first, second, (a, b) => a || b)

export const intersect = (first: MaskRuns, second: MaskRuns): MaskRuns => combineRuns(first, second, (a, b) => a && b)
