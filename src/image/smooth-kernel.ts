// The kernels that imsmooth convolves one plane with.

import { DataError } from '../errors.ts'
import { scoped } from '../kernels/heap.ts'
import { beamOf, type Spread } from './beam.ts'
import type { ChoiceDescription } from './choice.ts'
import { convolveBox, convolvePattern, convolveSampledGaussian, type Pattern } from './convolve-plane.ts'
import type { Geometry } from './header.ts'
import { convolveGaussian, smoothingReach } from './smooth.ts'

export interface BoxKernel {
  readonly kind: 'boxcar'
  readonly width: number
  readonly height: number
}

/** An image whose pixels are the weights. */
export interface ImageKernel {
  readonly kind: 'image'
  readonly geometry: Geometry
}

/** Widths are in pixels. `factor` multiplies a Gaussian or a box of unit sum, or an image as it is. */
export type PlaneKernel =
  | (({ readonly kind: 'gauss'; readonly spread: Spread } | BoxKernel | ImageKernel) & { readonly factor: number })
  /** A Gaussian of unit peak, for pixels that are point sources. */
  | { readonly kind: 'restore'; readonly spread: Spread }
  /** For a plane that lacks a beam, and so must be empty. */
  | { readonly kind: 'none'; readonly refusal: string }

/** The weights of an image kernel. Its blanks count as zero. */
export const patternOf = (geometry: Geometry, read: () => Float32Array): Pattern => ({
  ...geometry,
  weights: scoped(() => read().map((weight) => (Number.isFinite(weight) ? weight : 0))),
})

/** `readWeights` gives the pixels of an image kernel. */
export function convolveWithKernel(
  pixels: Float32Array,
  geometry: Geometry,
  kernel: PlaneKernel,
  readWeights: (of: Geometry) => Float32Array,
): void {
  if (kernel.kind === 'gauss') convolveGaussian(pixels, geometry, kernel.spread, kernel.factor)
  else if (kernel.kind === 'restore') convolveSampledGaussian(pixels, geometry, beamOf(kernel.spread), 1)
  else if (kernel.kind === 'boxcar') convolveBox(pixels, geometry, kernel.width, kernel.height, kernel.factor)
  else if (kernel.kind === 'image') {
    const pattern = patternOf(kernel.geometry, () => readWeights(kernel.geometry))
    convolvePattern(pixels, geometry, pattern, kernel.factor)
  } else if (pixels.some(Boolean)) throw new DataError(kernel.refusal)
}

/** How many pixels away a kernel still takes anything from. */
function reachOf(kernel: PlaneKernel): number {
  if (kernel.kind === 'none') return 0
  if (kernel.kind === 'boxcar') return Math.max(kernel.width, kernel.height) >> 1
  if (kernel.kind === 'image') return Math.max(kernel.geometry.nx, kernel.geometry.ny) >> 1
  return smoothingReach(kernel.spread)
}

/** The part of the whole plane that a kernel draws on for the chosen box: its size, and its first pixel. */
export function surroundingsOf(
  { header, whole, corner: [x, y] }: ChoiceDescription,
  kernel: PlaneKernel,
): { geometry: Geometry; left: number; bottom: number } {
  const reach = reachOf(kernel)
  const [left, bottom] = [Math.max(x - reach, 0), Math.max(y - reach, 0)]
  const nx = Math.min(x + header.geometry.nx + reach, whole.geometry.nx) - left
  const ny = Math.min(y + header.geometry.ny + reach, whole.geometry.ny) - bottom
  return { geometry: { ...whole.geometry, nx, ny }, left, bottom }
}
