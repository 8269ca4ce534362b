import { countRows } from '../formats/ms/row-runs.ts'
import { byteArray, filled, floats } from '../kernels/heap.ts'
import { buffers } from '../kernels/instance.ts'
import type { Chunk } from './chunk.ts'
import { blankDetails } from './details.ts'
import type { RowDetails, RowRuns } from './file.ts'

/** Adds a row, which comes after all that they hold, to runs of rows. */
export function addRow(runs: number[], row: number): void {
  if (runs.length > 0 && runs[runs.length - 2] + runs[runs.length - 1] === row) runs[runs.length - 1]++
  else runs.push(row, 1)
}

export function forEachRow(runs: RowRuns, visit: (row: number) => void): void {
  for (let run = 0; run < runs.length; run += 2) {
    for (let row = runs[run]; row < runs[run] + runs[run + 1]; row++) visit(row)
  }
}

/** The rows, of `count`, for which `isWanted` holds. */
export function runsWhere(count: number, isWanted: (row: number) => boolean): number[] {
  const runs: number[] = []
  for (let row = 0; row < count; row++) if (isWanted(row)) addRow(runs, row)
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

/** The chunk with its arrays where the kernels can read them. Ordinary ones, as `map` gives, are copied there. */
export function inKernelMemory(chunk: Chunk): Chunk {
  const placed = <Typed extends Column>(array: Typed, make: (length: number) => Typed): Typed =>
    buffers.has(array.buffer) ? array : filled(make, array)
  const { data, flags, weights } = chunk
  return { ...chunk, data: placed(data, floats), flags: placed(flags, byteArray), weights: placed(weights, floats) }
}
