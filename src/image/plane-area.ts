import { runsBeyond } from '../imaging/automask/regions.ts'
import type { MaskRuns } from '../imaging/clean/mask.ts'
import { blankInfinities } from './convolve-plane.ts'

/** The pixels that are finite. `pixels` is in the kernels' memory, and its infinities become blank. */
export function finiteRuns(pixels: Float32Array): MaskRuns {
  blankInfinities(pixels)
  return runsBeyond(pixels, Int32Array.of(0, pixels.length), -Infinity)
}
