// Which rows are averaged together in time, and the blocks that their averages form.

import { grouped } from '../../lists.ts'
import type { BlockRows, BlockSet } from '../block-rows.ts'
import { timeRuns } from '../details.ts'
import { type RowStamps, TimeBins } from './time-bins.ts'

export type TimeBoundary = 'scan' | 'state' | 'field'

export interface TimeAveraging {
  /** The length of a bin. 0 leaves the rows as they are. */
  readonly seconds: number
  /** The boundaries that a bin may cross. */
  readonly span: readonly TimeBoundary[]
}

/** ALMA's subscans last about this many seconds and each has its own state, so CASA lets longer bins cross states. */
const ALMA_SUBSCAN = 30
/** An averaged block has at most this many times the rows of an input block, which bounds its memory. */
const GROWTH = 2

/** The blocks, in groups whose rows may share a bin. */
export function averagingGroups<Block extends BlockRows>(
  { meta, blocks }: BlockSet<Block>,
  { seconds, span }: TimeAveraging,
): Block[][] {
  const isAlma = meta.observations[0]?.telescope.includes('ALMA')
  const crossed: readonly string[] = isAlma && seconds > ALMA_SUBSCAN ? [...span, 'state'] : span
  const ids = (['window', 'polarization', 'observation', 'array', 'field', 'scan', 'state'] as const).filter(
    (id) => !crossed.includes(id),
  )
  return grouped(blocks, (block) => ids.map((id) => block[id]).join())
}

/** A block of averages. Its inputs are given by their places in their group. */
export interface AveragedRows extends Pick<BlockRows, 'rows' | 'times'> {
  /** The input that holds its first row, and whose ids it takes. */
  readonly opener: number
  readonly inputs: readonly number[]
  /** For each of `inputs`, the output row of each of its rows, or -1. */
  readonly targets: readonly Int32Array[]
}

/** Lays out the averages of one group, a block at a time. `stamps` has an item for each of its blocks. */
export function* averagedRows(
  group: readonly BlockRows[],
  stamps: Iterable<RowStamps>,
  seconds: number,
): Generator<AveragedRows> {
  const bins = new TimeBins(stamps, seconds)
  const { targets } = bins
  const ids = group.map(({ field, scan, state }) => `${field} ${scan} ${state}`)
  const maxRows = GROWTH * group.reduce((largest, { rows }) => Math.max(largest, rows), 0)
  const parts = bins.byKind(ids).flatMap((same) => bins.divide(same, maxRows))

  const partOf = new Int32Array(bins.count)
  const rowOf = new Int32Array(bins.count)
  parts.forEach((part, index) => {
    part.sort((a, b) => bins.middle(a) - bins.middle(b) || bins.baseline(a) - bins.baseline(b) || a - b)
    part.forEach((bin, row) => {
      partOf[bin] = index
      rowOf[bin] = row
    })
  })
  const inputsOf = parts.map((): number[] => [])
  targets.forEach((own, input) => {
    for (const bin of own) if (inputsOf[partOf[bin]].at(-1) !== input) inputsOf[partOf[bin]].push(input)
  })

  for (const [index, part] of parts.entries()) {
    const inputs = inputsOf[index]
    yield {
      rows: part.length,
      times: timeRuns(Array.from(part, (bin) => bins.middle(bin))),
      opener: bins.opener(part[0]),
      inputs,
      targets: inputs.map((input) => targets[input].map((bin) => (partOf[bin] === index ? rowOf[bin] : -1))),
    }
  }
}
