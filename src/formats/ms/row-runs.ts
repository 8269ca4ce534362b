// Reads runs of rows from a column. A list of runs is flat: a first row, a count, the next first row, and so on.
import type { RowRuns } from '../../vis/file.ts'
import type { CasaColumn } from '../casacore/column.ts'
import { type AxisLengths, type Numbers, sameShape, sizeOf, TYPES } from '../casacore/values.ts'

/** One more call to a storage manager takes about as long as reading this many bytes. */
const BYTES_PER_CALL = 8192
/** The most bytes that are read at once in order to pick several runs out of them. */
const MAX_GATHERED = 1 << 20

export function countRows(rows: RowRuns): number {
  let count = 0
  for (let run = 0; run < rows.length; run += 2) count += rows[run + 1]
  return count
}

/** The first row from `first` on whose cell does not have `shape`, or `limit` if all before that do. */
function endOfShape(column: CasaColumn, first: number, limit: number, shape: AxisLengths): number {
  for (const run of column.shapes(first, limit - first)) if (!sameShape(run.shape, shape)) return run.start
  return limit
}

/**
 * Finds the runs that are close enough to the one at index `first` to be read in one call. Returns the index after
 * them.
 */
function endOfCluster(column: CasaColumn, rows: RowRuns, first: number, shape: AxisLengths, rowBytes: number): number {
  const endOf = (run: number): number => rows[run] + rows[run + 1]
  let last = first
  for (let next = first + 2; next < rows.length; last = next, next += 2) {
    if (rows[next] < endOf(last) || (endOf(next) - endOf(last)) * rowBytes > BYTES_PER_CALL) break
    if ((endOf(next) - rows[first]) * rowBytes > MAX_GATHERED) break
    // Where windows of different shapes take turns, this ends the search at once.
    if (next === first + 2 && endOfShape(column, rows[first], endOf(next), shape) < endOf(next)) break
  }
  const limit = last > first ? endOfShape(column, rows[first], endOf(last), shape) : 0
  while (last > first && endOf(last) > limit) last -= 2
  return last + 2
}

/**
 * Reads runs of rows one after another into `into`. Short runs that lie close together are read at once, gaps included.
 */
export function readRuns(column: CasaColumn, rows: RowRuns, shape: AxisLengths, into: Numbers): void {
  const size = sizeOf(shape)
  const { parts } = TYPES[column.description.type]
  const width = size * parts
  const rowBytes = width * into.BYTES_PER_ELEMENT
  for (let run = 0, done = 0; run < rows.length; ) {
    const first = rows[run]
    const end = endOfCluster(column, rows, run, shape, rowBytes)
    const count = rows[end - 2] + rows[end - 1] - first
    if (end === run + 2) {
      column.read(first, count, shape, into, done * size)
      done += count
      run = end
      continue
    }
    const all = new (into.constructor as new (length: number) => Numbers)(count * width)
    column.read(first, count, shape, all)
    let kept = 0
    for (; run < end; kept += rows[run + 1], run += 2) {
      all.copyWithin(kept * width, (rows[run] - first) * width, (rows[run] - first + rows[run + 1]) * width)
    }
    into.set(all.subarray(0, kept * width), done * width)
    done += kept
  }
}
