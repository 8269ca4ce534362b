import { blankDetails } from '../vis/details.ts'
import type { RowDetails } from '../vis/file.ts'
import { middleOf } from './time-bins.ts'

/** The small columns of a time average, from its rows in any order. */
export class DetailSums {
  readonly #details: RowDetails
  readonly #last: Float64Array
  readonly #lastInterval: Float64Array
  readonly #weight: Float64Array
  /** How good the rows in the means are: 0 for none yet, then flagged or unflagged, each without and with weight. */
  readonly #rank: Uint8Array

  constructor(rows: number) {
    this.#details = blankDetails(rows)
    this.#details.time.fill(Infinity)
    this.#details.flagged.fill(1)
    this.#last = new Float64Array(rows).fill(-Infinity)
    this.#lastInterval = new Float64Array(rows)
    this.#weight = new Float64Array(rows)
    this.#rank = new Uint8Array(rows)
  }

  /** Every row counts for TIME and INTERVAL. A wholly flagged one counts for the rest only if there is no other. */
  add(from: RowDetails, row: number, bin: number, weight: number, isFlagged: boolean): void {
    const sums = this.#details
    if (from.time[row] < sums.time[bin]) {
      sums.time[bin] = from.time[row]
      sums.interval[bin] = from.interval[row]
      sums.antenna1[bin] = from.antenna1[row]
      sums.antenna2[bin] = from.antenna2[row]
    }
    if (from.time[row] > this.#last[bin]) {
      this.#last[bin] = from.time[row]
      this.#lastInterval[bin] = from.interval[row]
    }
    sums.flagged[bin] &= from.flagged[row]

    const hasWeight = weight > 0 && weight < Infinity
    const rank = (isFlagged ? 1 : 3) + Number(hasWeight)
    const best = this.#rank[bin]
    if (!isFlagged && best < 3) sums.exposure[bin] = 0
    if (!isFlagged || best < 3) sums.exposure[bin] += from.exposure[row]
    if (rank < best) return
    const counted = hasWeight ? weight : 1
    this.#rank[bin] = rank
    this.#weight[bin] = (rank > best ? 0 : this.#weight[bin]) + counted
    // Running means keep their digits, where a weighted sum of times since 1858 would not.
    const share = counted / this.#weight[bin]
    sums.centroid[bin] = toward(sums.centroid[bin], from.centroid[row], share)
    for (let axis = 0; axis < 3; axis++) {
      sums.uvw[3 * bin + axis] = toward(sums.uvw[3 * bin + axis], from.uvw[3 * row + axis], share)
    }
  }

  /** Call it once, after the last row. */
  finish(): RowDetails {
    const { time, interval } = this.#details
    this.#last.forEach((last, bin) => {
      interval[bin] = last - time[bin] + (interval[bin] + this.#lastInterval[bin]) / 2
      time[bin] = middleOf(time[bin], last)
    })
    return this.#details
  }
}

const toward = (mean: number, value: number, share: number): number =>
  share === 1 ? value : mean + share * (value - mean)
