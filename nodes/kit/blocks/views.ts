// The block views that several tasks use.

import type { Saved } from '../../../graph/core/stage.ts'
import { countRows } from '../../../src/formats/ms/row-runs.ts'
import { rowTimes } from '../../../src/vis/block-rows.ts'
import type { ChannelRange } from '../../../src/vis/chunk.ts'
import { type AntennaChange, renumberAntennas, renumberDetails } from '../../../src/vis/concat/rows.ts'
import { timeRuns } from '../../../src/vis/details.ts'
import type { RowRuns } from '../../../src/vis/file.ts'
import { takeCorrelations } from '../../../src/vis/selection/take-correlations.ts'
import { rotateBaselines, shiftPhase } from '../../../src/vis/shift-phase.ts'
import { channelCount, takeChannels } from '../../../src/vis/take-channels.ts'
import { copyChunk, forEachRow, takeDetails, takeRows } from '../../../src/vis/take-rows.ts'
import { readBlock, readDetails } from './source.ts'
import { blockView, blockViewOf, isView } from './view.ts'
import { type Block, type BlockSource, changeBlock } from './vis.ts'

const rowsView = blockView<RowRuns>({
  name: 'rows',
  version: 1,
  weights: 'moved',
  change: takeRows,
  details: ([source], runs, work) => takeDetails(readDetails(work, source), runs),
})

/** The block with only these of its rows, counted from its first; nothing if there are none. */
export function withRows(block: Block, runs: RowRuns): Block[] {
  const rows = countRows(runs)
  if (rows === 0 || rows === block.rows) return rows === 0 ? [] : [block]
  const [all, taken] = [rowTimes(block), [] as number[]]
  forEachRow(runs, (row) => taken.push(all[row]))
  return [{ ...changeBlock(block, (source) => rowsView(source, runs)), rows, times: timeRuns(taken) }]
}

const channelsView = blockView<readonly ChannelRange[]>({
  name: 'channels',
  version: 1,
  weights: 'moved',
  keptChannels: (channels) => channels,
  change: takeChannels,
})

/** A source with only these channels. All of them leave it as it is, so that its keys do not change. */
export function withChannels(source: BlockSource, channels: readonly ChannelRange[], all: number): BlockSource {
  return channelCount(channels) === all ? source : channelsView(source, channels)
}

const correlationsView = blockView({ name: 'correlations', version: 1, weights: 'moved', change: takeCorrelations })

/** A source with only the correlations at these places. All of them leave it as it is, so that its keys do not change. */
export function withCorrelations(source: BlockSource, places: readonly number[], all: number): BlockSource {
  return places.length === all ? source : correlationsView(source, places)
}

/** The rows with new antenna ids. */
export const antennasView = blockView<AntennaChange>({
  name: 'concat.antennas',
  version: 1,
  weights: 'moved',
  change: renumberAntennas,
  details: ([source], change, work) => renumberDetails(readDetails(work, source), change),
})

/** The data and baselines for another phase centre. */
export const phaseView = blockView<{ rotation: readonly number[]; frequencies: Saved<Float64Array> }>({
  name: 'phase',
  version: 1,
  weights: 'kept',
  change: (chunk, { rotation, frequencies }, work) => shiftPhase(chunk, rotation, work.load(frequencies)),
  details: ([source], { rotation }, work) => rotateBaselines(readDetails(work, source), rotation),
})

/** The second input with the first one's values. */
export const valuesFromView = blockView<null>({
  name: 'values from',
  version: 1,
  weights: 'fromSecond',
  read([values, rest], _, work) {
    const { data } = copyChunk(readBlock(work, values))
    return { ...readBlock(work, rest), data }
  },
})

/** For a task that mixes samples. As in CASA, DATA that has only been selected or flagged is then weighed by SIGMA. */
export function byNoise(source: BlockSource): BlockSource {
  if (source.kind === 'file')
    return source.weights === 'sigma' && !source.content ? { ...source, weights: 'noise' } : source
  return isView(source) && !blockViewOf(source).prepare ? { ...source, of: source.of.map(byNoise) } : source
}
