/** The first and last time stamp in lists of runs: time, count, time, count, and so on. */
export function timeSpan(lists: readonly Float64Array[]): [first: number, last: number] {
  let [first, last] = [Infinity, -Infinity]
  for (const runs of lists) {
    for (let run = 0; run < runs.length; run += 2) {
      first = Math.min(first, runs[run])
      last = Math.max(last, runs[run])
    }
  }
  return [first, last]
}
