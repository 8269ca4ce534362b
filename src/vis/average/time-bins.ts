// Which rows are averaged together. As in CASA, each baseline has bins of its own: one opens at the baseline's first
// row that is in none yet, and takes the rows that follow within the bin's length.
import type { RowDetails } from '../file.ts'

/** CASA's allowance for jitter: a row exactly one length after the first opens the next bin. */
const REACH = 0.999
const MAX_ANTENNAS = 1 << 20

export type RowStamps = Pick<RowDetails, 'time' | 'antenna1' | 'antenna2'>

export const middleOf = (first: number, last: number): number => first + (last - first) / 2

/** A list of numbers that grows a page at a time. There may be one for each of millions of rows. */
class Paged {
  static readonly #SHIFT = 12
  static readonly #MASK = (1 << Paged.#SHIFT) - 1
  readonly #type: Int32ArrayConstructor | Float64ArrayConstructor
  readonly #pages: (Int32Array | Float64Array)[] = []
  length = 0

  constructor(type: Int32ArrayConstructor | Float64ArrayConstructor) {
    this.#type = type
  }

  at(index: number): number {
    return this.#pages[index >> Paged.#SHIFT][index & Paged.#MASK]
  }

  set(index: number, value: number): void {
    this.#pages[index >> Paged.#SHIFT][index & Paged.#MASK] = value
  }

  push(value: number): void {
    if ((this.length & Paged.#MASK) === 0) this.#pages.push(new this.#type(Paged.#MASK + 1))
    this.set(this.length++, value)
  }
}

/** Consecutive rows of one input that share a time. */
class Stretches {
  readonly times = new Paged(Float64Array)
  readonly inputs = new Paged(Int32Array)
  readonly firstRows = new Paged(Int32Array)

  inTimeOrder(): Int32Array {
    return Int32Array.from({ length: this.times.length }, (_, at) => at).sort(
      (a, b) => this.times.at(a) - this.times.at(b) || a - b,
    )
  }
}

/** The bins of inputs that may be averaged with each other. Each is an output row, numbered as they opened. */
export class TimeBins {
  /** For each input, the bin of each row. */
  readonly targets: Int32Array[] = []
  readonly #stretches = new Stretches()
  /** Each pair of antennas as one number, in the order that they were met. */
  readonly #pairs: number[] = []
  /** For each bin: its place in `#pairs`, and the stretches that hold its first and last rows. */
  readonly #baselines = new Paged(Int32Array)
  readonly #firsts = new Paged(Int32Array)
  readonly #lasts = new Paged(Int32Array)

  /** The inputs are read in turn, so that only one's stamps are in memory at a time. */
  constructor(inputs: Iterable<RowStamps>, seconds: number) {
    const places = new Map<number, number>()
    for (const input of inputs) this.#take(input, places)
    const open = new Int32Array(this.#pairs.length).fill(-1)
    const { times, inputs: owners, firstRows } = this.#stretches
    for (const stretch of this.#stretches.inTimeOrder()) {
      const [time, rows] = [times.at(stretch), this.targets[owners.at(stretch)]]
      const isLast = stretch + 1 === times.length || owners.at(stretch + 1) !== owners.at(stretch)
      const end = isLast ? rows.length : firstRows.at(stretch + 1)
      for (let row = firstRows.at(stretch); row < end; row++) {
        const baseline = rows[row]
        if (open[baseline] < 0 || time - this.firstTime(open[baseline]) > REACH * seconds) {
          open[baseline] = this.count
          this.#baselines.push(baseline)
          this.#firsts.push(stretch)
          this.#lasts.push(stretch)
        }
        this.#lasts.set(open[baseline], stretch)
        rows[row] = open[baseline]
      }
    }
  }

  /** Until the rows are binned, `targets` holds their baselines. */
  #take({ time, antenna1, antenna2 }: RowStamps, places: Map<number, number>): void {
    const rows = new Int32Array(time.length)
    for (let row = 0; row < rows.length; row++) {
      const pair = antenna1[row] * MAX_ANTENNAS + antenna2[row]
      if (!places.has(pair)) places.set(pair, this.#pairs.push(pair) - 1)
      rows[row] = places.get(pair) as number
      if (row > 0 && time[row] === time[row - 1]) continue
      this.#stretches.times.push(time[row])
      this.#stretches.inputs.push(this.targets.length)
      this.#stretches.firstRows.push(row)
    }
    this.targets.push(rows)
  }

  get count(): number {
    return this.#baselines.length
  }

  /** A number that sorts by the first antenna, and then the second. */
  baseline(bin: number): number {
    return this.#pairs[this.#baselines.at(bin)]
  }

  /** The input that holds a bin's first row. */
  opener(bin: number): number {
    return this.#stretches.inputs.at(this.#firsts.at(bin))
  }

  firstTime(bin: number): number {
    return this.#stretches.times.at(this.#firsts.at(bin))
  }

  middle(bin: number): number {
    return middleOf(this.firstTime(bin), this.#stretches.times.at(this.#lasts.at(bin)))
  }

  /** The bins, grouped by the kind of the input that holds their first row. `kinds` has one for each input. */
  byKind(kinds: readonly string[]): Int32Array[] {
    const counts = new Map<string, number>()
    for (let bin = 0; bin < this.count; bin++) {
      const kind = kinds[this.opener(bin)]
      counts.set(kind, (counts.get(kind) ?? 0) + 1)
    }
    const lists = new Map([...counts].map(([kind, count]) => [kind, { bins: new Int32Array(count), filled: 0 }]))
    for (let bin = 0; bin < this.count; bin++) {
      const list = lists.get(kinds[this.opener(bin)]) as { bins: Int32Array; filled: number }
      list.bins[list.filled++] = bin
    }
    return [...lists.values()].map(({ bins }) => bins)
  }

  /**
   * Divides bins, which are in the order that they opened, into parts of at most `max`. A part ends where the opening
   * time changes if it can, so that few inputs are read for two parts.
   */
  divide(chosen: Int32Array, max: number): Int32Array[] {
    const parts: Int32Array[] = []
    for (let start = 0; start < chosen.length; ) {
      const limit = Math.min(chosen.length, start + max)
      let end = limit
      while (end > start && end < chosen.length && this.firstTime(chosen[end]) === this.firstTime(chosen[end - 1]))
        end--
      if (end === start) end = limit
      parts.push(chosen.subarray(start, end))
      start = end
    }
    return parts
  }
}
