// Selected rows, as parts of blocks.

import type { BlockRows } from '../block-rows.ts'
import type { RowRuns } from '../file.ts'
import { addRow, forEachRow } from '../take-rows.ts'

/** Some rows of a block, counted from its first. */
export interface BlockPart<Block> {
  readonly block: Block
  /** The block's place in its set. */
  readonly index: number
  readonly runs: RowRuns
}

/** The parts, with only the rows that pass the test made for their block. */
export function narrowParts<Block extends BlockRows>(
  parts: readonly BlockPart<Block>[],
  testOf: (block: Block) => (row: number) => boolean,
): BlockPart<Block>[] {
  return parts.flatMap((part) => {
    const isWanted = testOf(part.block)
    const runs: number[] = []
    forEachRow(part.runs, (row) => {
      if (isWanted(row)) addRow(runs, row)
    })
    return runs.length > 0 ? [{ ...part, runs }] : []
  })
}

/** The least and the greatest value that the parts' rows have. */
export function extentOf<Block extends BlockRows>(
  parts: readonly BlockPart<Block>[],
  valuesOf: (block: Block) => ArrayLike<number>,
): [number, number] {
  let [min, max] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY]
  for (const { block, runs } of parts) {
    const values = valuesOf(block)
    forEachRow(runs, (row) => {
      if (values[row] < min) min = values[row]
      if (values[row] > max) max = values[row]
    })
  }
  return [min, max]
}
