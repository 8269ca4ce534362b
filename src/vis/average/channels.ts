import { byteArray, filled, floats, integers } from '../../kernels/heap.ts'
import { kernel } from '../../kernels/instance.ts'
import type { SincGains } from '../../sky/spectral/sinc.ts'
import type { Warn } from '../../warn.ts'
import type { BlockSet } from '../block-rows.ts'
import type { Chunk } from '../chunk.ts'
import type { Window } from '../meta.ts'
import { correlationAfter, type NoiseCorrelation, varianceOf } from '../transform/noise.ts'
import { stretchesOf } from '../transform/stretches.ts'
import { settle } from './weights.ts'

const averageChannelBins = kernel('averageChannelBins')

/** Runs of adjacent channels, each cut into bins of one width. */
export interface ChannelBins {
  readonly width: number
  /** The first channel of each run, and its number of bins. */
  readonly runs: readonly (readonly [first: number, bins: number])[]
}

const startsOf = ({ width, runs }: ChannelBins): number[] =>
  runs.flatMap(([first, bins]) => Array.from({ length: bins }, (_, bin) => first + bin * width))

/**
 * Bins start again after each gap that a selection left, and an incomplete bin is dropped. A width too great for any
 * stretch shrinks to the longest, unless it covers the whole window, which then becomes one channel.
 */
export function channelBins(window: Window, wanted: number): ChannelBins {
  const all = window.frequencies.length
  if (wanted >= all) return { width: all, runs: [[0, 1]] }
  const stretches = stretchesOf(window)
  const longest = stretches.reduce((most, [, length]) => Math.max(most, length), 0)
  const width = Math.min(wanted, longest)
  return {
    width,
    runs: stretches.flatMap(([first, length]) =>
      length < width ? [] : [[first, Math.floor(length / width)] as const],
    ),
  }
}

export function binWindow(window: Window, bins: ChannelBins): Window {
  const starts = startsOf(bins)
  const { frequencies, widths, bandwidths, resolutions } = window
  const sum = (values: Float64Array, first: number, less = 0): number =>
    values.subarray(first, first + bins.width).reduce((total, value) => total + (value - less), 0)
  const mean = (first: number): number => frequencies[first] + sum(frequencies, first, frequencies[first]) / bins.width
  // A bin reaches as far beyond its edges as its outer channels do.
  const widen = (values: Float64Array): Float64Array => {
    const overhang = (channel: number): number => (Math.abs(values[channel]) - Math.abs(widths[channel])) / 2
    return Float64Array.from(
      starts,
      (first) => Math.abs(sum(widths, first)) + overhang(first) + overhang(first + bins.width - 1),
    )
  }
  return {
    ...window,
    frequencies: Float64Array.from(starts, mean),
    widths: Float64Array.from(starts, (first) => sum(widths, first)),
    ...(bandwidths && { bandwidths: widen(bandwidths) }),
    ...(resolutions && { resolutions: widen(resolutions) }),
  }
}

function binGains(bins: ChannelBins): SincGains[] {
  const gains = new Float64Array(bins.width).fill(1 / bins.width)
  return startsOf(bins).map((first) => ({ first, gains }))
}

export const binnedCorrelation = (bins: ChannelBins, correlation: NoiseCorrelation): NoiseCorrelation =>
  correlation.length > 0 ? correlationAfter(binGains(bins), correlation) : []

/** The weighted mean of each bin. Its weight is their sum, less what correlated channels have in common. */
export function binChunk(chunk: Chunk, bins: ChannelBins, correlation: NoiseCorrelation): Chunk {
  const { rows, correlations, hasSpectrum } = chunk
  const starts = filled(integers, startsOf(bins))
  const channels = starts.length
  const cells = rows * channels * correlations
  const binned = { ...chunk, channels, data: floats(2 * cells), flags: byteArray(cells), weights: floats(cells) }
  averageChannelBins(
    chunk.data,
    chunk.flags,
    hasSpectrum ? chunk.weights : 0,
    rows,
    chunk.channels * correlations,
    correlations,
    starts,
    channels,
    bins.width,
    binned.data,
    binned.flags,
    binned.weights,
  )
  const scale = correlation.length > 0 ? 1 / (bins.width * varianceOf(binGains(bins)[0], correlation)) : 1
  if (hasSpectrum && scale === 1) return binned
  for (let row = 0, cell = 0; row < rows; row++) {
    for (let channel = 0; channel < channels; channel++) {
      for (let hand = 0; hand < correlations; hand++, cell++) {
        const weight = hasSpectrum ? 1 : chunk.weights[row * correlations + hand]
        binned.weights[cell] = binned.weights[cell] * weight * scale || 0
      }
    }
  }
  return settle({ chunk: { ...binned, hasSpectrum: true }, hadSpectrum: hasSpectrum })
}

/** Each window's bins, or nothing for one that stays as it is. It warns of channels that fill no bin. */
export function binsByWindow(
  { meta, blocks }: BlockSet,
  widthByWindow: readonly number[],
  warn: Warn,
): (ChannelBins | undefined)[] {
  const used = new Set(blocks.map(({ window }) => window))
  return meta.windows.map((window, id) => {
    const all = window.frequencies.length
    if (Math.min(widthByWindow[id] ?? 1, all) <= 1) return undefined
    const bins = channelBins(window, widthByWindow[id])
    const dropped = bins.runs.reduce((rest, [, count]) => rest - count * bins.width, all)
    if (dropped > 0 && used.has(id)) {
      warn(
        `Averaging by ${bins.width} drops ${dropped} of the ${all} channels of output spw ${id}, which fill no whole bin. ` +
          'To keep them, give a width that divides each range of channels.',
      )
    }
    return bins
  })
}
