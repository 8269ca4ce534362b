// From the frequencies of a cont.dat to the channels of the data.

import { ParameterError } from '../../errors.ts'
import { siteOf } from '../../sky/sites.ts'
import { bodyFactor, frameFactor } from '../../sky/spectral/doppler.ts'
import type { BlockSet } from '../block-rows.ts'
import type { ChannelRange } from '../chunk.ts'
import { bodyAt, directionAt } from '../field-direction.ts'
import type { VisMeta, Window } from '../meta.ts'
import { complement, mergeRanges } from '../selection/ranges.ts'
import { listed } from '../selection/scanner.ts'
import { selectWindows } from '../selection/window.ts'
import type { ContDat, ContRange, ContWindow } from './cont-dat.ts'
import { entryFor, isAuxiliary } from './cont-dat-entry.ts'

/** Rows of one field and window. */
export interface FieldWindowRows {
  readonly field: number
  readonly window: number
  readonly observation: number
  /** Time, count, time, count, and so on. */
  readonly times: Float64Array
}

/** In seconds. After a longer pause it is another execution, even under the same observation id. */
const LONGEST_PAUSE = 6 * 3600

/** In channels. A range often ends on a channel's centre, as seen at some other moment of the execution. */
const END_TOLERANCE = 0.05

interface ContDatExecution {
  readonly members: number[]
  readonly start: number
  end: number
}

function executionsOf(blocks: readonly FieldWindowRows[]): ContDatExecution[] {
  const spans = blocks.map(({ times }, index) => {
    const stamps = times.filter((_, at) => at % 2 === 0).sort()
    return { index, start: stamps[0], end: stamps[stamps.length - 1] }
  })
  const executions: ContDatExecution[] = []
  const open = new Map<string, ContDatExecution>()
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
  const plain = (text: string): string => text.replace(/["']/g, '').trim().toLowerCase()
  const found = fields.find((field) => field.name === name) ?? fields.find((field) => plain(field.name) === plain(name))
  if (found) return found.windows
  const known = listed(fields.map((field) => `'${field.name}'`))
  throw new ParameterError(
    `It has no ranges for the field '${name}', only for ${known}. Select among those with field.`,
  )
}

/** What turns a frequency in a range's frame into one in that of a block's window. REST and SOURCE are a body's. */
function factorFrom(frame: ContRange['frame'], meta: VisMeta, block: FieldWindowRows, time: number): number {
  const [field, own] = [meta.fields[block.field], meta.windows[block.window].frame]
  const [isOfBody, site] = [frame === 'SOURCE' || frame === 'REST', siteOf(meta)]
  if (frame === own || (isOfBody && own === 'REST')) return 1
  if (!/^(LSR|BARY|GEO|TOPO)/.test(own) || (isOfBody && !field.ephemeris)) {
    const reason = isOfBody && !field.ephemeris ? `, since the field ${field.name} has no ephemeris` : ''
    throw new ParameterError(
      `Its ranges in the frame ${frame} cannot be converted to ${own}, the frame of spw ${block.window}${reason}. Give channels.`,
    )
  }
  return frame === 'SOURCE' || frame === 'REST'
    ? 1 / bodyFactor(own, time, site, bodyAt(field, time))
    : frameFactor(frame, own, time, site, directionAt(field, time))
}

function channelsWithin({ low, high }: ContRange, { frequencies, widths }: Window): ChannelRange[] {
  const isInside = (frequency: number, channel: number): boolean =>
    Math.max(low - frequency, frequency - high) <= END_TOLERANCE * Math.abs(widths[channel])
  const first = frequencies.findIndex(isInside)
  return first < 0 ? [] : [[first, frequencies.findLastIndex(isInside)]]
}

/**
 * For each block, the channels whose centres are line-free; there may be none. The ranges are converted to the data's
 * frame for each field and execution, at the middle of its time on that field.
 */
export function contDatChannels(contDat: ContDat, meta: VisMeta, blocks: readonly FieldWindowRows[]): ChannelRange[][] {
  const found: ChannelRange[][] = blocks.map(() => [])
  for (const { members, start, end } of executionsOf(blocks)) {
    const block = blocks[members[0]]
    const [field, window] = [meta.fields[block.field], meta.windows[block.window]]
    const inOwnFrame = (range: ContRange): ContRange => {
      const factor = factorFrom(range.frame, meta, block, (start + end) / 2)
      return { ...range, low: range.low * factor, high: range.high * factor }
    }
    const entries = windowsOfField(contDat, field.name).map((entry) => ({
      ...entry,
      ranges: entry.ranges.map(inOwnFrame),
    }))
    const entry = entryFor(entries, meta.windows, block.window)
    const channels =
      entry?.all && entry.ranges.length === 0
        ? complement([], window.frequencies.length)
        : mergeRanges(entry?.ranges.flatMap((range) => channelsWithin(range, window)) ?? [])
    for (const index of members) found[index] = channels
  }
  return found
}

/** As text for `spw`: in each window, the channels that are line-free in all these fields and executions. */
export function contDatSelection(contDat: ContDat, meta: VisMeta, blocks: readonly FieldWindowRows[]): string {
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

/** The science windows that have rows, but that a cont.dat's selection does not take. Ids may repeat. */
export function windowsLeftOut(text: string, { meta, blocks }: BlockSet): number[] {
  const taken = new Set(selectWindows(text, meta).map(({ window }) => window))
  return blocks.map(({ window }) => window).filter((id) => !taken.has(id) && !isAuxiliary(meta.windows[id]))
}
