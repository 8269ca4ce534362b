// A block's data against their model, row by row. Any interval, mode and type of gain can be solved from these.
import { floats, zeroed } from '../kernels/heap.ts'
import { kernel } from '../kernels/instance.ts'
import type { Chunk } from '../vis/chunk.ts'

/** For each of two hands: the real and imaginary sums of w V M*, the sum of w |M|^2, and the unflagged samples. */
export const ROW_LENGTH = 8
export const HAND_LENGTH = 4

export interface RowSums {
  readonly antenna1: Uint16Array
  readonly antenna2: Uint16Array
  /** The rows' time stamps, as runs: time, count, time, count, and so on. */
  readonly times: Float64Array
  /** TIME_CENTROID less TIME, in seconds. */
  readonly lags: Float32Array
  readonly sums: Float32Array
}

/** Where each of the two parallel hands is among the correlations, or -1. */
export const parallelHands = (names: readonly string[]): number[] =>
  [
    ['XX', 'RR', 'I'],
    ['YY', 'LL'],
  ].map((own) => names.findIndex((name) => own.includes(name)))

/** `model` lies in the kernels' memory, shaped like the data. Unless `apart`, one flagged correlation takes all. */
export function sumRows(chunk: Chunk, model: Float32Array, hands: readonly number[], apart: boolean): RowSums {
  const { rows, channels, correlations, details } = chunk
  const sums = zeroed(floats((rows + 1) * ROW_LENGTH))
  const [into, first, second] = hands[0] < 0 ? [sums.subarray(HAND_LENGTH), hands[1], -1] : [sums, ...hands]
  const shape = [rows, channels, correlations, chunk.hasSpectrum ? correlations : 0] as const
  kernel('sumAgainstModel')(into, chunk.data, model, chunk.flags, chunk.weights, ...shape, first, second, +apart)
  const times: number[] = []
  const lags = new Float32Array(rows)
  for (let row = 0; row < rows; row++) {
    const time = details.time[row]
    if (time === times[times.length - 2]) times[times.length - 1]++
    else times.push(time, 1)
    // Some writers leave TIME_CENTROID at zero.
    const lag = details.centroid[row] - time
    if (Math.abs(lag) <= details.interval[row]) lags[row] = lag
    if (details.flagged[row] || details.antenna1[row] === details.antenna2[row]) {
      sums.fill(0, row * ROW_LENGTH, (row + 1) * ROW_LENGTH)
    }
  }
  return {
    antenna1: new Uint16Array(details.antenna1),
    antenna2: new Uint16Array(details.antenna2),
    times: Float64Array.from(times),
    lags,
    sums: sums.slice(0, rows * ROW_LENGTH),
  }
}
