// What is known of a block of rows without reading it.

import type { RowDetails } from './file.ts'
import type { VisMeta } from './meta.ts'
import type { SelectedWindow } from './selection/window.ts'

/** The ids that all the rows of a block share. */
export interface BlockIds {
  readonly window: number
  readonly polarization: number
  readonly field: number
  readonly scan: number
  readonly state: number
  readonly observation: number
  readonly array: number
}

export interface BlockRows extends BlockIds {
  readonly rows: number
  /** The rows' time stamps, as runs: time, count, time, count, and so on. */
  readonly times: Float64Array
}

/** Reads a block's small columns, such as its antennas and uvw. */
export type DetailsReader<Block> = (block: Block) => RowDetails

/** One file's blocks, and the subtables that their ids refer to. */
export interface BlockSet<Block extends BlockRows = BlockRows> {
  readonly meta: VisMeta
  readonly blocks: readonly Block[]
}

/** The time stamp of each row, without reading anything. */
export function rowTimes({ rows, times }: BlockRows): Float64Array {
  const all = new Float64Array(rows)
  for (let run = 0, at = 0; run < times.length; at += times[run + 1], run += 2) {
    all.fill(times[run], at, at + times[run + 1])
  }
  return all
}

/** The distinct time stamps, one for each run. */
export const stampsOf = ({ times }: BlockRows): number[] => [...times.filter((_, at) => at % 2 === 0)]

/** Selected blocks, which still have all their channels, and the channels that are selected in each window. */
export interface SelectedBlocks<Block extends BlockRows = BlockRows> extends BlockSet<Block> {
  readonly windows: readonly SelectedWindow[]
}
