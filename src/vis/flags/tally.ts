import { integers, zeroed } from '../../kernels/heap.ts'
import { kernel } from '../../kernels/instance.ts'
import type { Chunk } from '../chunk.ts'

/** How many of a chunk's flags are set. As in CASA's summary, FLAG_ROW does not count. */
export interface FlagTally {
  /** By correlation, or by channel and then correlation. */
  readonly byCell: Int32Array
  /** antenna1, antenna2, flags set and rows, for each baseline. Without `baselines`, each antenna is its own pair. */
  readonly byPair: Int32Array
}

/** The finer counts are left out unless they are wanted, since a large set has thousands of chunks. */
export interface TallyDetail {
  readonly channels: boolean
  readonly baselines: boolean
}

export function tallyFlags({ rows, channels, correlations, flags, details }: Chunk, detail: TallyDetail): FlagTally {
  const [byRow, cells] = [integers(rows), zeroed(integers(channels * correlations))]
  kernel('tallyFlags')(byRow, cells, flags, rows, cells.length)
  const byCell = new Int32Array(detail.channels ? cells.length : correlations)
  for (let cell = 0; cell < cells.length; cell++) byCell[cell % byCell.length] += cells[cell]

  const pairs = new Map<number, number[]>()
  const add = (one: number, other: number, flagged: number): void => {
    const key = one * 0x100000 + other
    const counts = pairs.get(key)
    if (!counts) pairs.set(key, [one, other, flagged, 1])
    else [counts[2], counts[3]] = [counts[2] + flagged, counts[3] + 1]
  }
  for (let row = 0; row < rows; row++) {
    const [one, other] = [details.antenna1[row], details.antenna2[row]]
    add(one, detail.baselines ? other : one, byRow[row])
    if (!detail.baselines && one !== other) add(other, other, byRow[row])
  }
  return { byCell, byPair: Int32Array.from([...pairs.values()].flat()) }
}
