// The taps of 'sinc' interpolation, and the table from which its kernel takes their gains.
import { floats, hold, integers, zeroed } from '../../kernels/heap.ts'
import type { ChannelPiece } from '../../sky/spectral/pieces.ts'
import { edgeCorrections, SINC_RADIUS } from '../../sky/spectral/sinc.ts'

/** These follow assembly/regrid-sinc.ts. Between two steps a correction is interpolated, to about 1e-5. */
const TAP_WORDS = 32
const STEPS = 256
const STEP_FLOATS = 16

let table: Float32Array | undefined

/** The corrections for every radius and fraction. A thread makes them once. */
export function correctionTable(): Float32Array {
  if (table) return table
  table = hold(() => zeroed(floats(SINC_RADIUS * (STEPS + 1) * STEP_FLOATS))).value
  for (let radius = 2; radius <= SINC_RADIUS; radius++) {
    for (let step = 1; step < STEPS; step++) {
      table.set(edgeCorrections(step / STEPS, radius), ((radius - 1) * (STEPS + 1) + step) * STEP_FLOATS)
    }
  }
  return table
}

/** Gathers the taps for the kernel, in its memory. */
export class SincTaps {
  readonly words: Int32Array
  readonly #fractions: Float32Array
  count = 0

  constructor(capacity: number) {
    this.words = integers(TAP_WORDS * capacity)
    this.#fractions = new Float32Array(this.words.buffer, this.words.byteOffset, this.words.length)
  }

  add({ low, high, first, end }: ChannelPiece, place: number): void {
    const at = TAP_WORDS * this.count++
    this.words[at] = Math.floor(low)
    this.#fractions[at + 1] = low - Math.floor(low)
    this.words[at + 2] = Math.floor(high)
    this.#fractions[at + 3] = high - Math.floor(high)
    this.words[at + 4] = place
    this.words[at + 5] = first
    this.words[at + 6] = end
  }
}
