// What statwt measures: which channels, and which blocks may share a bin.

import { ParameterError } from '../../errors.ts'
import { grouped } from '../../lists.ts'
import type { BlockRows, BlockSet } from '../block-rows.ts'
import type { ChannelRange } from '../chunk.ts'
import type { DataColumn } from '../file.ts'
import type { VisMeta } from '../meta.ts'
import { complement } from '../selection/ranges.ts'
import { type SelectedWindow, selectWindows } from '../selection/window.ts'
import { channelCount } from '../take-channels.ts'

/** The channels that count in each window: those that `fitspw` names, or all if it does not name the window. */
export function measuredChannels(
  { meta, blocks }: BlockSet,
  text: string,
  excludes: boolean,
): (readonly ChannelRange[])[] {
  const fitted = meta.windows.map(({ frequencies }): readonly ChannelRange[] => [[0, frequencies.length - 1]])
  const observed = blocks.map(({ window }) => window)
  for (const { window, channels } of text === '' ? [] : selectWindows(text, meta, observed)) {
    fitted[window] = excludes ? complement(channels, meta.windows[window].frequencies.length) : channels
    if (fitted[window].length === 0 && blocks.some((block) => block.window === window)) {
      throw new ParameterError(
        `With excludechans it leaves no channel of spw ${window}, which would flag it all. List only the line's channels.`,
      )
    }
  }
  return fitted
}

const idsOf = ({ window, polarization, field, scan, state, observation, array }: BlockRows): string =>
  [window, polarization, field, scan, state, observation, array].join()

/** The places in `all` of the selected blocks, in groups of one window, polarization and array. No bin reaches beyond one. */
export function seriesOf(all: readonly BlockRows[], selected: readonly BlockRows[]): number[][] {
  const wanted = new Set(selected.map(idsOf))
  const places = [...all.keys()].filter((index) => wanted.has(idsOf(all[index])))
  return grouped(places, (index) => [all[index].window, all[index].polarization, all[index].array].join())
}

export function requireWholeWindows(windows: readonly SelectedWindow[], meta: VisMeta): void {
  if (windows.every(({ window, channels }) => channelCount(channels) === meta.windows[window].frequencies.length))
    return
  throw new ParameterError('statwt weighs whole windows. Give the channels to measure as fitspw.')
}

/** The column whose scatter statwt's `datacolumn` asks for, and whether MODEL_DATA is subtracted from it first. */
export function measuredColumn(
  name: string,
  columns: readonly DataColumn[],
  datacolumn: string,
): { wanted: DataColumn; subtractsModel: boolean } {
  const subtractsModel = datacolumn.startsWith('residual')
  if (subtractsModel && !columns.includes('model')) {
    throw new ParameterError(
      `statwt: datacolumn = '${datacolumn}', but ${name} has no MODEL_DATA, and recube does not read virtual models. ` +
        "Give 'corrected' or 'data'.",
    )
  }
  return { wanted: datacolumn.endsWith('data') ? 'data' : 'corrected', subtractsModel }
}
