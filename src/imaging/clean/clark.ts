// The minor cycle of Clark (1980). It cleans a bounded list of the brightest pixels, subtracts what it found from the
// whole image by transforms, and lists again. Clark's patch of the PSF is here the whole PSF, which costs no more on a
// list, so a round may go as deep as its list does.

import type { Geometry } from '../../image/header.ts'
import { filled, floats, scoped } from '../../kernels/heap.ts'
import { kernel } from '../../kernels/instance.ts'
import type { Reach, SymmetricKernel, Transfer } from '../fourier/convolve.ts'
import { addComponents, NO_COMPONENTS } from './components.ts'
import { hogbom, type MinorCycle, peakOf } from './hogbom.ts'
import { blankOutside, type MaskRuns } from './mask.ts'
import { subtractByTransform } from './subtract.ts'

const listStrips = kernel('listStrips')

/** CASA's limits: 32768 pixels, here in strips of eight, and ten rounds. */
const [MAX_STRIPS, MAX_ROUNDS] = [4096, 10]
/** The level is sought in steps of this factor, and always lies at least one step under the peak. */
const STEP = 0.8

export interface ClarkRequest {
  readonly geometry: Geometry
  readonly mask?: MaskRuns
  readonly gain: number
  readonly threshold: number
  readonly cap?: number
}

/** The lowest level, down to `threshold`, that few enough pixels exceed. */
function levelOf(pixels: Float32Array, { nx, ny }: Geometry, peak: number, threshold: number): number {
  const isFew = (level: number): boolean => listStrips(pixels, nx, ny, nx, level, 0, 0) <= MAX_STRIPS
  if (isFew(threshold)) return threshold
  let level = STEP * peak
  while (isFew(STEP * level)) level *= STEP
  return Math.max(level, threshold)
}

/** `psf` is the wide PSF, and `transfer` gives its transform. */
export function clark(
  residual: Float32Array,
  psf: SymmetricKernel,
  transfer: (within: Reach) => Transfer,
  { geometry, mask, gain, threshold, cap = Infinity }: ClarkRequest,
): MinorCycle {
  return scoped(() => {
    const left = filled(floats, residual)
    if (mask) blankOutside(left, mask)
    let components = NO_COMPONENTS
    let iterations = 0
    for (let round = 0; round < MAX_ROUNDS; round++) {
      const peak = peakOf(left)
      if (peak <= Math.fround(threshold)) break
      const found = hogbom(left, psf, geometry, gain, levelOf(left, geometry, peak, threshold), cap - iterations)
      components = addComponents(components, found.components)
      iterations += found.iterations
      if (iterations === cap) return { components, iterations, reachedThreshold: false }
      subtractByTransform(left, found.components, geometry, transfer)
    }
    return { components, iterations, reachedThreshold: true }
  })
}
