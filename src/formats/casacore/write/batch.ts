// Rows a column at a time, which is how a long table is read and written quickly.
import { type AxisLengths, allocate, type Numbers, sameShape, sizeOf, TYPES, type ValueType } from '../values.ts'
import type { NewColumn } from './description.ts'
import { cellOf, type NewCell, type NewRow } from './row.ts'

/** Consecutive cells of one shape, with their values side by side. Rows without a cell have no shape. */
export interface CellRun {
  readonly rows: number
  readonly shape?: AxisLengths
  readonly values: NewCell['values']
}

export interface RowBatch {
  readonly rows: number
  /** The runs of each cover all the rows. A column that is left out is as in `NewRow`. */
  readonly columns: ReadonlyMap<string, { readonly type: ValueType; readonly runs: readonly CellRun[] }>
}

const ROWS_IN_BATCH = 256

function runsOf(rows: readonly NewRow[], column: NewColumn): CellRun[] {
  const runs: { rows: number; shape?: AxisLengths; values: (number | string)[] }[] = []
  for (const { [column.name]: value } of rows) {
    const cell = value === undefined ? undefined : cellOf(value, column)
    if (runs.length === 0 || !sameShape(runs[runs.length - 1].shape, cell?.shape))
      runs.push({ rows: 0, shape: cell?.shape, values: [] })
    const run = runs[runs.length - 1]
    run.rows++
    for (let at = 0; cell && at < cell.values.length; at++) run.values.push(cell.values[at])
  }
  return runs as CellRun[]
}

export function* inBatches(rows: Iterable<NewRow>, columns: readonly NewColumn[]): Generator<RowBatch> {
  const batchOf = (own: readonly NewRow[]): RowBatch => ({
    rows: own.length,
    columns: new Map(columns.map((column) => [column.name, { type: column.type, runs: runsOf(own, column) }])),
  })
  const waiting: NewRow[] = []
  for (const row of rows) if (waiting.push(row) === ROWS_IN_BATCH) yield batchOf(waiting.splice(0))
  yield batchOf(waiting)
}

function pickedRuns(type: ValueType, runs: readonly CellRun[], picks: readonly number[]): CellRun[] {
  let [start, next] = [0, 0]
  return runs.flatMap(({ rows, shape, values }) => {
    const [firstRow, firstPick] = [start, next]
    start += rows
    while (picks[next] < start) next++
    const size = shape ? sizeOf(shape) : 0
    const [taken, width] = [allocate(type, (next - firstPick) * size), size * TYPES[type].parts]
    for (let pick = firstPick, to = 0; pick < next; pick++) {
      for (let from = (picks[pick] - firstRow) * width, end = from + width; from < end; from++)
        (taken as Numbers)[to++] = values[from] as number
    }
    return next > firstPick ? { rows: next - firstPick, shape, values: taken } : []
  })
}

/** These rows of a batch. `picks` never falls, but may name a row several times. */
export function pickedRows(batch: RowBatch, picks: readonly number[]): RowBatch {
  if (picks.length === batch.rows && picks.every((row, at) => row === at)) return batch
  const columns = [...batch.columns].map(
    ([name, { type, runs }]) => [name, { type, runs: pickedRuns(type, runs, picks) }] as const,
  )
  return { rows: picks.length, columns: new Map(columns) }
}
