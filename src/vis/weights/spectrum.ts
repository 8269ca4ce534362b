// Between weights by row and weights by channel.

import { filled, floats, integers } from '../../kernels/heap.ts'
import { kernel } from '../../kernels/instance.ts'
import type { Chunk } from '../chunk.ts'
import type { Window } from '../meta.ts'

/** The first channel of each bin, and then the number of channels. */
export type BinEdges = readonly number[]

/** The chunk with these weights, which are in the kernels' memory by row, bin and correlation. */
export function withWeights(
  chunk: Chunk,
  table: Float32Array,
  hasSpectrum: boolean,
  edges: BinEdges = [0, chunk.channels],
): Chunk {
  if (!hasSpectrum) return { ...chunk, weights: table, hasSpectrum }
  const weights = floats(chunk.flags.length)
  kernel('spreadWeights')(weights, table, chunk.rows, chunk.correlations, filled(integers, edges), edges.length - 1)
  return { ...chunk, weights, hasSpectrum }
}

/** A chunk in which every channel has its row's weight, unless it has its own already. */
export const withSpectrum = (chunk: Chunk): Chunk =>
  chunk.hasSpectrum ? chunk : withWeights(chunk, chunk.weights, true)

/** The weight of each sample. */
export const sampleWeights = (chunk: Chunk): Float32Array => withSpectrum(chunk).weights

/** CASA's SIGMA for a weight of 0. */
const NO_SIGMA = -1

export function sigmasOf(weights: Float32Array): Float32Array {
  const sigmas = filled(floats, weights)
  kernel('weightsToSigmas')(sigmas, sigmas.length, NO_SIGMA)
  return sigmas
}

/** Weights by row and correlation from the radiometer equation: bandwidth x exposure, twice over for two antennas. */
export function nyquistWeights({ rows, correlations, details }: Chunk, bandwidth: number): Float32Array {
  const weights = floats(rows * correlations)
  for (let row = 0; row < rows; row++) {
    const factor = details.antenna1[row] === details.antenna2[row] ? 1 : 2
    const exposure = Math.max(details.exposure[row], 0)
    weights.fill(factor * bandwidth * exposure, row * correlations, (row + 1) * correlations)
  }
  return weights
}

/** The mean EFFECTIVE_BW of a window's channels, in Hz. */
export function meanBandwidth({ widths, bandwidths = widths }: Window): number {
  return bandwidths.reduce((sum, width) => sum + Math.abs(width), 0) / bandwidths.length
}

/** Weights from the channels' `bandwidth` in Hz, or of 1 if there is none. A spectrum that is there stays one. */
export function withNominalWeights(
  chunk: Chunk,
  { bandwidth, addsSpectrum }: { bandwidth?: number; addsSpectrum: boolean },
): Chunk {
  const weights =
    bandwidth === undefined ? floats(chunk.rows * chunk.correlations).fill(1) : nyquistWeights(chunk, bandwidth)
  return withWeights(chunk, weights, addsSpectrum || chunk.hasSpectrum)
}
