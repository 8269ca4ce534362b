// Which rows are joined at once when windows are combined. Rows of one time and baseline become one row.

import { distinct, grouped } from '../../lists.ts'
import { type BlockRows, type BlockSet, type DetailsReader, rowTimes } from '../block-rows.ts'
import type { BlockPart } from '../selection/parts.ts'
import { runsWhere } from '../take-rows.ts'
import { baselineKey, matchRows } from './match-rows.ts'

/** Blocks whose rows may be joined, having all ids but the window in common. */
export const groupsToJoin = <Block extends BlockRows>(blocks: readonly Block[]): Block[][] =>
  grouped(blocks, ({ observation, array, scan, state, field, polarization }) =>
    [observation, array, scan, state, field, polarization].join(),
  )

interface BaselineRanks {
  /** For each block, its rows' baselines. */
  readonly baselines: readonly Float64Array[]
  /** For each time stamp, the rank of each baseline that it has. */
  readonly byTime: ReadonlyMap<number, ReadonlyMap<number, number>>
}

function rankBaselines<Block extends BlockRows>(
  group: readonly Block[],
  detailsOf: DetailsReader<Block>,
): BaselineRanks {
  const stamps = new Map<number, Set<number>>()
  const baselines = group.map((block) => {
    const details = detailsOf(block)
    return rowTimes(block).map((time, row) => {
      const baseline = baselineKey(details, row)
      stamps.set(time, (stamps.get(time) ?? new Set<number>()).add(baseline))
      return baseline
    })
  })
  const ranked = (own: Set<number>) => new Map(distinct(own).map((baseline, rank) => [baseline, rank]))
  return { baselines, byTime: new Map([...stamps].map(([time, own]) => [time, ranked(own)])) }
}

/** Cuts a group so that a piece has at most `maxSamples`, before and after joining. A large time stamp is cut by baseline. */
export function piecesToJoin<Block extends BlockRows>(
  { meta, blocks: group }: BlockSet<Block>,
  joinedChannels: number,
  maxSamples: number,
  detailsOf: DetailsReader<Block>,
): BlockPart<Block>[][] {
  const stamps = new Map<number, { cells: number; rows: number[] }>()
  for (const { times, window } of group) {
    for (let run = 0; run < times.length; run += 2) {
      const stamp = stamps.get(times[run]) ?? { cells: 0, rows: [] }
      stamps.set(times[run], stamp)
      stamp.cells += times[run + 1] * meta.windows[window].frequencies.length
      stamp.rows[window] = (stamp.rows[window] ?? 0) + times[run + 1]
    }
  }
  const room = maxSamples / meta.polarizations[group[0].polarization].length
  const piecesAt = new Map<number, { first: number; count: number }>()
  const pieces: BlockPart<Block>[][] = []
  let filled = Infinity
  for (const [time, { cells, rows }] of [...stamps].sort(([a], [b]) => a - b)) {
    const size = Math.max(cells, joinedChannels * rows.reduce((a, b) => Math.max(a, b)))
    const count = Math.ceil(size / room)
    if (filled + size > room) {
      for (let piece = 0; piece < count; piece++) pieces.push([])
      filled = 0
    }
    filled += size
    piecesAt.set(time, { first: pieces.length - count, count })
  }
  let ranks: BaselineRanks | undefined
  for (const [at, block] of group.entries()) {
    const places = rowTimes(block).map((time, row) => {
      const { first, count } = piecesAt.get(time) as { first: number; count: number }
      if (count === 1) return first
      ranks ??= rankBaselines(group, detailsOf)
      const stamp = ranks.byTime.get(time) as ReadonlyMap<number, number>
      return first + Math.floor((count * (stamp.get(ranks.baselines[at][row]) as number)) / stamp.size)
    })
    for (const piece of new Set(places)) {
      const runs = runsWhere(block.rows, (row) => places[row] === piece)
      pieces[piece].push({ block, index: at, runs })
    }
  }
  return pieces.filter((piece) => piece.length > 0)
}

/** The time stamp of each joined row. `windows` has each part's window. */
export function joinedTimes<Block extends BlockRows>(
  parts: readonly Block[],
  windows: readonly number[],
  detailsOf: DetailsReader<Block>,
): Float64Array {
  return new Set(windows).size === 1
    ? Float64Array.from(parts.flatMap((part) => [...rowTimes(part)])).sort()
    : matchRows(parts.map(detailsOf), windows).details.time
}
