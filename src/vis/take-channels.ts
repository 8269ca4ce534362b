import { byteArray, floats } from '../kernels/heap.ts'
import { kernel } from '../kernels/instance.ts'
import type { ChannelRange, Chunk } from './chunk.ts'
import type { Window } from './meta.ts'

const copySpans = kernel('copySpans')

export const channelCount = (ranges: readonly ChannelRange[]): number =>
  ranges.reduce((count, [first, last]) => count + last - first + 1, 0)

/** A chunk with only these channels. */
export function takeChannels(chunk: Chunk, ranges: readonly ChannelRange[]): Chunk {
  const channels = channelCount(ranges)
  const take = <Typed extends Float32Array | Uint8Array>(from: Typed, make: (length: number) => Typed): Typed => {
    const into = make((from.length / chunk.channels) * channels)
    const channelBytes = from.byteLength / chunk.rows / chunk.channels
    let at = into.byteOffset
    for (const [first, last] of ranges) {
      const bytes = (last - first + 1) * channelBytes
      copySpans(
        at,
        channels * channelBytes,
        from.byteOffset + first * channelBytes,
        chunk.channels * channelBytes,
        bytes,
        chunk.rows,
      )
      at += bytes
    }
    return into
  }
  return {
    ...chunk,
    channels,
    data: take(chunk.data, floats),
    flags: take(chunk.flags, byteArray),
    weights: chunk.hasSpectrum ? take(chunk.weights, floats) : chunk.weights,
  }
}

/** A window with only these channels. */
export function narrowWindow(window: Window, ranges: readonly ChannelRange[]): Window {
  const take = (values: Float64Array): Float64Array =>
    Float64Array.from(ranges.flatMap(([first, last]) => [...values.subarray(first, last + 1)]))
  const { frequencies, widths, bandwidths, resolutions } = window
  return {
    ...window,
    frequencies: take(frequencies),
    widths: take(widths),
    ...(bandwidths && { bandwidths: take(bandwidths) }),
    ...(resolutions && { resolutions: take(resolutions) }),
  }
}
