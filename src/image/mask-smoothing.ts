// The smoothing that comes before a mask is drawn, and what it does to the noise. It keeps the image's unit.

import type { SymmetricKernel } from '../imaging/fourier/convolve.ts'
import { floats, scoped } from '../kernels/heap.ts'
import { kernel } from '../kernels/instance.ts'
import { boxWeights, convolveSampledGaussian } from './convolve-plane.ts'
import { gaussianKernel, wholeKernel } from './gaussian.ts'
import type { Beam, Geometry } from './header.ts'
import { type Correlation, correlationBetween } from './noise/correlation.ts'
import { PixelNoise } from './noise/pixel-noise.ts'

/** A Gaussian's full widths along x and y, in pixels. */
export type SmoothingWidths = readonly [number, number]

export interface WeightedChannel {
  readonly at: number
  readonly weight: number
}

/** The channels of a boxcar about one of `count`. Where it is cut off by the cube's end, the rest still add up to 1. */
export function boxcarAbout(middle: number, width: number, count: number): WeightedChannel[] {
  const weights = boxWeights(width)
  const within = Array.from(weights, (weight, at) => ({ at: middle + at - (weights.length >> 1), weight })).filter(
    ({ at }) => at >= 0 && at < count,
  )
  const total = within.reduce((all, { weight }) => all + weight, 0)
  return within.map(({ at, weight }) => ({ at, weight: weight / total }))
}

/** The noise of a weighted sum of channels. */
export function noiseOfChannels(
  terms: readonly WeightedChannel[],
  sigmas: readonly number[],
  correlation?: Correlation,
): number {
  const products = terms.flatMap((one) =>
    terms.map(
      (other) =>
        one.weight *
        other.weight *
        sigmas[one.at] *
        sigmas[other.at] *
        correlationBetween(correlation, one.at, other.at),
    ),
  )
  return Math.sqrt(products.reduce((all, product) => all + product))
}

const shapeOf = ([alongX, alongY]: SmoothingWidths): Beam => ({ major: alongY, minor: alongX, angle: 0 })

/** The Gaussian's pixels with a peak of 1, in the caller's scope, and their sum. */
function gaussianOf(
  widths: SmoothingWidths,
  { nx, ny }: Geometry,
): { box: Geometry; pixels: Float32Array; total: number } {
  const half = gaussianKernel(shapeOf(widths), { nx, ny, cellX: 1, cellY: 1 }, nx - 1, ny - 1)
  const box = { nx: 2 * half.halfX + 1, ny: 2 * half.halfY + 1, cellX: 1, cellY: 1 }
  const pixels = wholeKernel(half, box.nx)
  return { box, pixels, total: kernel('sumFloats')(pixels, pixels.length) }
}

/** In place. Blanks stay, and count as zero. */
export function smoothForMask(pixels: Float32Array, geometry: Geometry, widths: SmoothingWidths): void {
  const total = scoped(() => gaussianOf(widths, geometry).total)
  convolveSampledGaussian(pixels, geometry, shapeOf(widths), 1 / total)
}

/** What `smoothForMask` multiplies the noise by. `readCorrelation` gives that between the pixels of a box. */
export function noiseAfterSmoothing(
  widths: SmoothingWidths,
  geometry: Geometry,
  readCorrelation: (box: Geometry) => SymmetricKernel,
): number {
  return scoped(() => {
    const { box, pixels, total } = gaussianOf(widths, geometry)
    const noise = new PixelNoise(floats(pixels.length).fill(1), box, readCorrelation(box))
    return Math.sqrt(noise.covarianceOfSums([pixels])[0]) / total
  })
}
