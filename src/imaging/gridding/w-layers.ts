// The w term as a short sum of flat images.
//
// A source's phase is 2 pi (ul + vm + wd), where its depth d is how far the sky curves away from the plane that touches
// it. Over the depths of an image, exp(2 pi i w d) is smooth, so a polynomial through a few depths d[k] gives it:
//
//   exp(2 pi i w d) = sum over k of share[k](d) * exp(2 pi i w d[k]).
//
// The d[k] are Chebyshev nodes, and the shares are their Lagrange polynomials (Trefethen 2013, "Approximation Theory and
// Approximation Practice", chapter 5). Each term is a layer: a factor for each pixel times a phase for each sample, with
// an ordinary flat transform between them. Unlike planes of constant w, layers keep the image real and the uv grid
// half-sized, and a phase of a radian or two needs only about six.
import { ParameterError } from '../../errors.ts'
import { atan2, cos, sin, square } from '../../kernels/math.ts'

/** The w term is corrected where leaving it out would lower a source's peak by more than this share. */
export const MAX_PEAK_LOSS = 0.005

/** Each layer costs one gridding. This many reach a phase of about 700 rad. */
const MAX_LAYERS = 512

/** The share of its peak that a source loses, at most, if the w term is left out. `w` is an rms, in wavelengths. */
export const peakLoss = (w: number, depth: number): number => square(2 * Math.PI * w * depth) / 2

/** The lowest and highest depth of some pixels, in radians. */
export type DepthRange = readonly [low: number, high: number]

export interface Layers {
  readonly depths: DepthRange
  readonly count: number
}

/** The phase, in radians, by which the deepest and shallowest pixels differ from those half-way. */
export const halfPhase = ([low, high]: DepthRange, maxW: number): number => Math.PI * maxW * (high - low)

/** The fewest layers that keep every sample's error below `epsilon`. `maxW` is in wavelengths. */
export function layersFor(depths: DepthRange, maxW: number, epsilon: number): Layers {
  const phase = halfPhase(depths, maxW)
  // The error with K layers is at most 2 (phase / 2)^K / K!.
  for (let count = 1, error = phase; count <= MAX_LAYERS; error *= phase / (2 * ++count)) {
    if (error <= epsilon) return { depths, count }
  }
  throw new ParameterError(
    `The w term reaches ${Math.round(2 * phase)} rad across the image, which is too much to correct. ` +
      'Make the image smaller, or leave out the longest baselines with uvrange.',
  )
}

const nodeAngle = (count: number, layer: number): number => (Math.PI * (layer + 0.5)) / count

export function depthOfLayer({ depths: [low, high], count }: Layers, layer: number): number {
  return (low + high) / 2 + ((high - low) / 2) * cos(nodeAngle(count, layer))
}

/** A layer's share of a pixel, by the pixel's depth. The shares of all the layers add up to 1. */
export function shareOfLayer({ depths: [low, high], count }: Layers, layer: number): (depth: number) => number {
  if (count === 1) return () => 1
  const node = cos(nodeAngle(count, layer))
  const scale = ((layer % 2 ? -1 : 1) * sin(nodeAngle(count, layer))) / count
  return (depth) => {
    const place = Math.max(-1, Math.min(1, (2 * depth - low - high) / (high - low)))
    if (Math.abs(place - node) < 1e-10) return 1
    return (scale * cos(count * atan2(Math.sqrt(1 - square(place)), place))) / (place - node)
  }
}
