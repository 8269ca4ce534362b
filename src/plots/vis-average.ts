// plotms's averages: weighted means of the unflagged samples, over channels, times and baselines.
import { byteArray, doubles, filled, floats, type Held, hold, integers, scoped, zeroed } from '../kernels/heap.ts'
import { rawKernels } from '../kernels/instance.ts'
import type { Chunk } from '../vis/chunk.ts'

/** Rows to plot, in the kernels' memory. `antenna2` is -1 where they are the mean of several baselines, and `antenna1` too if of all. */
export interface PlottedRows extends Omit<Chunk, 'details'> {
  readonly details: Pick<Chunk['details'], 'time' | 'antenna1' | 'antenna2' | 'uvw' | 'flagged'>
  /** In metres. It is kept apart from uvw, since the mean distance is not the length of the mean baseline. */
  readonly distances?: Float64Array
}

export interface Averaging {
  /** For each channel, the one that it goes into. */
  readonly bins: Int32Array
  /** Bins of this length start at `start`. With 0, each time stamp is its own. */
  readonly seconds: number
  readonly start: number
  readonly baselines: 'each' | 'antenna' | 'all'
  /** Whether amplitudes are averaged apart from phases. */
  readonly scalar: boolean
}

interface MeanSums {
  readonly antenna1: number
  readonly antenna2: number
  /** For each sample: real, imaginary and amplitude, each times the weight, and the weight. */
  readonly samples: Float64Array
  /** Time since the start, u, v, w and distance, each times the row's weight, and that weight. */
  readonly place: Float64Array
}

/** Each page has room for twice as many means as the last, until it has about this many doubles. */
const MAX_PAGE_DOUBLES = 1 << 19

/** Whoever makes one must `close` it. */
export class Averager {
  readonly #how: Averaging
  readonly #channels: number
  readonly #correlations: number
  /** For each correlation, the one that it becomes when a baseline is turned round. */
  readonly #mirrored: readonly number[]
  readonly #open = new Map<number, Map<number, MeanSums>>()
  /** The means' samples lie in these pages of the kernels' memory, and go back to `#spare` when they are taken out. */
  readonly #pages: Held<Float64Array>[] = []
  readonly #spare: Float64Array[] = []

  constructor(how: Averaging, correlations: readonly string[]) {
    this.#how = how
    this.#channels = how.bins[how.bins.length - 1] + 1
    this.#correlations = correlations.length
    this.#mirrored = correlations.map((name) => correlations.indexOf([...name].reverse().join('')))
  }

