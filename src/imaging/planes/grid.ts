// A plane's PSF and dirty image, from its samples. What is returned belongs to the caller's scope.

import { floats, scoped } from '../../kernels/heap.ts'
import { kernel } from '../../kernels/instance.ts'
import type { SymmetricKernel } from '../fourier/convolve.ts'
import { Gridder, halfWindow, normalisePsf, type PixelWindow, wholeImage } from '../gridding/gridder.ts'
import type { PlaneSamples } from '../gridding/samples.ts'
import { type TaylorPower, withTermWeights } from './taylor-weights.ts'

const sumFloats = kernel('sumFloats')

export function gridderFor(
  { geometry, extent, epsilon, count }: Omit<PlaneSamples, 'forEachPart'>,
  window: PixelWindow,
  isComplex: boolean,
  inOrder?: boolean,
): Gridder {
  return new Gridder(geometry, window, extent, epsilon, isComplex, count, inOrder)
}

/** What is learnt of the samples on gridding a PSF. */
export interface SampleSums {
  /** The sum of the imaging weights. */
  readonly weight: number
  /** Samples left out because their fringes are too fine for the pixels. */
  readonly dropped: number
}

/** It also shows each part to `visit`. */
export function sumSamples(samples: PlaneSamples, visit?: Parameters<PlaneSamples['forEachPart']>[0]): SampleSums {
  const sums = { weight: 0, dropped: 0 }
  samples.forEachPart((part) => {
    visit?.(part)
    sums.weight += sumFloats(part.weights, part.weights.length)
    sums.dropped += part.dropped
  })
  return sums
}

/** Fills a kernel with the PSF, or with that of a Taylor term after the first, unless no sample has weight. */
export function gridPsf(samples: PlaneSamples, into: SymmetricKernel, term?: TaylorPower): SampleSums {
  return scoped(() => {
    const gridder = gridderFor(samples, halfWindow(into.halfX, into.halfY), false)
    const sums = sumSamples(samples, (part) => scoped(() => gridder.add(term ? withTermWeights(part, term) : part)))
    if (sums.weight > 0) {
      gridder.finish(1 / sums.weight, into.pixels)
      if (!term) normalisePsf(into)
    }
    return sums
  })
}

export function requireFinitePixels(pixels: Float32Array): Float32Array {
  if (Number.isFinite(sumFloats(pixels, pixels.length))) return pixels
  throw new Error('the data or weights are too large for single precision. Flag the corrupt values.')
}

/** The dirty image, or that of a Taylor term after the first. `weight` is the sum of the imaging weights. */
export function gridDirty(samples: PlaneSamples, weight: number, term?: TaylorPower): Float32Array {
  const { geometry } = samples
  const pixels = floats(geometry.nx * geometry.ny)
  const gridder = gridderFor(samples, wholeImage(geometry), true)
  samples.forEachPart((part) => scoped(() => gridder.add(term ? withTermWeights(part, term) : part, part.values)))
  gridder.finish(1 / weight, pixels)
  return requireFinitePixels(pixels)
}
