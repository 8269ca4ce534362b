import type { RowDetails } from './file.ts'

export function blankDetails(rows: number): RowDetails {
  return {
    time: new Float64Array(rows),
    centroid: new Float64Array(rows),
    interval: new Float64Array(rows),
    exposure: new Float64Array(rows),
    antenna1: new Int32Array(rows),
    antenna2: new Int32Array(rows),
    uvw: new Float64Array(3 * rows),
    flagged: new Uint8Array(rows),
  }
}

/** Time stamps as runs: time, count, time, count, and so on. */
export function timeRuns(times: Iterable<number>): Float64Array {
  const runs: number[] = []
  for (const time of times) {
    if (runs[runs.length - 2] === time) runs[runs.length - 1]++
    else runs.push(time, 1)
  }
  return Float64Array.from(runs)
}
