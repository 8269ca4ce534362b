// Makes one window of several. Rows of one time and baseline become one row.

import type { Work } from '../../graph/core/stage.ts'
import { ParameterError } from '../../src/errors.ts'
import { distinct, once, unlike } from '../../src/lists.ts'
import { timeRuns } from '../../src/vis/details.ts'
import type { VisMeta, Window } from '../../src/vis/meta.ts'
import { runsWhere } from '../../src/vis/take-rows.ts'
import {
  gainsOfWindow,
  groupsInStep,
  joinChannels,
  type Shares,
  sharesOfAlike,
} from '../../src/vis/transform/join-channels.ts'
import { baselineKey, matchRows } from '../../src/vis/transform/match-rows.ts'
import { correlationAfter, type NoiseCorrelation } from '../../src/vis/transform/noise.ts'
import type { Channels } from '../../src/vis/transform/stretches.ts'
import { detailsOf } from '../kit/blocks/selection-pick.ts'
import { MAX_SAMPLES } from '../kit/blocks/view.ts'
import { rowTimes, withRows } from '../kit/blocks/views.ts'
import type { Block, BlockSource } from '../kit/blocks/vis.ts'
import { mapSources } from '../kit/blocks/vis.ts'
import { type Described, withCorrelation } from './average.ts'
import { combineView } from './views/combine.ts'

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

interface Ranks {
  /** For each block, its rows' baselines. */
  readonly baselines: readonly Float64Array[]
  /** For each time stamp, the rank of each baseline that it has. */
  readonly byTime: ReadonlyMap<number, ReadonlyMap<number, number>>
}

function rankBaselines(work: Work, group: readonly Block[]): Ranks {
  const stamps = new Map<number, Set<number>>()
  const baselines = group.map((block) => {
    const details = detailsOf(work, block)
    return rowTimes(block).map((time, row) => {
      const baseline = baselineKey(details, row)
      stamps.set(time, (stamps.get(time) ?? new Set<number>()).add(baseline))
      return baseline
    })
  })
  const ranked = (own: Set<number>) => new Map(distinct(own).map((baseline, rank) => [baseline, rank]))
  return { baselines, byTime: new Map([...stamps].map(([time, own]) => [time, ranked(own)])) }
}

/** The group, cut so that neither the parts of a piece nor their joined rows are too many. A large time stamp is cut by baseline. */
function piecesOf(work: Work, group: readonly Block[], meta: VisMeta, joinedChannels: number): Block[][] {
  const stamps = new Map<number, { cells: number; rows: number[] }>()
  for (const { times, window } of group) {
    for (let run = 0; run < times.length; run += 2) {
      const stamp = stamps.get(times[run]) ?? { cells: 0, rows: [] }
      stamps.set(times[run], stamp)
      stamp.cells += times[run + 1] * meta.windows[window].frequencies.length
      stamp.rows[window] = (stamp.rows[window] ?? 0) + times[run + 1]
    }
  }
  const room = MAX_SAMPLES / meta.polarizations[group[0].polarization].length
  const piecesAt = new Map<number, { first: number; count: number }>()
  const pieces: Block[][] = []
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
  let ranks: Ranks | undefined
  for (const [at, block] of group.entries()) {
    const places = rowTimes(block).map((time, row) => {
      const { first, count } = piecesAt.get(time) as { first: number; count: number }
      if (count === 1) return first
      ranks ??= rankBaselines(work, group)
      const stamp = ranks.byTime.get(time) as ReadonlyMap<number, number>
      return first + Math.floor((count * (stamp.get(ranks.baselines[at][row]) as number)) / stamp.size)
    })
    for (const piece of new Set(places)) {
      const runs = runsWhere(block.rows, (row) => places[row] === piece)
      pieces[piece].push(...withRows(block, runs))
    }
  }
  return pieces.filter((piece) => piece.length > 0)
}

/** Files often list the same correlations under several ids. This is the first of them. */
const firstAlike = ({ polarizations }: VisMeta, id: number): number =>
  polarizations.findIndex((names) => names.join() === polarizations[id].join())

/** The window that several make, with the name of the first. */
const windowLike = ({ name, frame, from }: Window, { frequencies, widths }: Channels): Window => ({
  ...{ name, frame, frequencies, widths },
  ...(from && { from }),
})

/** The set with these windows in place of its own. `ids` gives each old window's new one. */
function withWindows(meta: VisMeta, windows: readonly Window[], ids: readonly number[]): VisMeta {
  return {
    ...meta,
    windows,
    descriptions: unlike(
      meta.descriptions.map((row) => ({
        window: ids[row.window] ?? 0,
        polarization: firstAlike(meta, row.polarization),
      })),
    ),
    restFrequencies: unlike(
      meta.restFrequencies.map((row) => ({ ...row, window: row.window < 0 ? row.window : (ids[row.window] ?? 0) })),
    ),
  }
}

