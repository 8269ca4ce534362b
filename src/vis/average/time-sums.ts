import { byteArray, floats, zeroed } from '../../kernels/heap.ts'
import { kernel, rawKernels } from '../../kernels/instance.ts'
import type { Chunk } from '../chunk.ts'
import type { CellShape } from '../file.ts'
import { DetailSums } from './time-details.ts'
import { type Average, isWhollyFlagged, rowWeights } from './weights.ts'

const finishSums = kernel('finishSums')
const LANES = 4

/** The running sums of a time average, in the kernels' memory. Its size does not depend on how much is added. */
export class TimeSums {
  readonly #rows: number
  readonly #shape: CellShape
  /** The samples of a row, rounded up to whole SIMD vectors. */
  readonly #stride: number
  readonly #data: Float32Array
  readonly #flags: Uint8Array
  readonly #weights: Float32Array
  readonly #details: DetailSums
  #hadSpectrum = false

  constructor(rows: number, shape: CellShape) {
    this.#rows = rows
    this.#shape = shape
    this.#stride = Math.ceil((shape.channels * shape.correlations) / LANES) * LANES
    this.#data = zeroed(floats(2 * rows * this.#stride))
    this.#flags = byteArray(rows * this.#stride).fill(1)
    this.#weights = zeroed(floats(rows * this.#stride))
    this.#details = new DetailSums(rows)
  }

  /** `targets` gives the output row of each row of the chunk, or -1. */
  add(chunk: Chunk, targets: Int32Array): void {
    const { correlations, hasSpectrum, details } = chunk
    const cells = chunk.channels * correlations
    const byRow = rowWeights(chunk)
    const repeated = floats(LANES * correlations)
    this.#hadSpectrum ||= hasSpectrum
    for (let row = 0; row < chunk.rows; row++) {
      const bin = targets[row]
      if (bin < 0) continue
      let weight = 0
      for (let hand = 0; hand < correlations; hand++) {
        const own = byRow[row * correlations + hand]
        weight += own
        for (let at = hand; at < repeated.length; at += correlations) repeated[at] = own
      }
      this.#details.add(details, row, bin, weight, isWhollyFlagged(chunk, row))
      rawKernels.addRowToSums(
        chunk.data.byteOffset + 8 * row * cells,
        chunk.flags.byteOffset + row * cells,
        hasSpectrum ? chunk.weights.byteOffset + 4 * row * cells : repeated.byteOffset,
        hasSpectrum ? this.#stride : repeated.length,
        cells,
        details.flagged[row],
        this.#data.byteOffset + 8 * bin * this.#stride,
        this.#flags.byteOffset + bin * this.#stride,
        this.#weights.byteOffset + 4 * bin * this.#stride,
      )
    }
  }

  /** Call it once, after the last chunk. */
  finish(): Average {
    const rows = this.#rows
    const cells = this.#shape.channels * this.#shape.correlations
    finishSums(this.#data, this.#flags, this.#weights, rows, cells, this.#stride)
    const chunk = {
      ...this.#shape,
      rows,
      details: this.#details.finish(),
      data: this.#data.subarray(0, 2 * rows * cells),
      flags: this.#flags.subarray(0, rows * cells),
      weights: this.#weights.subarray(0, rows * cells),
      hasSpectrum: true,
    }
    return { chunk, hadSpectrum: this.#hadSpectrum }
  }
}
