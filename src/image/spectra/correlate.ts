// The correlation between a cube's channels, applied to one spectrum.

import type { Correlation } from '../noise/correlation.ts'

/**
 * Writes the correlation matrix times `weights`. Its dot product with other weights is the covariance of the two weighted
 * sums of noise whose variance is 1. Without a correlation, the channels are independent.
 */
export function correlate(
  correlation: Correlation | undefined,
  weights: Float64Array,
  into: Float64Array,
): Float64Array {
  if (!correlation) {
    into.set(weights)
    return into
  }
  const { binSize, far, near } = correlation
  const bins = far.map(() => 0)
  into.fill(0)
  for (let channel = 0; channel < weights.length; channel++) {
    const band = near[channel]
    const weight = weights[channel]
    bins[Math.floor(channel / binSize)] += weight
    into[channel] += band[0] * weight
    for (let lag = 1; lag < band.length; lag++) {
      into[channel] += band[lag] * weights[channel - lag]
      into[channel - lag] += band[lag] * weight
    }
  }
  for (let bin = 0; bin < bins.length; bin++) {
    let shared = 0
    for (let other = 0; other < bins.length; other++) {
      shared += bins[other] * (other <= bin ? far[bin][other] : far[other][bin])
    }
    const end = Math.min(into.length, (bin + 1) * binSize)
    for (let channel = bin * binSize; channel < end; channel++) into[channel] += shared
  }
  return into
}

/** Over the channels from `first` up to `end`. */
export function dotProduct(one: Float64Array, other: Float64Array, first = 0, end = one.length): number {
  let total = 0
  for (let at = first; at < end; at++) total += one[at] * other[at]
  return total
}
