// The minor cycle: Högbom (1974), on a list of the pixels near the peak, as in the sub-minor loop of Offringa and
// Smirnov (2017). Unlike CASA's, it subtracts a PSF that covers every offset in the image, so each step lowers
// chi-squared and the clean cannot diverge. Pixels off the list are brought up to date by the major cycle.

import type { Geometry } from '../../image/header.ts'
import { floats, integers, scoped, zeroed } from '../../kernels/heap.ts'
import { kernel } from '../../kernels/instance.ts'
import type { SymmetricKernel } from '../fourier/convolve.ts'
import type { Components } from './components.ts'

const listStrips = kernel('listStrips')
const cleanStrips = kernel('cleanStrips')
const pruneStrips = kernel('pruneStrips')
const largestMagnitude = kernel('largestMagnitude')

const STRIP = 8
/** Pixels a little below the threshold are listed too, because subtracting sidelobes may lift them over it. */
const LIST_LEVEL = 0.75
/** Most listed pixels are sidelobes, which sink as their source is cleaned: nine in ten, in a large image. */
const PRUNE_EVERY = 48

export interface MinorCycle {
  readonly components: Components
  readonly iterations: number
  /** Whether it stopped because no listed pixel was above the threshold, rather than at its cap. */
  readonly reachedThreshold: boolean
}

/** The largest absolute value that is not NaN. */
export const peakOf = (pixels: Float32Array): number => largestMagnitude(pixels, pixels.length)

/** Pixels of `residual` that are NaN are never cleaned. `psf` must reach from any of the others to any other. */
export function hogbom(
  residual: Float32Array,
  psf: SymmetricKernel,
  { nx, ny }: Geometry,
  gain: number,
  threshold: number,
  cap: number = Infinity,
): MinorCycle {
  return scoped(() => {
    const stride = 2 * psf.halfX + 1
    let count = listStrips(residual, nx, ny, stride, LIST_LEVEL * threshold, 0, 0)
    const places = integers(count)
    const values = floats(STRIP * count)
    const taken = zeroed(floats(STRIP * count))
    listStrips(residual, nx, ny, stride, LIST_LEVEL * threshold, places, values)
    const centre = psf.pixels.subarray(psf.halfX)
    let iterations = 0
    for (;;) {
      const wanted = Math.min(PRUNE_EVERY, cap - iterations)
      const done = cleanStrips(places, values, taken, count, centre, stride, gain, threshold, wanted)
      iterations += done
      if (done < wanted || iterations === cap) break
      count = pruneStrips(places, values, taken, count, LIST_LEVEL * threshold)
    }

    const pixels: number[] = []
    const fluxes: number[] = []
    for (let index = 0; index < STRIP * count; index++) {
      if (taken[index] === 0) continue
      const place = (places[index >> 3] >>> 2) + (index % STRIP)
      pixels.push(Math.floor(place / stride) * nx + (place % stride))
      fluxes.push(taken[index])
    }
    return {
      components: { pixels: Int32Array.from(pixels), fluxes: Float32Array.from(fluxes) },
      iterations,
      reachedThreshold: peakOf(values.subarray(0, STRIP * count)) <= Math.fround(threshold),
    }
  })
}
