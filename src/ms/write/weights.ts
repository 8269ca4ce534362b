import { floats } from '../../kernels/heap.ts'
import type { Chunk } from '../../vis/chunk.ts'

/** CASA's SIGMA for a weight of 0. */
const NO_SIGMA = -1

export function sigmasOf(weights: Float32Array): Float32Array {
  const sigmas = floats(weights.length)
  for (let at = 0; at < weights.length; at++) sigmas[at] = weights[at] > 0 ? 1 / Math.sqrt(weights[at]) : NO_SIGMA
  return sigmas
}

/** One weight for each row and correlation. Of a spectrum it is the mean of the unflagged channels, or else of all. */
export function rowWeights({ weights, flags, hasSpectrum, rows, channels, correlations }: Chunk): Float32Array {
  if (!hasSpectrum) return weights
  const means = floats(rows * correlations)
  for (let place = 0; place < means.length; place++) {
    const first = (place - (place % correlations)) * channels + (place % correlations)
    let [good, flagged, count] = [0, 0, 0]
    for (let channel = 0, at = first; channel < channels; channel++, at += correlations) {
      if (flags[at]) flagged += weights[at]
      else {
        good += weights[at]
        count++
      }
    }
    means[place] = count > 0 ? good / count : flagged / channels
  }
  return means
}

/** One weight for each sample. */
export function sampleWeights({ weights, hasSpectrum, rows, channels, correlations }: Chunk): Float32Array {
  if (hasSpectrum) return weights
  const spectra = floats(rows * channels * correlations)
  for (let first = 0, at = 0; first < weights.length; first += correlations) {
    for (let channel = 0; channel < channels; channel++) {
      for (let correlation = 0; correlation < correlations; correlation++) spectra[at++] = weights[first + correlation]
    }
  }
  return spectra
}
