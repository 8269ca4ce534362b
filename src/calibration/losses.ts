// How much of the data a table's failed solutions would flag.
import { HAND_LENGTH, ROW_LENGTH, type RowSums } from './sums.ts'
import type { Solution } from './table.ts'

/** Numbers of samples that were unflagged: all of them, and those that each way of interpolating would flag. */
export interface Losses {
  samples: number
  linear: number
  nearest: number
}

/** In seconds. Data this close to a solution take that one alone. */
const SAME_TIME = 1e-3

/** The solutions before and after a time, and the nearer. `solutions` are in order of time. */
function around(solutions: readonly Solution[], time: number): Solution[] {
  let [low, high] = [0, solutions.length - 1]
  while (high - low > 1) {
    const middle = (low + high) >> 1
    if (solutions[middle].time <= time) low = middle
    else high = middle
  }
  const [early, late] = [time - solutions[low].time, solutions[high].time - time]
  const nearer = solutions[late < early ? high : low]
  return Math.min(early, late) < SAME_TIME ? [nearer, nearer, nearer] : [solutions[low], solutions[high], nearer]
}

/** `solutions` are those of the block's window, in order of time. */
export function addLosses(losses: Losses, rows: RowSums, solutions: readonly Solution[], hands: number): void {
  const { times, sums, antenna1, antenna2 } = rows
  for (let run = 0, row = 0; run < times.length; run += 2) {
    const [before, after, nearer] = around(solutions, times[run]).map(({ flags }) => flags)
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
