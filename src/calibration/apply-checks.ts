// Whether a table belongs with some data. CASA goes by ids alone, and so applies a table that does not.

import { ParameterError } from '../errors.ts'
import { distinct } from '../lists.ts'
import { type BlockRows, stampsOf } from '../vis/block-rows.ts'
import type { RowDetails } from '../vis/file.ts'
import type { VisMeta } from '../vis/meta.ts'
import { formatIds } from '../vis/selection/ranges.ts'
import { listed } from '../vis/selection/scanner.ts'
import { formatTime } from '../vis/selection/timerange.ts'
import type { Warn } from '../warn.ts'
import {
  bestWindows,
  gapBetween,
  isCombined,
  SAME_EXECUTION,
  sharesBand,
  type TimeRange,
  timelyWindows,
  timeRangesBy,
} from './apply-windows.ts'
import type { GainInterpolation } from './interpolate-mode.ts'
import type { GainTable } from './table.ts'

/** One table, and the data that it is to be applied to. */
export interface Pairing<Block extends BlockRows = BlockRows> {
  /** What messages call the task, the data and the table. */
  readonly task: string
  readonly setName: string
  readonly name: string
  readonly meta: VisMeta
  /** The selected blocks, and all those of the set. */
  readonly blocks: readonly Block[]
  readonly allBlocks: readonly BlockRows[]
  readonly table: GainTable
  antennasOf(block: Block): Pick<RowDetails, 'antenna1' | 'antenna2'>
  readonly warn: Warn
}

export const showIds = (ids: readonly number[]): string => listed(formatIds(distinct(ids)))
const showSpan = (span: TimeRange): string => span.map(formatTime).join(' to ')
const showMap = (map: readonly number[]): string => `[${map.join(', ')}]`

/** The times of each window or observation, widened by a second: a solution's time is a mean, with rounding errors. */
function spansBy(blocks: readonly BlockRows[], id: 'window' | 'observation'): Map<number, TimeRange> {
  const times = blocks.flatMap((block) => stampsOf(block).map((time): [number, number] => [block[id], time]))
  return new Map([...timeRangesBy(times)].map(([key, [start, end]]) => [key, [start - 1, end + 1]]))
}

/** Refuses data from an antenna that the table lacks. `antennas` is from `matchAntennas`. */
export function checkAntennas(pairing: Pairing, antennas: readonly number[]): void {
  const { task, setName, meta, blocks, table, name } = pairing
  if (!antennas.includes(-1)) return
  const missing = new Set<number>()
  for (const block of blocks) {
    const { antenna1, antenna2 } = pairing.antennasOf(block)
    for (const ids of [antenna1, antenna2]) for (const id of ids) if (antennas[id] < 0) missing.add(id)
  }
  if (missing.size === 0) return
  const show = ({ name, station }: VisMeta['antennas'][number]): string => (station ? `${name}@${station}` : name)
  throw new ParameterError(
    `${task}: ${setName} has data from ${listed([...missing].map((id) => show(meta.antennas[id])))}, ` +
      `which the table ${name} lacks. Its antennas are ${listed(table.antennas.map(show))}. ` +
      'Use a table that was solved from these data, or split off the antennas that it has.',
  )
}

/** The observations of these blocks that are far in time from every solution. */
function farObservations({ solutions }: GainTable, blocks: readonly BlockRows[]): number[] {
  const solved = [...timeRangesBy(solutions.map(({ observation, time }) => [observation, time])).values()]
  const isFar = (span: TimeRange): boolean => solved.every((other) => gapBetween(span, other) >= SAME_EXECUTION)
  return [...spansBy(blocks, 'observation')].flatMap(([id, span]) => (isFar(span) ? [id] : []))
}

/**
 * Solutions from another execution say nothing of a block's gains, so they are refused unless the user gave `interp`.
 * `served` are the blocks that get solutions.
 */
export function checkFarSolutions(
  { task, setName, table, name, warn }: Pairing,
  served: readonly BlockRows[],
  hasInterp: boolean,
): void {
  const far = farObservations(table, served)
  if (far.length === 0) return
  const lack = `${task}: the table ${name} has no solutions for observation ${showIds(far)} of ${setName}`
  const remedy = "To flag it, give interp = 'linearperobs'; to leave it out, observation."
  if (!hasInterp) throw new ParameterError(`${lack}, which would get those of another. ${remedy}`)
  warn(`${lack}, which gets those of another under this interp. ${remedy}`)
}

