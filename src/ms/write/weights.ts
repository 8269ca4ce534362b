import { floats } from '../../kernels/heap.ts'
import type { Chunk } from '../../vis/chunk.ts'

/** CASA's SIGMA for a weight of 0. */
const NO_SIGMA = -1

export function sigmasOf(weights: Float32Array): Float32Array {
  const sigmas = floats(weights.length)
  for (let at = 0; at < weights.length; at++) sigmas[at] = weights[at] > 0 ? 1 / Math.sqrt(weights[at]) : NO_SIGMA
  return sigmas
}

/** One weight for each row and correlation. Of a spectrum it is the median, as CASA takes it. */
export function rowWeights({ weights, hasSpectrum, rows, channels, correlations }: Chunk): Float32Array {
  if (!hasSpectrum) return weights
  const medians = floats(rows * correlations)
  const spectrum = new Float32Array(channels)
  for (let at = 0; at < medians.length; at++) {
    const first = (at - (at % correlations)) * channels + (at % correlations)
    let isFlat = true
    for (let channel = 0; channel < channels; channel++) {
      spectrum[channel] = weights[first + channel * correlations]
      isFlat &&= spectrum[channel] === spectrum[0]
    }
    if (!isFlat) spectrum.sort()
    medians[at] = (spectrum[(channels - 1) >> 1] + spectrum[channels >> 1]) / 2
  }
  return medians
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
