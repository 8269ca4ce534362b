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
  const { nx, ny, step } = grid
  let zeros = 0
  let nonzero = 0
  samples.fill(Number.NaN)
  for (let y = 0, at = 0; y < ny; y++) {
    for (let x = 0; x < nx; x++, at++) {
      const value = pixels[step * (y * width + x)]
      if (value === 0) zeros++
      else if (Number.isFinite(value)) {
        samples[at] = value
        nonzero++
      }
    }
  }
  if (nonzero < MIN_NONZERO * (zeros + nonzero)) samples.fill(Number.NaN)
}
