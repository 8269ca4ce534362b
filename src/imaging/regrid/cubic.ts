// Cubic interpolation overwrites the linear samples wherever four unflagged channels lie in a row. CASA uses the outer
// two even if they are flagged.

import { integers, scoped } from '../../kernels/heap.ts'
import { type ChannelGrid, cubicStart } from './taps.ts'

/** A tap holds its first channel, its place in the output, and the four channels' gains. */
const TAP_WORDS = 6

/** Gathers the taps for the cubic kernels. */
export class CubicTaps {
  readonly #band: ChannelGrid
  readonly #taps: number[] = []

  constructor(band: ChannelGrid) {
    this.#band = band
  }

  /** Lagrange's polynomial at `frequency`, in the band's own frame, between channel `low` and the next. */
  add(low: number, frequency: number, place: number): void {
    const first = cubicStart(this.#band, low)
    if (first === undefined) return
    const knots = this.#band.frequencies.subarray(first, first + 4)
    this.#taps.push(first, place)
    for (const knot of knots) {
      this.#taps.push(
        knots.reduce((gain, other) => (other === knot ? gain : (gain * (frequency - other)) / (knot - other)), 1),
      )
    }
  }

  /** Hands over the taps, if there are any, in the kernels' memory, and forgets them. */
  flush(use: (taps: Int32Array, count: number) => void): void {
    if (this.#taps.length === 0) return
    scoped(() => {
      const words = integers(this.#taps.length)
      const gains = new Float32Array(words.buffer, words.byteOffset, words.length)
      for (const [at, value] of this.#taps.entries()) (at % TAP_WORDS < 2 ? words : gains)[at] = value
      use(words, words.length / TAP_WORDS)
    })
    this.#taps.length = 0
  }
}
