// From the frequencies of a cont.dat to the channels of the data.
import { ParameterError } from '../errors.ts'
import { complement, mergeRanges } from '../selection/ranges.ts'
import { listed } from '../selection/scanner.ts'
import { siteOf } from '../sky/sites.ts'
import { frameFactor } from '../spectral/doppler.ts'
import type { ChannelRange } from '../vis/chunk.ts'
import type { VisMeta, Window } from '../vis/meta.ts'
import type { ContDat, ContRange, ContWindow } from './cont-dat.ts'

/** Rows of one field and window. */
export interface Observed {
  readonly field: number
  readonly window: number
  readonly observation: number
  /** Time, count, time, count, and so on. */
  readonly times: Float64Array
}

/** In seconds. After a longer pause it is another execution, even under the same observation id. */
const LONGEST_PAUSE = 6 * 3600

/** Windows of so few channels hold averages, powers or water-vapour data, which no other window's ranges describe. */
const FEW_CHANNELS = 4

interface Execution {
  readonly members: number[]
  readonly start: number
  end: number
}

function executionsOf(blocks: readonly Observed[]): Execution[] {
  const spans = blocks.map(({ times }, index) => {
    const stamps = times.filter((_, at) => at % 2 === 0).sort()
    return { index, start: stamps[0], end: stamps[stamps.length - 1] }
  })
  const executions: Execution[] = []
  const open = new Map<string, Execution>()
  for (const { index, start, end } of spans.sort((a, b) => a.start - b.start)) {
    const key = [blocks[index].field, blocks[index].window, blocks[index].observation].join()
    let execution = open.get(key)
    if (!execution || start - execution.end > LONGEST_PAUSE) {
      execution = { members: [], start, end }
      open.set(key, execution)
      executions.push(execution)
    }
    execution.members.push(index)
    execution.end = Math.max(execution.end, end)
  }
  return executions
}

function windowsOfField({ fields }: ContDat, name: string): readonly ContWindow[] {
  const plain = (text: string): string => text.trim().toLowerCase()
  const found = fields.find((field) => field.name === name) ?? fields.find((field) => plain(field.name) === plain(name))
  if (found) return found.windows
  const known = listed(fields.map((field) => `'${field.name}'`))
  throw new ParameterError(
    `It has no ranges for the field '${name}', only for ${known}. Select among those with field.`,
  )
}

/** The share of the frequencies that either spans which both do. */
function likeness({ ranges }: ContWindow, { frequencies }: Window): number {
  if (ranges.length === 0) return 0
  const ends = [frequencies[0], frequencies[frequencies.length - 1]]
  const lows = [Math.min(...ends), ranges.reduce((least, { low }) => Math.min(least, low), Infinity)]
  const highs = [Math.max(...ends), ranges.reduce((most, { high }) => Math.max(most, high), 0)]
  // One hertz more lets a window of one channel overlap.
  return Math.max(0, Math.min(...highs) - Math.max(...lows) + 1) / (Math.max(...highs) - Math.min(...lows) + 1)
}

/**
 * Split and concat renumber windows, and executions number them differently. So a name or an id counts only if the
 * frequencies bear it out, and failing those the entry that is most like the window in frequency is its own.
 */
function entryFor(entries: readonly ContWindow[], window: Window, id: number): ContWindow | undefined {
  const ids = [...(window.from ?? []).map(([, original]) => original), id]
  const named = [
    ...entries.filter(({ name }) => name && name === window.name),
    ...ids.flatMap((wanted) => entries.filter(({ spw }) => spw === wanted)),
  ]
  const overlaps = (entry: ContWindow): boolean => likeness(entry, window) > 0
  const alike = window.frequencies.length > FEW_CHANNELS ? entries.filter(overlaps) : []
  return (
    named.find(overlaps) ??
    named.find(({ ranges }) => ranges.length === 0) ??
    alike.sort((a, b) => likeness(b, window) - likeness(a, window))[0]
  )
}

function channelsWithin({ low, high }: ContRange, { frequencies }: Window): ChannelRange[] {
  const isInside = (frequency: number): boolean => frequency >= low && frequency <= high
  const first = frequencies.findIndex(isInside)
  return first < 0 ? [] : [[first, frequencies.findLastIndex(isInside)]]
}

/**
 * For each block, the channels whose centres are line-free; there may be none. The ranges are converted to the data's
 * frame for each field and execution, at the middle of its time on that field.
 */
export function contDatChannels(contDat: ContDat, meta: VisMeta, blocks: readonly Observed[]): ChannelRange[][] {
  const site = siteOf(meta)
  const found: ChannelRange[][] = blocks.map(() => [])
  for (const { members, start, end } of executionsOf(blocks)) {
    const block = blocks[members[0]]
    const [field, window] = [meta.fields[block.field], meta.windows[block.window]]
    const inOwnFrame = (range: ContRange): ContRange => {
      if (range.frame === window.frame) return range
      if (
        range.frame === 'SOURCE' ||
        [range.frame, window.frame].some((frame) => !/^(LSR|BARY|GEO|TOPO)/.test(frame))
      ) {
        throw new ParameterError(
          `Its ranges in the frame ${range.frame} cannot be converted to ${window.frame}, the frame of spw ${block.window}. Give channels.`,
        )
      }
      const factor = frameFactor(range.frame, window.frame, (start + end) / 2, site, field.direction)
      return { ...range, low: range.low * factor, high: range.high * factor }
    }
    const entries = windowsOfField(contDat, field.name).map((entry) => ({
      ...entry,
      ranges: entry.ranges.map(inOwnFrame),
    }))
    const entry = entryFor(entries, window, block.window)
    const channels =
      entry?.all && entry.ranges.length === 0
        ? complement([], window.frequencies.length)
        : mergeRanges(entry?.ranges.flatMap((range) => channelsWithin(range, window)) ?? [])
    for (const index of members) found[index] = channels
  }
  return found
}

/** As text for `spw`: in each window, the channels that are line-free in all these fields and executions. */
export function contDatSelection(contDat: ContDat, meta: VisMeta, blocks: readonly Observed[]): string {
  const found = contDatChannels(contDat, meta, blocks)
  const terms = meta.windows.flatMap(({ frequencies: { length } }, window) => {
    const own = [...new Set(found.filter((_, index) => blocks[index].window === window))]
    const lines = own.flatMap((channels) => complement(channels, length))
    const common = own.length > 0 ? complement(lines, length) : []
    return common.length > 0 ? [`${window}:${common.map((range) => range.join('~')).join(';')}`] : []
  })
  if (terms.length > 0) return terms.join()
  throw new ParameterError('None of its ranges holds a channel of the data. Check that it was made for these data.')
}
