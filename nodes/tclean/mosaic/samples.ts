// A patch's samples, and the PSFs that they make.
import type { Work } from '../../../graph/core/stage.ts'
import type { SymmetricKernel } from '../../../src/imaging/fourier/convolve.ts'
import { Gridder, halfWindow, normalisePsf, type PixelWindow } from '../../../src/imaging/gridding/gridder.ts'
import type { Extent, Samples } from '../../../src/imaging/gridding/samples.ts'
import { filled, floats, scoped } from '../../../src/kernels/heap.ts'
import { kernel } from '../../../src/kernels/instance.ts'
import { eachWeightedPart } from '../resident.ts'
import type { Coverage, SampledPatch } from './types.ts'

const scaleFloats = kernel('scaleFloats')

export const widestExtent = (all: readonly { readonly extent: Extent }[]): Extent =>
  all.reduce(
    ({ u, v, w }, { extent }) => ({ u: Math.max(u, extent.u), v: Math.max(v, extent.v), w: Math.max(w, extent.w) }),
    { u: 0, v: 0, w: 0 },
  )

/** Offers each part of a patch with its imaging weights. */
export function eachPartOf(
  work: Work,
  { apertures }: Coverage,
  { shares }: SampledPatch,
  visit: (samples: Samples, dropped: number, track: number) => void,
): void {
  for (const share of shares) {
    eachWeightedPart(work, apertures[share.aperture], (samples, dropped) => visit(samples, dropped, share.track), share)
  }
}

export function gridderFor(
  { geometry, epsilon }: Coverage,
  patches: readonly SampledPatch[],
  window: PixelWindow,
  isComplex: boolean,
): Gridder {
  const samples = patches.reduce((sum, patch) => sum + patch.samples, 0)
  return new Gridder(geometry, window, widestExtent(patches), epsilon, isComplex, samples)
}

/** Fills a kernel with the PSF of some patches, whose weights are multiplied by their factors. Some must have weight. */
export function gridPatchesPsf(
  work: Work,
  coverage: Coverage,
  chosen: readonly { readonly patch: SampledPatch; readonly factor: number }[],
  into: SymmetricKernel,
): void {
  scoped(() => {
    const patches = chosen.map(({ patch }) => patch)
    const gridder = gridderFor(coverage, patches, halfWindow(into.halfX, into.halfY), false)
    for (const { patch, factor } of chosen) {
      eachPartOf(work, coverage, patch, (samples) =>
        scoped(() => {
          const weights = filled(floats, samples.weights)
          scaleFloats(weights, factor, weights.length)
          gridder.add({ ...samples, weights })
        }),
      )
    }
    gridder.finish(1, into.pixels)
    normalisePsf(into)
  })
}
