// The block views that several tasks use.

import { countRows } from '../../../src/formats/ms/row-runs.ts'
import type { ChannelRange } from '../../../src/vis/chunk.ts'
import { type AntennaChange, renumberAntennas, renumberDetails } from '../../../src/vis/concat/rows.ts'
import { timeRuns } from '../../../src/vis/details.ts'
import type { RowRuns } from '../../../src/vis/file.ts'
import { applyMarks, markRegion, type Region, withRowFlags } from '../../../src/vis/flags/mark.ts'
import { takeCorrelations } from '../../../src/vis/selection/take-correlations.ts'
import { channelCount, takeChannels } from '../../../src/vis/take-channels.ts'
import { copyChunk, takeDetails, takeRows } from '../../../src/vis/take-rows.ts'
import { readBlock, readDetails } from './source.ts'
import { blockView, blockViewOf } from './view.ts'
import type { Block, BlockSource } from './vis.ts'
import { mapSources } from './vis.ts'

const rowsView = blockView({
  name: 'rows',
  version: 1,
  read: ([source], runs: RowRuns, work) => takeRows(readBlock(work, source), runs),
  details: ([source], runs, work) => takeDetails(readDetails(work, source), runs),
})

/** The time stamp of each row, without reading anything. */
export function rowTimes({ rows, times }: Block): Float64Array {
  const all = new Float64Array(rows)
  for (let run = 0, at = 0; run < times.length; at += times[run + 1], run += 2) {
    all.fill(times[run], at, at + times[run + 1])
  }
  return all
}

/** The block with only these of its rows, counted from its first; nothing if there are none. */
export function withRows(block: Block, runs: RowRuns): Block[] {
  const rows = countRows(runs)
  if (rows === 0 || rows === block.rows) return rows === 0 ? [] : [block]
  const all = rowTimes(block)
  const taken: number[] = []
  for (let run = 0; run < runs.length; run += 2)
    for (const time of all.subarray(runs[run], runs[run] + runs[run + 1])) taken.push(time)
  return [
    { ...block, rows, times: timeRuns(taken), sources: mapSources(block.sources, (source) => rowsView(source, runs)) },
  ]
}

const channelsView = blockView({
  name: 'channels',
  version: 1,
  read: ([source], channels: readonly ChannelRange[], work) => takeChannels(readBlock(work, source), channels),
})

/** A source with only these channels. All of them leave it as it is, so that its keys do not change. */
export function withChannels(source: BlockSource, channels: readonly ChannelRange[], all: number): BlockSource {
  return channelCount(channels) === all ? source : channelsView(source, channels)
}

const correlationsView = blockView({
  name: 'correlations',
  version: 1,
  read: ([source], places: readonly number[], work) => takeCorrelations(readBlock(work, source), places),
})

/** A source with only the correlations at these places. All of them leave it as it is, so that its keys do not change. */
export function withCorrelations(source: BlockSource, places: readonly number[], all: number): BlockSource {
  return places.length === all ? source : correlationsView(source, places)
}

interface FlagSpec extends Region {
  readonly value: 0 | 1
  /** Whether FLAG_ROW changes too. */
  readonly byRow: boolean
}

export const flagView = blockView<FlagSpec>({
  name: 'flag',
  version: 1,
  read([source], spec, work) {
    const chunk = readBlock(work, source)
    const details = spec.byRow ? withRowFlags(chunk.details, spec.runs, spec.value) : chunk.details
    return applyMarks({ ...chunk, details }, markRegion(chunk, spec), spec.value)
  },
  details([source], { byRow, runs, value }, work) {
    const details = readDetails(work, source)
    return byRow ? withRowFlags(details, runs, value) : details
  },
})

export const antennasView = blockView({
  name: 'concat.antennas',
  version: 1,
  read: ([source], change: AntennaChange, work) => renumberAntennas(readBlock(work, source), change),
  details: ([source], change, work) => renumberDetails(readDetails(work, source), change),
})

/** The second input with the first one's values. */
export const valuesFromView = blockView<null>({
  name: 'values from',
  version: 1,
  read([values, rest], _, work) {
    const { data } = copyChunk(readBlock(work, values))
    return { ...readBlock(work, rest), data }
  },
})

/** As CASA reads a source whose samples it will mix: DATA that has only been selected or flagged goes by SIGMA. */
export function byNoise(source: BlockSource): BlockSource {
  if (source.kind === 'file')
    return source.weights === 'sigma' && !source.content ? { ...source, weights: 'noise' } : source
  return source.kind === 'step' && !blockViewOf(source).prepare ? { ...source, of: source.of.map(byNoise) } : source
}
