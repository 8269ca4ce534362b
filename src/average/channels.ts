import { filled, floats, integers, octets } from '../kernels/heap.ts'
import { kernel } from '../kernels/instance.ts'
import type { Chunk } from '../vis/chunk.ts'
import type { Window } from '../vis/meta.ts'
import { rowWeights } from './weights.ts'

const averageChannelBins = kernel('averageChannelBins')

/** Neighbours that lie more than this many channels apart have a gap between them. */
const GAP = 1.5

/** Runs of adjacent channels, each cut into bins of one width. */
export interface ChannelBins {
  readonly width: number
  /** The first channel of each run, and its number of bins. */
  readonly runs: readonly (readonly [first: number, bins: number])[]
}

const startsOf = ({ width, runs }: ChannelBins): number[] =>
  runs.flatMap(([first, bins]) => Array.from({ length: bins }, (_, bin) => first + bin * width))

/** The first channel and the length of each stretch between gaps. */
function stretchesOf({ frequencies, widths }: Window): [first: number, length: number][] {
  const steps = frequencies.subarray(1).map((frequency, before) => Math.abs(frequency - frequencies[before]))
  const closest = steps.reduce((a, b) => Math.min(a, b), Infinity)
  const stretches: [number, number][] = [[0, 1]]
  steps.forEach((step, before) => {
    const adjacent = Math.max(closest, (Math.abs(widths[before]) + Math.abs(widths[before + 1])) / 2)
    if (step > GAP * adjacent) stretches.push([before + 1, 1])
    else stretches[stretches.length - 1][1]++
  })
  return stretches
}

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

/** The weighted mean of each bin. With one weight for each row, that is scaled by the mean number of samples in a bin. */
export function binChunk(chunk: Chunk, bins: ChannelBins): Chunk {
  const { rows, correlations, hasSpectrum } = chunk
  const starts = filled(integers, startsOf(bins))
  const channels = starts.length
  const cells = rows * channels * correlations
  const binned = { ...chunk, channels, data: floats(2 * cells), flags: octets(cells), weights: floats(cells) }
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
  if (hasSpectrum) return binned
  const weights = rowWeights({ ...binned, hasSpectrum: true })
  for (let index = 0; index < weights.length; index++) weights[index] *= chunk.weights[index]
  return { ...binned, weights }
}
