import { countRows } from '../formats/ms/row-runs.ts'
import { byteArray, floats } from '../kernels/heap.ts'
import type { Chunk } from './chunk.ts'
import { blankDetails } from './details.ts'
import type { RowDetails, RowRuns } from './file.ts'

/** The rows, of `count`, for which `isWanted` holds. */
export function runsWhere(count: number, isWanted: (row: number) => boolean): number[] {
  const runs: number[] = []
  for (let row = 0; row < count; row++) {
    if (!isWanted(row)) continue
    if (runs[runs.length - 2] + runs[runs.length - 1] === row) runs[runs.length - 1]++
    else runs.push(row, 1)
  }
  return runs
}

type Column = Float64Array | Float32Array | Int32Array | Uint8Array

function copyRuns<Typed extends Column>(from: Typed, perRow: number, runs: RowRuns, into: Typed): Typed {
  for (let run = 0, at = 0; run < runs.length; at += runs[run + 1] * perRow, run += 2) {
    into.set(from.subarray(runs[run] * perRow, (runs[run] + runs[run + 1]) * perRow), at)
  }
  return into
}

export function takeDetails(details: RowDetails, runs: RowRuns): RowDetails {
  const taken = blankDetails(countRows(runs))
  for (const name of Object.keys(taken) as (keyof RowDetails)[]) {
    copyRuns(details[name], name === 'uvw' ? 3 : 1, runs, taken[name])
  }
  return taken
}

/** A chunk with only these of its rows. */
export function takeRows(chunk: Chunk, runs: RowRuns): Chunk {
  const rows = countRows(runs)
  const take = <Typed extends Column>(from: Typed, make: (length: number) => Typed): Typed =>
    copyRuns(from, from.length / chunk.rows, runs, make((from.length / chunk.rows) * rows))
  return {
    ...chunk,
    rows,
    details: takeDetails(chunk.details, runs),
    data: take(chunk.data, floats),
    flags: take(chunk.flags, byteArray),
    weights: take(chunk.weights, floats),
  }
}

/** A copy that lasts until the scope ends, whatever is read meanwhile. */
export const copyChunk = (chunk: Chunk): Chunk => takeRows(chunk, [0, chunk.rows])
