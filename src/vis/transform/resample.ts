// Regridding and Hanning smoothing of a chunk: each new channel is a sum over a few old ones, and its weight is one over
// the variance of that sum.

import { byteArray, floats, scoped } from '../../kernels/heap.ts'
import { kernel } from '../../kernels/instance.ts'
import type { ChannelRun, WindowChannels } from '../../sky/spectral/adjoining.ts'
import { settle } from '../average/weights.ts'
import type { Chunk } from '../chunk.ts'
import { type IntegratedChannel, integratedChannels, spanGains } from './integrate.ts'
import { interpolatedChannels, type PointInterpolation } from './interpolate.ts'
import { type NoiseCorrelation, varianceGains, varianceOf } from './noise.ts'
import { lostAt, mapRuns, type NewChannel, packTaps, type Taps } from './taps.ts'

const mixValues = kernel('mixValues')
const mixFlags = kernel('mixFlags')
const nextSpoiltCell = kernel('nextSpoiltCell')
const invertWeights = kernel('invertWeights')

const HANNING = Float64Array.of(0.25, 0.5, 0.25)

export type ChannelInterpolation = 'sinc' | PointInterpolation

/** How a window is brought to new channels. */
export interface Resampling {
  readonly old: WindowChannels
  readonly grid: WindowChannels
  readonly method: ChannelInterpolation
  /** How many points of each new channel a method other than 'sinc' looks up. */
  readonly points: number
}

/** Gives the new channels for a factor that turns the old frequencies into their frame. */
export const newChannels = ({ old, grid, method, points }: Resampling): ((factor: number) => IntegratedChannel[]) =>
  method === 'sinc'
    ? integratedChannels(old, grid)
    : (factor) => interpolatedChannels(old, grid, factor, method, points)

/** Some rows of a chunk, in its own arrays. */
function rowsOf(chunk: Chunk, first: number, rows: number): Chunk {
  const cut = <Typed extends Float32Array | Uint8Array>(array: Typed): Typed => {
    const size = array.length / chunk.rows
    return array.subarray(first * size, (first + rows) * size) as Typed
  }
  return { ...chunk, rows, data: cut(chunk.data), flags: cut(chunk.flags), weights: cut(chunk.weights) }
}

function blankLike(chunk: Chunk, channels: number): Chunk {
  const cells = chunk.rows * channels * chunk.correlations
  return {
    ...chunk,
    channels,
    data: floats(2 * cells),
    flags: byteArray(cells),
    weights: floats(cells),
    hasSpectrum: true,
  }
}

function mixedFlags(from: Chunk, flags: Uint8Array, { starts, table, lost }: Taps): Uint8Array {
  mixFlags(from.flags, flags, from.rows, from.channels, lost.length, from.correlations, starts, table, lost)
  return flags
}

function mixWeights(from: Chunk, into: Chunk, channels: readonly NewChannel[], correlation: NoiseCorrelation): void {
  const mix = (values: Float32Array, oldChannels: number, { starts, table }: Taps): void =>
    mixValues(values, into.weights, from.rows, oldChannels, into.channels, from.correlations, starts, table, 0)
  if (!from.hasSpectrum) {
    const scales = mapRuns(channels, (own) => ({ first: 0, gains: Float64Array.of(1 / varianceOf(own, correlation)) }))
    mix(from.weights, 1, packTaps(scales))
    return
  }
  const variances = floats(from.weights.length)
  invertWeights(from.weights, variances, variances.length)
  mix(variances, from.channels, packTaps(mapRuns(channels, (own) => varianceGains(own, correlation))))
  invertWeights(into.weights, into.weights, into.weights.length)
}

/** A new channel is flagged if any old one that it draws on is. */
function mixRows(from: Chunk, into: Chunk, channels: readonly NewChannel[], correlation: NoiseCorrelation): void {
  const taps = packTaps(channels)
  const { rows, correlations } = from
  mixValues(
    from.data,
    into.data,
    rows,
    from.channels,
    into.channels,
    2 * correlations,
    taps.starts,
    taps.table,
    -Infinity,
  )
  mixedFlags(from, into.flags, taps)
  mixWeights(from, into, channels, correlation)
}

