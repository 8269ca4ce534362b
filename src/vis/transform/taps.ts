// How each new channel is made from old ones.
import { byteArray, floats, integers } from '../../kernels/heap.ts'
import type { SincGains } from '../../sky/spectral/sinc.ts'

/** A new channel. One that the old channels do not cover is lost: it is flagged, and its gains only give it a value. */
export interface NewChannel extends SincGains {
  readonly isLost?: boolean
}

export const copyOf = (channel: number): SincGains => ({ first: channel, gains: Float64Array.of(1) })
export const lostAt = (channel: number): NewChannel => ({ ...copyOf(channel), isLost: true })

/** Maps channels, once for each run of one object. The gap between two windows is such a run, and may be most of a grid. */
export function mapRuns<Channel, Made>(channels: readonly Channel[], make: (channel: Channel) => Made): Made[] {
  let last: Made
  return channels.map((channel, at) => {
    if (at === 0 || channel !== channels[at - 1]) last = make(channel)
    return last
  })
}

/** New channels as the kernels read them, in their memory. */
export interface Taps {
  readonly starts: Int32Array
  /** An old channel and its gain, in turn. */
  readonly table: Float32Array
  readonly lost: Uint8Array
}

export function packTaps(channels: readonly NewChannel[]): Taps {
  const [starts, lost] = [integers(channels.length + 1), byteArray(channels.length)]
  const table = floats(2 * channels.reduce((sum, { gains }) => sum + gains.length, 0))
  const words = new Int32Array(table.buffer, table.byteOffset, table.length)
  let count = 0
  starts[0] = 0
  channels.forEach(({ first, gains, isLost }, channel) => {
    for (let at = 0; at < gains.length; at++) {
      // A tap with no gain would still bring its channel's flag, or its NaN.
      if (Math.fround(gains[at]) === 0) continue
      words[2 * count] = first + at
      table[2 * count++ + 1] = gains[at]
    }
    lost[channel] = isLost ? 1 : 0
    starts[channel + 1] = count
  })
  return { starts, table, lost }
}
