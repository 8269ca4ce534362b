// A plane's pixels at the resolution of a picture, and the figures that its colours are chosen from.
import { unitArea } from '../units/pixel-unit.ts'
import type { AxisRange } from './scatter.ts'

/** `nx` by `ny` blocks of `step` pixels on a side, from the pixel (x, y). */
export interface PixelBlocks {
  readonly x: number
  readonly y: number
  readonly nx: number
  readonly ny: number
  readonly step: number
}

/** Null throughout if every pixel is blank. */
export interface PixelRange {
  readonly min: number | null
  readonly max: number | null
}

export function extremesOf(pixels: Float32Array): PixelRange {
  let [min, max] = [Infinity, -Infinity]
  for (let at = 0; at < pixels.length; at++) {
    const value = pixels[at]
    if (value < min && value > -Infinity) min = value
    if (value > max && value < Infinity) max = value
  }
  return min <= max ? { min, max } : { min: null, max: null }
}

export function blocksCovering({ nx, ny }: { nx: number; ny: number }, maxAcross: number): PixelBlocks {
  const step = Math.ceil(Math.max(nx, ny) / maxAcross)
  return { x: 0, y: 0, nx: Math.ceil(nx / step), ny: Math.ceil(ny / step), step }
}

/** A mean would hide the single pixels of a clean model, so its blocks keep the value that is furthest from zero. */
export const isSparse = (unit: string): boolean => unitArea(unit) === 'pixel'

/** The mean of each block's pixels, or with `keepsPeaks` the strongest. A block with none is NaN. */
export function shrink(pixels: Float32Array, width: number, window: PixelBlocks, keepsPeaks: boolean): Float32Array {
  const { nx, ny, step } = window
  const blocks = new Float32Array(nx * ny)
  const [sums, counts] = [new Float64Array(nx), new Int32Array(nx)]
  for (let row = 0; row < ny; row++) {
    sums.fill(0)
    counts.fill(0)
    const bottom = window.y + row * step
    for (let y = Math.max(0, bottom); y < Math.min(pixels.length / width, bottom + step); y++) {
      for (let x = Math.max(0, window.x), end = Math.min(width, window.x + nx * step); x < end; x++) {
        const value = pixels[y * width + x]
        if (Number.isNaN(value)) continue
        const column = ((x - window.x) / step) | 0
        counts[column]++
        if (!keepsPeaks) sums[column] += value
        else if (Math.abs(value) > Math.abs(sums[column])) sums[column] = value
      }
    }
    for (let column = 0; column < nx; column++) {
      blocks[row * nx + column] = counts[column] ? sums[column] / (keepsPeaks ? 1 : counts[column]) : Number.NaN
    }
  }
  return blocks
}

/** Centred on the median, and wide enough for all but the most extreme 2 % of the pixels. */
export function divergingRange(pixels: Float32Array): AxisRange {
  const values = pixels.filter(Number.isFinite).sort()
  if (values.length === 0) return [-1, 1]
  const median = values[values.length >> 1]
  const distances = values.map((value) => Math.abs(value - median)).sort()
  const reach = distances[Math.floor(0.98 * (values.length - 1))] || 1
  return [median - reach, median + reach]
}