interface Joining {
  /** Whether the windows have the same channels, so that rows which only one of them has stay as they are. */
  readonly isAlike?: boolean
  /** Whether the channels are to be averaged next. */
  readonly isAveraged?: boolean
}

/** The blocks of the windows `members`, as blocks of the window `window`. */
function joinBlocks(
  work: Work,
  { meta, blocks }: Described,
  members: readonly number[],
  { window, table, isAlike, isAveraged }: Joining & { window: number; table: Shares },
): Block[] {
  const shares = work.save(table)
  const known = new Map<string, NoiseCorrelation>()
  const correlationOf = (place: number, before: NoiseCorrelation): NoiseCorrelation =>
    once(known, `${place} ${before}`, () => {
      const covered = gainsOfWindow(table, place).filter((gains) => gains !== undefined)
      return correlationAfter(covered, before)
    })
  const join = (parts: readonly Block[]): Block => {
    const windows = parts.map((part) => members.indexOf(part.window))
    const noise = parts.map(({ noiseCorrelation = [] }) => noiseCorrelation)
    const times =
      new Set(windows).size === 1
        ? Float64Array.from(parts.flatMap((part) => [...rowTimes(part)])).sort()
        : matchRows(
            parts.map((part) => detailsOf(work, part)),
            windows,
          ).details.time
    const sources = mapSources(parts[0].sources, (_, column) =>
      combineView(
        parts.map((part) => part.sources[column] as BlockSource),
        { shares, windows, noise, isAveraged },
      ),
    )
    const joined = { ...parts[0], window, rows: times.length, times: timeRuns(times), sources }
    return withCorrelation(joined, correlationOf(windows[0], noise[0]))
  }
  const own = blocks
    .filter((block) => members.includes(block.window))
    .map((block) => ({ ...block, polarization: firstAlike(meta, block.polarization) }))
  return groupsOf(own).flatMap((group) =>
    isAlike && group.every((block) => block.window === group[0].window)
      ? group.map((block) => ({ ...block, window }))
      : piecesOf(work, group, meta, table.starts.length - 1).map(join),
  )
}

/** One window for each group of the old ones. */
function combineGroups(
  work: Work,
  view: Described,
  groups: readonly (readonly number[])[],
  joining: Joining = {},
): Described {
  const { meta } = view
  const made = groups.map((members, window) => {
    const first = meta.windows[members[0]]
    const isAlike = joining.isAlike || members.length === 1
    const joined = isAlike
      ? { ...first, shares: sharesOfAlike(members.length, first.frequencies.length) }
      : joinChannels(members.map((id) => meta.windows[id]))
    const blocks = joinBlocks(work, view, members, { ...joining, window, table: joined.shares, isAlike })
    return { window: windowLike(first, joined), blocks }
  })
  const ids = meta.windows.map((_, id) => groups.findIndex((members) => members.includes(id)))
  return {
    meta: withWindows(
      meta,
      made.map(({ window }) => window),
      ids,
    ),
    blocks: made.flatMap(({ blocks }) => blocks).sort((a, b) => a.times[0] - b.times[0]),
  }
}

/** The channels of all the windows as CASA lists them. `prefix` starts a message. */
export function combinedWindow({ windows }: VisMeta, prefix: string): Window {
  const frames = new Set(windows.map(({ frame }) => frame))
  if (frames.size > 1) {
    throw new ParameterError(
      `${prefix}windows in the frames ${[...frames].join(' and ')} cannot be combined. Regrid each to one outframe first, or choose with spw.`,
    )
  }
  return windowLike(windows[0], joinChannels(windows))
}

/** One window, on the channels of `combinedWindow`. Those that are out of step with them are shared out by overlap. */
export const combineWindows = (work: Work, view: Described, isAveraged: boolean): Described =>
  combineGroups(work, view, [[...view.meta.windows.keys()]], { isAveraged })

/** Joins only the windows that need no interpolation for it, so that a later regridding can reach across their seams. */
export const combineWindowsInStep = (work: Work, view: Described): Described =>
  combineGroups(work, view, groupsInStep(view.meta.windows))

/** One window, from windows that all have the same channels. */
export const combineAlikeWindows = (work: Work, view: Described): Described =>
  combineGroups(work, view, [[...view.meta.windows.keys()]], { isAlike: true })
