import { defineStage, type Work } from '../../graph/stage.ts'
import { DataError } from '../../src/errors.ts'
import { convolveBox, convolveGaussian, convolvePattern } from '../../src/image/convolve-plane.ts'
import type { Beam, Geometry } from '../../src/image/header.ts'
import { scoped } from '../../src/kernels/heap.ts'
import type { Plane } from './image.ts'
import { readPlane } from './pixels.ts'

/** Without a `scale`, it is made to sum to 1. */
interface ImageKernel {
  readonly kind: 'image'
  readonly plane: Plane
  readonly geometry: Geometry
  readonly scale?: number
}

/** Widths are in pixels. */
export type PlaneKernel =
  | { readonly kind: 'gauss'; readonly shape: Beam; readonly peak: number }
  | { readonly kind: 'boxcar'; readonly width: number; readonly height: number }
  | ImageKernel

/** A kernel whose sum is a smaller share than this of its absolute sum has only rounding to be divided by. */
const LEAST_SUM = 1e-6

function convolveImage(work: Work, pixels: Float32Array, geometry: Geometry, kernel: ImageKernel): void {
  const weights = readPlane(work, kernel.plane, kernel.geometry).map((weight) => (Number.isFinite(weight) ? weight : 0))
  const sum = weights.reduce((all, weight) => all + weight, 0)
  const absoluteSum = weights.reduce((all, weight) => all + Math.abs(weight), 0)
  if (!kernel.scale && Math.abs(sum) <= LEAST_SUM * absoluteSum) {
    throw new DataError('imsmooth: the pixels of kimage sum to zero, so it cannot be scaled to a sum of 1. Give scale.')
  }
  convolvePattern(pixels, geometry, { ...kernel.geometry, weights }, kernel.scale ?? 1 / sum)
}

export const smoothPlane = defineStage({
  name: 'imsmooth',
  version: 1,
  counted: 'imsmooth',
  run: ({ plane, geometry, kernel }: { plane: Plane; geometry: Geometry; kernel: PlaneKernel }, work): Plane =>
    scoped(() => {
      const pixels = readPlane(work, plane, geometry)
      if (kernel.kind === 'gauss') convolveGaussian(pixels, geometry, kernel.shape, kernel.peak)
      else if (kernel.kind === 'boxcar') convolveBox(pixels, geometry, kernel.width, kernel.height)
      else convolveImage(work, pixels, geometry, kernel)
      return { kind: 'pixels', pixels: work.keep(pixels) }
    }),
})
