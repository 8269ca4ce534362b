// Where windows take turns row by row, as the IFs of UVFITS do, a block has a run for every row. They come at even
// steps, so they fold into a few numbers.
import type { RowRuns } from './file.ts'

/**
 * RowRuns in which a pair may also be `-repeats, step`: the run before comes that many times more, each `step` rows
 * after the last. The first number is always the first row.
 */
export type FoldedRuns = readonly number[]

function forEachRun(folded: FoldedRuns, visit: (first: number, count: number) => void): void {
  let [first, count] = [0, 0]
  for (let at = 0; at < folded.length; at += 2) {
    if (folded[at] >= 0) {
      first = folded[at]
      count = folded[at + 1]
      visit(first, count)
    }
    for (let repeat = folded[at]; repeat < 0; repeat++) {
      first += folded[at + 1]
      visit(first, count)
    }
  }
}

/** The same rows, in as few numbers as even steps allow. */
export function foldRuns(runs: FoldedRuns): number[] {
  const folded: number[] = []
  let [lastFirst, lastCount] = [0, -1]
  forEachRun(runs, (first, count) => {
    const [last, step] = [folded.length - 2, first - lastFirst]
    if (count !== lastCount) folded.push(first, count)
    else if (folded[last] < 0 && folded[last + 1] === step) folded[last]--
    else folded.push(-1, step)
    lastFirst = first
    lastCount = count
  })
  return folded
}

export function unfoldRuns(folded: FoldedRuns): RowRuns {
  const runs: number[] = []
  forEachRun(folded, (first, count) => runs.push(first, count))
  return runs
}

export function countFolded(folded: FoldedRuns): number {
  let [rows, count] = [0, 0]
  for (let at = 0; at < folded.length; at += 2) {
    if (folded[at] >= 0) count = folded[at + 1]
    rows += folded[at] >= 0 ? count : -folded[at] * count
  }
  return rows
}
