import type { CellShape } from '../../../vis/file.ts'
import type { ShapeSpan } from '../../casacore/write/reserve.ts'

/** What the layout needs to know of a block of rows. */
export interface BlockShape extends CellShape {
  readonly description: number
  /** Time, count, time, count, and so on. */
  readonly times: ArrayLike<number>
}

/** Where a block's rows go. */
export interface RowPlacement {
  /** Its place in the layout's list of shapes. */
  readonly shape: number
  /** Its rows in order, in pieces: how many, their first row in the table, and their first among rows of that shape. */
  readonly pieces: number[]
}

export interface MainLayout {
  readonly rowCount: number
  readonly shapes: readonly CellShape[]
  readonly spans: readonly ShapeSpan[]
  readonly placements: readonly RowPlacement[]
}

/** Orders rows by time, then by data description, then as they came. It looks at runs of rows, never at single ones. */
export function layOut(blocks: readonly BlockShape[]): MainLayout {
  const shapes: CellShape[] = []
  const placements = blocks.map(({ channels, correlations }): RowPlacement => {
    const known = shapes.findIndex((shape) => shape.channels === channels && shape.correlations === correlations)
    return { shape: known >= 0 ? known : shapes.push({ channels, correlations }) - 1, pieces: [] }
  })
  const runs = blocks.flatMap(({ times, description }, block) =>
    Array.from({ length: times.length / 2 }, (_, run) => {
      return { block, description, time: times[2 * run], rows: times[2 * run + 1], row: 0, position: 0 }
    }),
  )
  const spans: { shape: number; rows: number }[] = []
  const lengths = shapes.map(() => 0)
  let rowCount = 0
  for (const run of runs.toSorted((a, b) => a.time - b.time || a.description - b.description)) {
    const { shape } = placements[run.block]
    run.row = rowCount
    run.position = lengths[shape]
    rowCount += run.rows
    lengths[shape] += run.rows
    if (spans.at(-1)?.shape === shape) spans[spans.length - 1].rows += run.rows
    else spans.push({ shape, rows: run.rows })
  }
  for (const { block, rows, row, position } of runs) {
    const { pieces } = placements[block]
    const last = pieces.length - 3
    if (last >= 0 && pieces[last + 1] + pieces[last] === row) pieces[last] += rows
    else pieces.push(rows, row, position)
  }
  return { rowCount, shapes, spans, placements }
}