export function checkObservations({ task, setName, blocks, table, name }: Pairing, mode: GainInterpolation): void {
  const solved = timeRangesBy(table.solutions.map(({ observation, time }) => [observation, time]))
  const observed = [...spansBy(blocks, 'observation')]
  const solvedAt = showSpan([table.solutions[0].time, table.solutions[table.solutions.length - 1].time])
  if (farObservations(table, blocks).length === observed.length) {
    throw new ParameterError(
      `${task}: the table ${name} is of another observation than ${setName}. Its solutions run from ${solvedAt}, ` +
        `and the data from ${showSpan(observed[0][1])}. Use a table that was solved from these data.`,
    )
  }
  if (!mode.perObservation && !mode.perScan) return
  for (const [id, span] of observed) {
    const own = solved.get(id)
    const other = [...solved].find(([, times]) => gapBetween(span, times) === 0)?.[0]
    if (own ? gapBetween(span, own) === 0 : other === undefined) continue
    if (own && other === undefined && gapBetween(span, own) < SAME_EXECUTION) continue
    throw new ParameterError(
      `${task}: interp goes by observation ids, but observation ${id} of ${setName} (${showSpan(span)}) is ` +
        `${other === undefined ? 'not the one with that id' : `observation ${other}`} in the table ${name}. ` +
        "Apply the table before the split or concat that renumbered them, or leave out 'perobs' and 'perscan'.",
    )
  }
}

/**
 * For each window of the data, the table's window to take solutions from. As in CASA, a `spwmap` of one item is for
 * every window. It refuses a map that would leave combined solutions unused.
 */
export function checkedWindows(pairing: Pairing, written: readonly number[]): number[] {
  const { task, setName, meta, blocks, allBlocks, table, name } = pairing
  const given = written.length === 1 ? meta.windows.map(() => written[0]) : written
  const observed = spansBy(allBlocks, 'window')
  const solved = timeRangesBy(table.solutions.map(({ window, time }) => [window, time]))
  const timely = meta.windows.map((_, id) => {
    const near = timelyWindows(solved, observed.get(id))
    // A table that was also combined over observations has one time for them all.
    const stated = table.spwmap?.length === meta.windows.length ? table.spwmap[id] : -1
    return near.length === 0 && solved.has(stated) ? [stated] : near
  })
  const best = bestWindows(table, meta.windows, timely)
  const remedy = `For that table, give spwmap = ${showMap(best)}.`
  const stated = `spwmap = ${showMap(written)}`
  if (given.length > meta.windows.length) {
    throw new ParameterError(
      `${task}: ${stated} for the table ${name} has ${given.length} items, but ${setName} has ` +
        `${meta.windows.length} window${meta.windows.length > 1 ? 's' : ''}. ${remedy}`,
    )
  }
  const map = meta.windows.map((_, id) => given[id] ?? id)
  const isTimely = (id: number, into: number): boolean => timely[id].includes(into)
  const used = distinct(blocks.map(({ window }) => window))
  const better = used.filter((id) => map[id] !== best[id] && isTimely(id, best[id]))
  const combined = isCombined(table, meta.windows)
  const wrong = better.filter((id) => {
    if (isTimely(id, map[id])) return false
    if (combined) return true
    // Otherwise a window may go without solutions, and may be sent on purpose to those of another time.
    return solved.has(map[id]) ? id >= given.length : map[id] !== id
  })
  if (wrong.length > 0) {
    const kind = combined ? `${table.spwmap ? 'was' : 'seems to have been'} solved with combine = 'spw', and ` : ''
    throw new ParameterError(
      `${task}: the table ${name} ${kind}has solutions in spw ${showIds([...solved.keys()])} alone. ` +
        `${given.length > 0 ? `With ${stated}` : 'Without spwmap'}, spw ${showIds(wrong)} of ${setName} would get ` +
        `none, or those of another observation. ${remedy} Or leave those windows out with spw.`,
    )
  }
  const fits = (id: number, into: number): boolean => sharesBand(meta.windows[id], table.windows[into])
  const odd = better.filter((id) => id >= given.length && solved.has(id) && !fits(id, id) && fits(id, best[id]))
  if (odd.length > 0) {
    throw new ParameterError(
      `${task}: spw ${showIds(odd)} of ${setName} would get the solutions of the same id in the table ${name}, which ` +
        `are for another frequency. ${remedy}`,
    )
  }
  return map
}
