// Regridding and Hanning smoothing of a chunk: each new channel is a sum over a few old ones.
import { floats, octets, scoped } from '../kernels/heap.ts'
import { kernel } from '../kernels/instance.ts'
import type { Chunk } from '../vis/chunk.ts'
import { type Channels, type Interpolation, interpolationTaps, type Probes, smoothingTaps, type Taps } from './taps.ts'

const mixValues = kernel('mixValues')
const mixFlags = kernel('mixFlags')
const invertWeights = kernel('invertWeights')

const HANNING = { middle: 0.5, side: 0.25 }
/** What smoothing does to the variance of white noise: the sum of the squared gains. */
const HANNING_VARIANCE = 0.375

/** How a window is brought to new channels. */
export interface Resampling extends Probes {
  readonly old: Channels
  readonly method: Interpolation
  readonly weightScale: number
}

/** An array from one of its rows on. */
const fromRow = (array: Float32Array | Uint8Array, rows: number, row: number): ArrayBufferView =>
  array.subarray((array.length / rows) * row)

function blankLike(chunk: Chunk, channels: number): Chunk {
  const cells = chunk.rows * channels * chunk.correlations
  const weights = floats(chunk.hasSpectrum ? cells : chunk.weights.length)
  return { ...chunk, channels, data: floats(2 * cells), flags: octets(cells), weights }
}

/** Fills the data and flags of `count` rows, and their weights by channel if `weightScale` is given. */
function mixRows(from: Chunk, into: Chunk, first: number, count: number, taps: Taps, weightScale?: number): void {
  const { rows, correlations } = from
  const common = (name: 'data' | 'flags' | 'weights', lanes: number): (number | ArrayBufferView)[] => [
    ...[from, into].map((chunk) => fromRow(chunk[name], rows, first)),
    ...[count, from.channels, into.channels, lanes, taps.starts, taps.table],
  ]
  mixValues(...common('data', 2 * correlations), 1, -Infinity)
  mixFlags(...common('flags', correlations), taps.lost)
  if (weightScale) mixValues(...common('weights', correlations), weightScale, 0)
}

function scaleRowWeights(from: Chunk, into: Chunk, scale: number): void {
  for (let at = 0; at < from.weights.length; at++) into.weights[at] = from.weights[at] * scale || 0
}

/** `factors` are runs of rows: what turns their frequencies into the new frame, how many they are, and so on. */
export function resample(chunk: Chunk, resampling: Resampling, factors: Float64Array): Chunk {
  const { old, method, weightScale, ends } = resampling
  const into = blankLike(chunk, ends.length)
  for (let run = 0, row = 0; run < factors.length; row += factors[run + 1], run += 2) {
    scoped(() => {
      const taps = interpolationTaps(old, resampling, factors[run], method)
      mixRows(chunk, into, row, factors[run + 1], taps, chunk.hasSpectrum ? weightScale : undefined)
    })
  }
  if (!chunk.hasSpectrum) scaleRowWeights(chunk, into, weightScale)
  return into
}

/** Each weight becomes that of its smoothed value, as if the old channels were independent. */
export function hanning(chunk: Chunk): Chunk {
  const { rows, channels, correlations, weights } = chunk
  const { middle, side } = HANNING
  const into = blankLike(chunk, channels)
  scoped(() => {
    mixRows(chunk, into, 0, rows, smoothingTaps(channels, middle, side))
    if (!chunk.hasSpectrum) return scaleRowWeights(chunk, into, 1 / HANNING_VARIANCE)
    const variances = floats(weights.length)
    const { starts, table } = smoothingTaps(channels, middle * middle, side * side)
    invertWeights(weights, variances, weights.length)
    mixValues(variances, into.weights, rows, channels, channels, correlations, starts, table, 1, 0)
    invertWeights(into.weights, into.weights, weights.length)
  })
  return into
}
