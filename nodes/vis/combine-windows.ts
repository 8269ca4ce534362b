// Makes one window of all those of a set. Rows of one time and baseline become one row.

import type { Work } from '../../graph/stage.ts'
import { ParameterError } from '../../src/errors.ts'
import { unlike } from '../../src/lists.ts'
import { joinChannels } from '../../src/transform/join-channels.ts'
import { matchRows } from '../../src/transform/match-rows.ts'
import { timeRuns } from '../../src/vis/details.ts'
import type { VisMeta, Window } from '../../src/vis/meta.ts'
import { runsWhere } from '../../src/vis/take-rows.ts'
import type { Described } from './average.ts'
import { MOST_SAMPLES } from './regrid-windows.ts'
import { readDetails } from './source.ts'
import { combineStep } from './steps/combine.ts'
import { rowTimes, withRows } from './steps/rows.ts'
import { mapSources } from './view.ts'
import type { Block, Source } from './vis.ts'

/** Blocks whose rows may be joined, having all ids but the window in common. */
function groupsOf(blocks: readonly Block[]): Block[][] {
  const groups = new Map<string, Block[]>()
  for (const block of blocks) {
    const key = [block.observation, block.array, block.scan, block.state, block.field, block.polarization].join()
    const group = groups.get(key) ?? []
    groups.set(key, group)
    group.push(block)
  }
  return [...groups.values()]
}

/** The group, cut between time stamps so that neither the parts of a piece nor their joined rows are too many. */
function piecesOf(group: readonly Block[], meta: VisMeta, joinedChannels: number): Block[][] {
  const stamps = new Map<number, { cells: number; rows: number[] }>()
  for (const { times, window } of group) {
    for (let run = 0; run < times.length; run += 2) {
      const stamp = stamps.get(times[run]) ?? { cells: 0, rows: [] }
      stamps.set(times[run], stamp)
      stamp.cells += times[run + 1] * meta.windows[window].frequencies.length
      stamp.rows[window] = (stamp.rows[window] ?? 0) + times[run + 1]
    }
  }
  const room = MOST_SAMPLES / meta.polarizations[group[0].polarization].length
  const pieceAt = new Map<number, number>()
  const pieces: Block[][] = []
  let filled = Infinity
  for (const [time, { cells, rows }] of [...stamps].sort(([a], [b]) => a - b)) {
    const size = Math.max(cells, joinedChannels * rows.reduce((a, b) => Math.max(a, b)))
    if (filled + size > room) {
      pieces.push([])
      filled = 0
    }
    filled += size
    pieceAt.set(time, pieces.length - 1)
  }
  for (const block of group) {
    const places = rowTimes(block).map((time) => pieceAt.get(time) as number)
    for (const piece of new Set(places)) {
      const runs = runsWhere(block.rows, (row) => places[row] === piece)
      pieces[piece].push(...withRows(block, runs))
    }
  }
  return pieces
}

/** Files often list the same correlations under several ids. This is the first of them. */
const firstAlike = ({ polarizations }: VisMeta, id: number): number =>
  polarizations.findIndex((names) => names.join() === polarizations[id].join())

function joinedMeta(meta: VisMeta, channels: Pick<Window, 'frequencies' | 'widths'>): VisMeta {
  const { name, frame, from } = meta.windows[0]
  return {
    ...meta,
    windows: [{ name, frame, ...channels, ...(from && { from }) }],
    descriptions: unlike(
      meta.descriptions.map((row) => ({ window: 0, polarization: firstAlike(meta, row.polarization) })),
    ),
    restFrequencies: unlike(meta.restFrequencies.map((row) => ({ ...row, window: Math.min(row.window, 0) }))),
  }
}

/** A block whose weights were spread over its channels has `first`: the sources of its first part, as they were. */
export type CombinedBlock = Block & { readonly first?: Block['sources'] }

/** The joined rows have a weight for each channel. `prefix` starts a message. */
export function combineWindows(work: Work, { meta, blocks }: Described, prefix: string): Described {
  const frames = new Set(meta.windows.map(({ frame }) => frame))
  if (frames.size > 1) {
    throw new ParameterError(
      `${prefix}windows in the frames ${[...frames].join(' and ')} cannot be combined. Regrid each to one outframe first, or choose with spw.`,
    )
  }
  const { shares: table, ...channels } = joinChannels(meta.windows)
  const shares = work.save(table)
  const alike = blocks.map((block) => ({ ...block, polarization: firstAlike(meta, block.polarization) }))
  const pieces = groupsOf(alike).flatMap((group) => piecesOf(group, meta, channels.frequencies.length))
  const joined = pieces.map((parts): CombinedBlock => {
    const windows = parts.map(({ window }) => window)
    const times =
      new Set(windows).size === 1
        ? Float64Array.from(parts.flatMap((part) => [...rowTimes(part)])).sort()
        : matchRows(
            parts.map(({ sources }) => readDetails(work, Object.values(sources)[0])),
            windows,
          ).details.time
    const sources = mapSources(parts[0].sources, (_, column) =>
      combineStep(
        parts.map((part) => part.sources[column] as Source),
        { shares, windows },
      ),
    )
    const { first = parts[0].sources }: CombinedBlock = parts[0]
    return { ...parts[0], window: 0, rows: times.length, times: timeRuns(times), sources, first }
  })
  return { meta: joinedMeta(meta, channels), blocks: joined.sort((a, b) => a.times[0] - b.times[0]) }
}