/** Makes one sample again from the usable channels around its core, as if the band ended beyond them. */
function remakeSample(
  from: Chunk,
  into: Chunk,
  cell: number,
  own: IntegratedChannel,
  correlation: NoiseCorrelation,
): void {
  const { correlations, data, flags, weights, hasSpectrum } = from
  const [row, hand] = [Math.floor(cell / (into.channels * correlations)), cell % correlations]
  const cellOf = (channel: number): number => (row * from.channels + channel) * correlations + hand
  const weightOf = (channel: number): number => weights[hasSpectrum ? cellOf(channel) : row * correlations + hand]
  const isUsable = (channel: number): boolean => flags[cellOf(channel)] === 0 && weightOf(channel) > 0
  if (!own.span) return
  let { coreFirst: first, coreEnd: end } = own.span
  while (first > own.first && isUsable(first - 1)) first--
  while (end < own.first + own.gains.length && isUsable(end)) end++
  const kept = spanGains(own.span, first, end)
  const squares = varianceGains(kept, correlation).gains
  let [real, imaginary, variance] = [0, 0, 0]
  for (let at = 0; at < squares.length; at++) {
    const old = cellOf(kept.first + at)
    real += kept.gains[at] * data[2 * old]
    imaginary += kept.gains[at] * data[2 * old + 1]
    variance += squares[at] / Math.max(0, weightOf(kept.first + at))
  }
  if (!Number.isFinite(real + imaginary)) return
  into.data[2 * cell] = real
  into.data[2 * cell + 1] = imaginary
  into.weights[cell] = 1 / variance || 0
  into.flags[cell] = 0
}

/** 'sinc' reaches far, so it falls back to fewer channels for a sample that only an outer one has spoilt. */
function fallBack(
  from: Chunk,
  into: Chunk,
  channels: readonly IntegratedChannel[],
  correlation: NoiseCorrelation,
): void {
  const cores = channels.map((own): NewChannel => {
    if (!own.span) return own
    return { first: own.span.coreFirst, gains: new Float64Array(own.span.coreEnd - own.span.coreFirst).fill(1) }
  })
  const isCoreFlagged = mixedFlags(from, byteArray(into.flags.length), packTaps(cores))
  const { flags, weights, correlations } = into
  const nextFrom = (cell: number): number => nextSpoiltCell(flags, weights, isCoreFlagged, cell, flags.length)
  for (let cell = nextFrom(0); cell < flags.length; cell = nextFrom(cell + 1)) {
    remakeSample(from, into, cell, channels[Math.floor(cell / correlations) % into.channels], correlation)
  }
}

/** `factors` are runs of rows: what turns their frequencies into the new frame, how many they are, and so on. */
export function resample(
  chunk: Chunk,
  resampling: Resampling,
  factors: Float64Array,
  correlation: NoiseCorrelation,
): Chunk {
  const made = blankLike(chunk, resampling.grid.frequencies.length)
  const channelsAt = newChannels(resampling)
  for (let run = 0, row = 0; run < factors.length; row += factors[run + 1], run += 2) {
    scoped(() => {
      const [from, into] = [chunk, made].map((whole) => rowsOf(whole, row, factors[run + 1]))
      const channels = channelsAt(factors[run])
      mixRows(from, into, channels, correlation)
      if (resampling.method === 'sinc') fallBack(from, into, channels, correlation)
    })
  }
  return settle({ chunk: made, hadSpectrum: chunk.hasSpectrum })
}

/** Hanning's gains for each channel. The two at the ends of each stretch lack a neighbour, and are flagged. */
export const hanningChannels = (stretches: readonly ChannelRun[]): NewChannel[] =>
  stretches.flatMap(([first, length]) =>
    Array.from({ length }, (_, at) =>
      at === 0 || at === length - 1 ? lostAt(first + at) : { first: first + at - 1, gains: HANNING },
    ),
  )

export function hanning(chunk: Chunk, stretches: readonly ChannelRun[], correlation: NoiseCorrelation): Chunk {
  const made = blankLike(chunk, chunk.channels)
  scoped(() => mixRows(chunk, made, hanningChannels(stretches), correlation))
  return settle({ chunk: made, hadSpectrum: chunk.hasSpectrum })
}
