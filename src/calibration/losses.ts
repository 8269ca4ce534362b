// How much of the data a table's failed solutions would flag.
import { bracket } from './interpolate.ts'
import { HAND_LENGTH, ROW_LENGTH, type RowSums } from './sums.ts'
import type { Solution } from './table.ts'

/** Numbers of samples that were unflagged: all of them, and those that each way of interpolating would flag. */
export interface Losses {
  samples: number
  linear: number
  nearest: number
}

/** `solutions` are those of the block's window, in order of time, and `solved` their times. */
export function addLosses(
  losses: Losses,
  rows: RowSums,
  solutions: readonly Solution[],
  solved: Float64Array,
  hands: number,
): void {
  const { times, sums, antenna1, antenna2 } = rows
  for (let run = 0, row = 0; run < times.length; run += 2) {
    const [earlier, later] = bracket(solved, times[run], 'linear')
    const [nearest] = bracket(solved, times[run], 'nearest')
    const [before, after, nearer] = [earlier, later, nearest].map((index) => solutions[index].flags)
    for (const end = row + times[run + 1]; row < end; row++) {
      for (let hand = 0; hand < 2; hand++) {
        const samples = sums[row * ROW_LENGTH + hand * HAND_LENGTH + 3]
        const i = antenna1[row] * hands + (hand % hands)
        const j = antenna2[row] * hands + (hand % hands)
        losses.samples += samples
        if (before[i] | before[j] | after[i] | after[j]) losses.linear += samples
        if (nearer[i] | nearer[j]) losses.nearest += samples
      }
    }
  }
}
