// Makes one window of several. Rows of one time and baseline become one row.

import type { Saved, Work } from '../../../graph/core/stage.ts'
import { hold } from '../../../src/kernels/heap.ts'
import { timeRuns } from '../../../src/vis/details.ts'
import type { RowDetails } from '../../../src/vis/file.ts'
import type { Window } from '../../../src/vis/meta.ts'
import type { BlockPart } from '../../../src/vis/selection/parts.ts'
import { copyChunk } from '../../../src/vis/take-rows.ts'
import type { Shares } from '../../../src/vis/transform/join-channels.ts'
import { joinChunks } from '../../../src/vis/transform/join-chunks.ts'
import { groupsToJoin, joinedTimes, piecesToJoin } from '../../../src/vis/transform/join-pieces.ts'
import { firstAlike, joinedCorrelations, joinedWindow, withWindows } from '../../../src/vis/transform/join-windows.ts'
import { matchRows } from '../../../src/vis/transform/match-rows.ts'
import type { NoiseCorrelation } from '../../../src/vis/transform/noise.ts'
import { detailsOf, readBlock, readDetails } from './source.ts'
import { blockView, MAX_SAMPLES } from './view.ts'
import { withRows } from './views.ts'
import { type Block, type BlockSource, type LoadedSet, mapSources, withNoiseCorrelation } from './vis.ts'

interface CombineSpec {
  readonly shares: Saved<Shares>
  /** For each input, its place among the windows of `shares`. */
  readonly windows: readonly number[]
  /** Likewise for each input. */
  readonly noise: readonly NoiseCorrelation[]
  /** Whether the channels are to be averaged next. */
  readonly isAveraged?: boolean
}

/** Rows of several windows as rows of one. */
const combineView = blockView<CombineSpec>({
  name: 'combine windows',
  version: 2,
  grows: true,
  read(of, { shares, windows, noise, isAveraged }, work) {
    // An input may be a few rows of a large block, so whatever it was read through is freed before the next.
    const parts = of.map((source) => {
      const { value, release } = hold(() => readBlock(work, source))
      try {
        return copyChunk(value)
      } finally {
        release()
      }
    })
    return joinChunks(parts, windows, work.load(shares), noise, isAveraged)
  },
  details(of, { windows }, work) {
    const parts = of.map((source) => readDetails(work, source))
    return matchRows(parts, windows).details
  },
})

interface Joining {
  /** Whether the windows have the same channels, so that rows which only one of them has stay as they are. */
  readonly isAlike?: boolean
  /** Whether the channels are to be averaged next. */
  readonly isAveraged?: boolean
}

/** The blocks of the windows `members`, as blocks of the window `window`. */
function joinBlocks(
  work: Work,
  { meta, blocks }: LoadedSet,
  members: readonly number[],
  { window, table, isAlike, isAveraged }: Joining & { window: number; table: Shares },
): Block[] {
  const shares = work.save(table)
  const correlationOf = joinedCorrelations(table)
  const readDetailsOf = (block: Block): RowDetails => detailsOf(work, block)
  const join = (piece: readonly BlockPart<Block>[]): Block => {
    const parts = piece.flatMap(({ block, runs }) => withRows(block, runs))
    const windows = parts.map((part) => members.indexOf(part.window))
    const noise = parts.map(({ noiseCorrelation = [] }) => noiseCorrelation)
    const times = joinedTimes(parts, windows, readDetailsOf)
    const sources = mapSources(parts[0].sources, (_, column) =>
      combineView(
        parts.map((part) => part.sources[column] as BlockSource),
        { shares, windows, noise, isAveraged },
      ),
    )
    const joined = { ...parts[0], window, rows: times.length, times: timeRuns(times), sources }
    return withNoiseCorrelation(joined, correlationOf(windows[0], noise[0]))
  }
  const own = blocks
    .filter((block) => members.includes(block.window))
    .map((block) => ({ ...block, polarization: firstAlike(meta, block.polarization) }))
  return groupsToJoin(own).flatMap((group) =>
    isAlike && group.every((block) => block.window === group[0].window)
      ? group.map((block) => ({ ...block, window }))
      : piecesToJoin({ meta, blocks: group }, table.starts.length - 1, MAX_SAMPLES, readDetailsOf).map(join),
  )
}

/** Makes one window of each group of windows, and by default one of them all. */
export function combineWindows(
  work: Work,
  set: LoadedSet,
  joining: Joining,
  groups: readonly (readonly number[])[] = [[...set.meta.windows.keys()]],
): LoadedSet {
  const { meta } = set
  const windows: Window[] = []
  const blocks = groups.flatMap((members, id) => {
    const isAlike = joining.isAlike || members.length === 1
    const { window, shares } = joinedWindow(
      members.map((member) => meta.windows[member]),
      isAlike,
    )
    windows.push(window)
    return joinBlocks(work, set, members, { ...joining, window: id, table: shares, isAlike })
  })
  const ids = meta.windows.map((_, id) => groups.findIndex((members) => members.includes(id)))
  return { meta: withWindows(meta, windows, ids), blocks: blocks.sort((a, b) => a.times[0] - b.times[0]) }
}
