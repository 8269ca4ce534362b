// The pixels of a plane on a coarser grid, from which its noise is measured.

import { floats } from '../../kernels/heap.ts'
import type { Geometry } from '../header.ts'

/** `nx` by `ny` of a plane's pixels, `step` apart. */
export interface SampleGrid {
  readonly nx: number
  readonly ny: number
  readonly step: number
}

/** A plane with a smaller share of pixels that are not zero is a model or a mask, and has no noise. */
const MIN_NONZERO = 0.2

export function sampleGridOf({ nx, ny }: Geometry, maxSamples: number): SampleGrid {
  const step = Math.ceil(Math.sqrt((nx * ny) / maxSamples))
  return { nx: Math.ceil(nx / step), ny: Math.ceil(ny / step), step }
}

export const newSamples = ({ nx, ny }: SampleGrid): Float32Array => floats(nx * ny)

/** `pixels` has rows of `width`. Zeros become blank, since some programs write them for blanks. */
export function takeSamples(pixels: Float32Array, width: number, grid: SampleGrid, samples: Float32Array): void {
  let [finite, nonzero] = [0, 0]
  for (let y = 0, at = 0; y < grid.ny; y++) {
    for (let x = 0; x < grid.nx; x++, at++) {
      const value = pixels[grid.step * (y * width + x)]
      const isNumber = Number.isFinite(value)
      samples[at] = isNumber && value !== 0 ? value : Number.NaN
      finite += Number(isNumber)
      nonzero += Number(isNumber && value !== 0)
    }
  }
  if (nonzero < MIN_NONZERO * finite) samples.fill(Number.NaN)
}