  #binOf(time: number): number {
    const { seconds, start } = this.#how
    return seconds > 0 ? Math.floor((time - start) / seconds) : time
  }

  #sumsFor(time: number, antenna1: number, antenna2: number): MeanSums {
    const bin = this.#open.get(this.#binOf(time)) ?? new Map<number, MeanSums>()
    this.#open.set(this.#binOf(time), bin)
    const key = 65_536 * antenna1 + antenna2
    let sums = bin.get(key)
    if (!sums) {
      sums = { antenna1, antenna2, samples: this.#newSamples(), place: new Float64Array(6) }
      bin.set(key, sums)
    }
    return sums
  }

  #newSamples(): Float64Array {
    if (this.#spare.length === 0) {
      const size = 4 * this.#channels * this.#correlations
      const count = Math.min(1 << Math.min(this.#pages.length, 20), Math.ceil(MAX_PAGE_DOUBLES / size))
      const page = hold(() => doubles(count * size))
      this.#pages.push(page)
      for (let at = 0; at < count; at++) this.#spare.push(page.value.subarray(at * size, (at + 1) * size))
    }
    return zeroed(this.#spare.pop() as Float64Array)
  }

  /** It leaves an array in the caller's scope. */
  add(chunk: Chunk): void {
    const { time, antenna1, antenna2, flagged } = chunk.details
    const { baselines } = this.#how
    const bins = filled(integers, this.#how.bins)
    for (let row = 0; row < chunk.rows; row++) {
      const [first, second] = [antenna1[row], antenna2[row]]
      if (flagged[row] || (baselines !== 'each' && first === second)) continue
      const one = baselines === 'all' ? -1 : first
      this.#addRow(chunk, bins, row, this.#sumsFor(time[row], one, baselines === 'each' ? second : -1), 1)
      if (baselines === 'antenna') this.#addRow(chunk, bins, row, this.#sumsFor(time[row], second, -1), -1)
    }
  }

  /** With a `sign` of -1 the baseline is turned round. */
  #addRow(chunk: Chunk, bins: Int32Array, row: number, { samples, place }: MeanSums, sign: number): void {
    const { data, flags, weights, hasSpectrum, channels, correlations } = chunk
    const { scalar, start } = this.#how
    let total = 0
    for (let hand = 0; hand < correlations; hand++) {
      const into = sign > 0 ? hand : this.#mirrored[hand]
      if (into < 0) continue
      const first = row * channels * correlations + hand
      total = rawKernels.addToMeans(
        samples.byteOffset + 32 * into,
        bins.byteOffset,
        data.byteOffset + 8 * first,
        flags.byteOffset + first,
        correlations,
        channels,
        weights.byteOffset + 4 * (hasSpectrum ? first : row * correlations + hand),
        hasSpectrum ? correlations : 0,
        sign,
        Number(scalar),
        total,
      )
    }
    const { time, uvw } = chunk.details
    const [u, v, w] = [uvw[3 * row], uvw[3 * row + 1], uvw[3 * row + 2]]
    place[0] += total * (time[row] - start)
    place[1] += total * sign * u
    place[2] += total * sign * v
    place[3] += total * sign * w
    place[4] += total * Math.sqrt(u * u + v * v)
    place[5] += total
  }

  /** Takes out the means of the bins that no row from this time on can join, and shows them to `use`. */
  take(before: number, use: (rows: PlottedRows) => void): void {
    for (const [bin, sums] of this.#open) {
      if (bin >= this.#binOf(before)) continue
      this.#open.delete(bin)
      scoped(() => use(this.#meansOf([...sums.values()].filter(({ place }) => place[5] > 0))))
      for (const { samples } of sums.values()) this.#spare.push(samples)
    }
  }

  close(): void {
    for (const page of this.#pages) page.release()
  }

  #meansOf(all: readonly MeanSums[]): PlottedRows {
    const [rows, size] = [all.length, this.#channels * this.#correlations]
    const data = floats(2 * rows * size)
    const [weights, flags] = [floats(rows * size), byteArray(rows * size)]
    for (const [row, { samples }] of all.entries()) {
      for (let from = 0, to = row * size; from < 4 * size; from += 4, to++) {
        const real = samples[from]
        const imaginary = samples[from + 1]
        const length = this.#how.scalar ? Math.sqrt(real * real + imaginary * imaginary) : 0
        const factor = (length > 0 ? samples[from + 2] / length : 1) / samples[from + 3]
        data[2 * to] = real * factor
        data[2 * to + 1] = imaginary * factor
        weights[to] = samples[from + 3]
        flags[to] = samples[from + 3] > 0 ? 0 : 1
      }
    }
    const means = (part: number): Float64Array => Float64Array.from(all, ({ place }) => place[part] / place[5])
    const details = {
      time: means(0).map((since) => since + this.#how.start),
      antenna1: Int32Array.from(all, ({ antenna1 }) => antenna1),
      antenna2: Int32Array.from(all, ({ antenna2 }) => antenna2),
      uvw: Float64Array.from(all.flatMap(({ place }) => [1, 2, 3].map((part) => place[part] / place[5]))),
      flagged: new Uint8Array(rows),
    }
    const shape = { rows, channels: this.#channels, correlations: this.#correlations }
    return { ...shape, details, distances: means(4), data, flags, weights, hasSpectrum: true }
  }
}
