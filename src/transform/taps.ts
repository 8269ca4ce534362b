// How each new channel is made from old ones.
import { floats, integers, octets } from '../kernels/heap.ts'
import type { Window } from '../vis/meta.ts'

export type Channels = Pick<Window, 'frequencies' | 'widths'>
export type Interpolation = 'nearest' | 'linear' | 'cubic'

/** A frequency within this part of a channel from its centre is that channel, so rounding spreads no flags. */
const SAME_CENTRE = 1e-7
const CUBIC_TAPS = 4

/** A table in the kernels' memory, filled one new channel after another. */
export class Taps {
  readonly starts: Int32Array
  /** An old channel and its gain, in turn. */
  readonly table: Float32Array
  /** 1 for a new channel that the old ones do not cover. */
  readonly lost: Uint8Array
  readonly #words: Int32Array
  #count = 0
  #channel = 0

  constructor(channels: number, mostTaps: number) {
    this.starts = integers(channels + 1)
    this.table = floats(2 * mostTaps)
    this.lost = octets(channels)
    this.#words = new Int32Array(this.table.buffer, this.table.byteOffset, this.table.length)
    this.starts[0] = 0
  }

  add(old: number, gain: number): void {
    const earliest = Math.max(this.starts[this.#channel], this.#count - CUBIC_TAPS)
    for (let tap = this.#count - 1; tap >= earliest; tap--) {
      if (this.#words[2 * tap] !== old) continue
      this.table[2 * tap + 1] += gain
      return
    }
    this.#words[2 * this.#count] = old
    this.table[2 * this.#count++ + 1] = gain
  }

  endChannel(isLost: boolean): void {
    this.lost[this.#channel] = Number(isLost)
    this.starts[++this.#channel] = this.#count
  }
}

/** The gains are those of the middle channel and of each neighbour. The two end channels are lost. */
export function smoothingTaps(channels: number, middle: number, side: number): Taps {
  const taps = new Taps(channels, 3 * channels)
  for (let channel = 0; channel < channels; channel++) {
    const isEnd = channel === 0 || channel === channels - 1
    if (isEnd) taps.add(channel, 1)
    else for (let offset = -1; offset <= 1; offset++) taps.add(channel + offset, offset === 0 ? middle : side)
    taps.endChannel(isEnd)
  }
  return taps
}

/** Where the old spectrum is looked up. Each new channel is the mean of its points, which end at its place in `ends`. */
export interface Probes {
  readonly points: Float64Array
  readonly ends: Int32Array
}

/** The channel that, with the next, brackets a frequency; the nearest such if it is outside. */
function bracket(frequencies: Float64Array, frequency: number): number {
  const sign = Math.sign(frequencies[1] - frequencies[0])
  let low = 0
  for (let high = frequencies.length - 1; high - low > 1; ) {
    const middle = (low + high) >> 1
    if (sign * (frequency - frequencies[middle]) > 0) low = middle
    else high = middle
  }
  return low
}

/** Lagrange's polynomial through the four channels around a frequency. */
function addCubic(taps: Taps, frequencies: Float64Array, before: number, frequency: number, scale: number): void {
  const first = Math.max(0, Math.min(before - 1, frequencies.length - CUBIC_TAPS))
  for (let old = first; old < first + CUBIC_TAPS; old++) {
    let gain = scale
    for (let other = first; other < first + CUBIC_TAPS; other++) {
      if (other !== old) gain *= (frequency - frequencies[other]) / (frequencies[old] - frequencies[other])
    }
    taps.add(old, gain)
  }
}

/** Adds the taps for one frequency, and says whether the old channels cover it. */
function addPoint(taps: Taps, old: Channels, frequency: number, method: Interpolation, scale: number): boolean {
  const { frequencies, widths } = old
  if (frequencies.length === 1) {
    taps.add(0, scale)
    return Math.abs(frequency - frequencies[0]) <= SAME_CENTRE * Math.abs(widths[0])
  }
  const before = bracket(frequencies, frequency)
  const spacing = frequencies[before + 1] - frequencies[before]
  const part = (frequency - frequencies[before]) / spacing
  const nearer = part > 0.5 + SAME_CENTRE ? before + 1 : before
  const distance = Math.abs(frequency - frequencies[nearer]) / Math.abs(widths[nearer])
  const isOnCentre = distance <= SAME_CENTRE
  // A gap between windows, or between selected ranges, is one in which a channel would fit.
  const hasGap = Math.abs(spacing) > 0.99 * (Math.abs(widths[before]) + Math.abs(widths[before + 1]))
  const isCovered = isOnCentre || (part > 0 && part < 1 && !(hasGap && distance > 0.5))
  if (isOnCentre || !isCovered || method === 'nearest') taps.add(nearer, scale)
  else if (method === 'cubic' && frequencies.length >= CUBIC_TAPS) addCubic(taps, frequencies, before, frequency, scale)
  else {
    taps.add(before, scale * (1 - part))
    taps.add(before + 1, scale * part)
  }
  return isCovered
}

/** `factor` turns the old frequencies into the frame of the probes. */
export function interpolationTaps(
  old: Channels,
  { points, ends }: Probes,
  factor: number,
  method: Interpolation,
): Taps {
  const taps = new Taps(ends.length, CUBIC_TAPS * points.length)
  let point = 0
  for (const end of ends) {
    const scale = 1 / (end - point)
    let isLost = false
    for (; point < end; point++) if (!addPoint(taps, old, points[point] / factor, method, scale)) isLost = true
    taps.endChannel(isLost)
  }
  return taps
}
