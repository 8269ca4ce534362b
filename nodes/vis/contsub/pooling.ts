// Fits that take in several blocks: a solint longer than an integration, or combined windows.
import * as Effect from 'effect/Effect'
import { contentHash } from '../../../graph/core/keys.ts'
import type { Context } from '../../../graph/core/task.ts'
import { type Intervals, intervalAt, solutionIntervals } from '../../../src/vis/contsub/intervals.ts'
import { prepareAll, readingMemory } from '../../kit/blocks/pass.ts'
import type { Block } from '../../kit/blocks/vis.ts'
import { type FitChannels, type PoolInput, solveIntervals } from '../views/continuum.ts'
import type { Options } from './parameters.ts'
import { isFitted, type Part, type Plan } from './plan.ts'

/** Intervals are solved in batches of about this many blocks of each window. A block on a boundary is read twice. */
const BLOCKS_IN_BATCH = 8

const stampsOf = ({ times }: Block): number[] => [...times.filter((_, at) => at % 2 === 0)]

function groupBy<Item>(items: readonly Item[], keyOf: (item: Item) => string): Item[][] {
  const groups = new Map<string, Item[]>()
  for (const item of items) {
    const key = keyOf(item)
    if (!groups.has(key)) groups.set(key, [])
    groups.get(key)?.push(item)
  }
  return [...groups.values()]
}

interface Batch {
  readonly intervals: Intervals
  /** Those that have rows in its intervals. */
  readonly parts: readonly Part[]
}

function batchesOf(group: readonly Part[], seconds: number): Batch[] {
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
  const enough = BLOCKS_IN_BATCH * windows * group.reduce((most, { block }) => Math.max(most, block.rows), 0)
  const batches: Batch[] = []
  for (let first = 0, end = 0; first < intervals.length; first = end) {
    for (let taken = 0; end < intervals.length && taken < enough; end++) taken += rows[end]
    const parts = new Set(touching.slice(first, end).flatMap((some) => [...some]))
    batches.push({ intervals: intervals.slice(first, end), parts: [...parts] })
  }
  return batches
}

/** The plan with each block's solutions found. */
export const poolFits = Effect.fnUntraced(function* (context: Context, plan: Plan, options: Options) {
  const { solint, combine, fitorder: order } = options
  if (solint === 'int' && !combine.includes('spw')) return plan
  const { polarizations } = plan.selected.meta
  // By window, so that the sums do not depend on which windows are given out.
  const all = [...plan.parts, ...plan.others].sort((a, b) => a.block.window - b.block.window)
  const fitted = all.filter(isFitted)
  const pinned = yield* prepareAll(
    context,
    fitted.map(({ source }) => source),
  )
  const pinnedOf = new Map(fitted.map((part, index) => [part, pinned[index]]))
  const groups = groupBy(all, ({ block: { field, observation, array, polarization, scan, window } }) =>
    [
      field,
      observation,
      array,
      polarizations[polarization],
      combine.includes('scan') || scan,
      combine.includes('spw') || window,
    ].join(),
  )

  const inputs: PoolInput[] = []
  const shares = new Map<Part, { band: FitChannels[]; correlations: number; batches: number[] }>()
  for (const group of groups) {
    const correlations = polarizations[group[0].block.polarization].length
    const alike = groupBy(group.filter(isFitted), ({ fit }) => contentHash(fit))
    const placeOf = new Map(alike.flatMap((parts, window) => parts.map((part) => [part, window] as const)))
    // With nothing to fit, any band will do: there are no solutions, so every spectrum is flagged.
    const band = alike.map(([{ fit }]): FitChannels => ({ channels: fit.channels, frequencies: fit.frequencies }))
    if (band.length === 0) band.push({ channels: [[0, 0]], frequencies: group[0].fit.frequencies })
    for (const part of group) shares.set(part, { band, correlations, batches: [] })
    for (const { intervals, parts } of batchesOf(group, solint === 'int' ? 0 : solint === 'inf' ? Infinity : solint)) {
      const members = parts.flatMap((part) => {
        const [source, window] = [pinnedOf.get(part), placeOf.get(part)]
        return source && window !== undefined ? [{ source, window }] : []
      })
      if (members.length === 0) continue
      for (const part of parts) shares.get(part)?.batches.push(inputs.length)
      inputs.push({ band, correlations, order, intervals, members })
    }
  }

  const mostRows = fitted.reduce((most, { block }) => Math.max(most, block.rows), 0)
  const poolBytes =
    4 * (order + 3) * (order + 4) * inputs.reduce((most, input) => Math.max(most, input.correlations), 0)
  const memory = readingMemory(pinned) + BLOCKS_IN_BATCH * mostRows * poolBytes
  const solved = yield* context.map(solveIntervals, inputs, { label: 'continuum', memory })
  const parts = plan.parts.map((part): Part => {
    const { batches, ...share } = shares.get(part) as NonNullable<ReturnType<typeof shares.get>>
    return { ...part, fit: { ...part.fit, pooled: { ...share, solutions: batches.map((batch) => solved[batch]) } } }
  })
  return { ...plan, parts }
})
