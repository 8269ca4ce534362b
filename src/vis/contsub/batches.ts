// Fits that take in several blocks, for a solint longer than an integration or for combined windows: which blocks are
// solved together.

import { grouped } from '../../lists.ts'
import { stampsOf } from '../block-rows.ts'
import type { ChannelRange } from '../chunk.ts'
import type { VisMeta } from '../meta.ts'
import { type BlockFit, isFitted } from './choice.ts'
import { type Intervals, intervalAt, solutionIntervals } from './intervals.ts'
import type { FitRequest } from './plan.ts'

/** Intervals are solved in batches of about this many blocks of each window. A block on a boundary is read twice. */
const BLOCKS_IN_BATCH = 8

/** The parts, in groups whose rows may share a fit. `combine` names the boundaries that a fit may cross. */
function poolingGroups<Part extends BlockFit>(parts: readonly Part[], meta: VisMeta, combine: string): Part[][] {
  const [crossesScans, crossesWindows] = [combine.includes('scan'), combine.includes('spw')]
  return grouped(parts, ({ block: { field, observation, array, polarization, scan, window } }) =>
    [
      field,
      observation,
      array,
      meta.polarizations[polarization],
      crossesScans || scan,
      crossesWindows || window,
    ].join(),
  )
}

interface FitBatch<Part> {
  readonly intervals: Intervals
  /** The parts that have rows in these intervals. */
  readonly parts: readonly Part[]
}

/** Divides a group into solution intervals of `seconds`, and those into batches. */
function batchesOf<Part extends BlockFit>(group: readonly Part[], seconds: number): FitBatch<Part>[] {
  const intervals = solutionIntervals(
    group.flatMap(({ block }) => stampsOf(block)),
    seconds,
  )
  const touching = intervals.map(() => new Set<Part>())
  const rows = intervals.map(() => 0)
  for (const part of group) {
    for (const [run, time] of stampsOf(part.block).entries()) {
      const interval = intervalAt(intervals, time)
      touching[interval].add(part)
      rows[interval] += part.block.times[2 * run + 1]
    }
  }
  const windows = new Set(group.map(({ block }) => block.window)).size
  const enough = BLOCKS_IN_BATCH * windows * group.reduce((max, { block }) => Math.max(max, block.rows), 0)
  const batches: FitBatch<Part>[] = []
  for (let first = 0, end = 0; first < intervals.length; first = end) {
    for (let taken = 0; end < intervals.length && taken < enough; end++) taken += rows[end]
    const parts = new Set(touching.slice(first, end).flatMap((some) => [...some]))
    batches.push({ intervals: intervals.slice(first, end), parts: [...parts] })
  }
  return batches
}

/** The channels of one window that a fit uses. `Centres` stands for the window's channel centres. */
interface FittedChannels<Centres> {
  readonly channels: readonly ChannelRange[]
  readonly frequencies: Centres
}

/** What the blocks of one group share: the windows that they are fitted to, and the number of correlations. */
interface SharedFit<Channels> {
  readonly band: readonly Channels[]
  readonly correlations: number
}

/** For one block, `batches` are those that hold its solutions. */
export type FitPool<Channels> = SharedFit<Channels> & { readonly batches: number[] }

interface PoolLayout<Part, Channels> {
  /** The parts that have channels to fit. */
  readonly fitted: readonly Part[]
  readonly batches: readonly (SharedFit<Channels> & {
    readonly intervals: Intervals
    /** `part` is a place in `fitted`, and `window` a place in `band`. */
    readonly members: readonly { readonly part: number; readonly window: number }[]
  })[]
  readonly pools: ReadonlyMap<Part, FitPool<Channels>>
}

/** Says which blocks are solved together. Parts with the same `keyOf` have the same channels, and share a place in a band. */
export function layOutPools<Part extends BlockFit & { readonly fit: FittedChannels<unknown> }>(
  parts: readonly Part[],
  meta: VisMeta,
  { solint, combine }: Pick<FitRequest, 'solint' | 'combine'>,
  keyOf: (part: Part) => string,
): PoolLayout<Part, FittedChannels<Part['fit']['frequencies']>> {
  type PartChannels = FittedChannels<Part['fit']['frequencies']>
  const seconds = solint === 'int' ? 0 : solint === 'inf' ? Infinity : solint
  // By window, so that the sums do not depend on which windows are given out.
  const all = parts.toSorted((a, b) => a.block.window - b.block.window)
  const fitted = all.filter(isFitted)
  const places = new Map(fitted.map((part, place) => [part, place]))
  const batches: PoolLayout<Part, PartChannels>['batches'][number][] = []
  const pools = new Map<Part, FitPool<PartChannels>>()
  for (const group of poolingGroups(all, meta, combine)) {
    const correlations = meta.polarizations[group[0].block.polarization].length
    const alike = grouped(group.filter(isFitted), keyOf)
    const windows = new Map(alike.flatMap((same, window) => same.map((part) => [part, window] as const)))
    const band = alike.map(([{ fit }]): PartChannels => ({ channels: fit.channels, frequencies: fit.frequencies }))
    // With nothing to fit, any band will do: there are no solutions, so every spectrum is flagged.
    if (band.length === 0) band.push({ channels: [[0, 0]], frequencies: group[0].fit.frequencies })
    for (const part of group) pools.set(part, { band, correlations, batches: [] })
    for (const { intervals, parts: touched } of batchesOf(group, seconds)) {
      const members = touched
        .filter(isFitted)
        .map((part) => ({ part: places.get(part) as number, window: windows.get(part) as number }))
      if (members.length === 0) continue
      for (const part of touched) pools.get(part)?.batches.push(batches.length)
      batches.push({ band, correlations, intervals, members })
    }
  }
  return { fitted, batches, pools }
}

/** The bytes of the sums that a batch keeps while it is solved, if no block has more than `maxRows`. */
export const batchBytes = (maxRows: number, correlations: number, order: number): number =>
  BLOCKS_IN_BATCH * maxRows * 4 * (order + 3) * (order + 4) * correlations
