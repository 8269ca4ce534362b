// Smoothing along the spectral axis, as CASA's specsmooth does it: a running window, and then one of every few results
// ('copy') or their mean ('mean').
import { floats, integers, scoped, zeroed } from '../kernels/heap.ts'
import { kernel } from '../kernels/instance.ts'
import type { Channel } from '../spectral/axis.ts'

const addScaled = kernel('addScaled')
const copyBlanks = kernel('copyBlanks')
const countAndZeroBlanks = kernel('countAndZeroBlanks')
const divideByCounts = kernel('divideByCounts')
const zeroBlanks = kernel('zeroBlanks')

/** The memory that `smoothChannel` needs beside the plane that it reads, in planes. */
export const SPECTRAL_SMOOTHING_PLANES = 4

export interface SpectralSmoothing {
  readonly function: 'boxcar' | 'hanning'
  /** Of a boxcar, in channels. */
  readonly width: number
  readonly dmethod: '' | 'copy' | 'mean'
}

/** A weighted sum of the channels from `first` on, whose blanks count as zero. It is blank where `gate` is. */
export interface Window {
  readonly first: number
  readonly weights: readonly number[]
  readonly gate: number
}

/** A new channel, and the windows whose mean it is. */
export interface SmoothedChannel {
  readonly channel: Channel
  readonly windows: readonly Window[]
}

function hanningWindow(centre: number, count: number): Window {
  const isEdge = centre === 0 || centre === count - 1
  return { first: Math.max(centre - 1, 0), weights: isEdge ? [0.5, 0.5] : [0.25, 0.5, 0.25], gate: centre }
}

/** It is empty if there are too few channels. Each new channel has the frequency of its first window, as in CASA. */
export function smoothedChannels(channels: readonly Channel[], smoothing: SpectralSmoothing): SmoothedChannel[] {
  const { width, dmethod } = smoothing
  const isBox = smoothing.function === 'boxcar'
  if (channels.length < (isBox ? width : 3)) return []
  const weights = new Array<number>(isBox ? width : 0).fill(1 / width)
  const windows = isBox
    ? channels.slice(width - 1).map((_, first) => ({ first, weights, gate: first }))
    : channels.map((_, centre) => hanningWindow(centre, channels.length))
  const step = dmethod === '' ? 1 : isBox ? width : 2
  const group = dmethod === 'mean' ? step : 1
  // Hanning's decimation never starts on an end channel, whose window is cut short.
  const skipped = !isBox && dmethod !== '' ? 1 : 0
  const smoothed: SmoothedChannel[] = []
  for (let at = skipped; at + Math.max(group, 1 + skipped) <= windows.length; at += step) {
    const middle = isBox ? at + (width - 1) / 2 : at
    const [below, above] = [channels[Math.floor(middle)], channels[Math.ceil(middle)]]
    const channel = {
      frequency: (below.frequency + above.frequency) / 2,
      width: (step * (below.width + above.width)) / 2,
    }
    smoothed.push({ channel, windows: windows.slice(at, at + group) })
  }
  return smoothed
}

/** The mean of those windows that are not blank. `read` gives a channel in the kernels' memory, to be changed. */
export function smoothChannel(
  windows: readonly Window[],
  size: number,
  read: (channel: number) => Float32Array,
): Float32Array {
  const total = zeroed(floats(size))
  scoped(() => {
    const [counts, sum, gatePixels] = [zeroed(integers(size)), floats(size), floats(size)]
    for (const { first, weights, gate } of windows) {
      zeroed(sum)
      for (const [at, weight] of weights.entries()) {
        scoped(() => {
          const pixels = read(first + at)
          if (first + at === gate) gatePixels.set(pixels)
          zeroBlanks(pixels, size)
          addScaled(sum, pixels, weight, size)
        })
      }
      copyBlanks(sum, gatePixels, size)
      countAndZeroBlanks(sum, counts, size)
      addScaled(total, sum, 1, size)
    }
    divideByCounts(total, counts, size)
  })
  return total
}
