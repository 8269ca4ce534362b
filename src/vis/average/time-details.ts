import { blankDetails } from '../details.ts'
import type { RowDetails } from '../file.ts'
import { middleOf } from './time-bins.ts'

/** Rows are ranked by how good they are. A mean takes only its best rank, and weighs equally below WEIGHTED. */
const [FLAGGED, UNFLAGGED, WEIGHTED] = [1, 2, 3]

/** The small columns of a time average, from its rows in any order. */
export class DetailSums {
  readonly #details: RowDetails
  readonly #last: Float64Array
  readonly #lastInterval: Float64Array
  readonly #weight: Float64Array
  /** For each output row, the rank of the rows in its means, or 0 if it has none yet. */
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

  /** As in CASA, a wholly flagged row can be where a bin starts, but counts for the rest only if there is no other. */
  add(from: RowDetails, row: number, bin: number, weight: number, isFlagged: boolean): void {
    const sums = this.#details
    if (from.time[row] < sums.time[bin]) {
      sums.time[bin] = from.time[row]
      sums.interval[bin] = from.interval[row]
      sums.antenna1[bin] = from.antenna1[row]
      sums.antenna2[bin] = from.antenna2[row]
    }
    const best = this.#rank[bin]
    const isFirstUnflagged = !isFlagged && best < UNFLAGGED
    const counts = !isFlagged || best < UNFLAGGED
    if (isFirstUnflagged || (counts && from.time[row] > this.#last[bin])) {
      this.#last[bin] = from.time[row]
      this.#lastInterval[bin] = from.interval[row]
    }
    sums.flagged[bin] &= from.flagged[row]

    const hasWeight = !isFlagged && weight > 0 && weight < Infinity
    const rank = isFlagged ? FLAGGED : hasWeight ? WEIGHTED : UNFLAGGED
    if (isFirstUnflagged) sums.exposure[bin] = 0
    if (counts) sums.exposure[bin] += from.exposure[row]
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

/**
 * The details of averaged rows, found without reading data. Weights and flags are data, so here every row counts the
 * same. `targets` has, for each input, the output row of each of its rows, or -1.
 */
export function averageDetails(
  inputs: readonly (() => RowDetails)[],
  targets: readonly Int32Array[],
  rows: number,
): RowDetails {
  const sums = new DetailSums(rows)
  for (const [input, bins] of targets.entries()) {
    const details = inputs[input]()
    for (let row = 0; row < bins.length; row++) {
      if (bins[row] >= 0) sums.add(details, row, bins[row], 1, false)
    }
  }
  return sums.finish()
}
