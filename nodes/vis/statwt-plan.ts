// What statwt can settle from the subtables alone, so that a mistake shows before any data are read.

import type { Saved, Work } from '../../graph/core/stage.ts'
import { defineTask } from '../../graph/define-task.ts'
import type { Decoded } from '../../graph/parameters/parameters.ts'
import { ParameterError } from '../../src/errors.ts'
import type { ChannelRange } from '../../src/vis/chunk.ts'
import { complement } from '../../src/vis/selection/ranges.ts'
import { selectWindows } from '../../src/vis/selection/window.ts'
import { channelCount } from '../../src/vis/take-channels.ts'
import { channelEdges } from '../../src/vis/weights/bins.ts'
import type { Cells } from '../../src/vis/weights/scatter.ts'
import {
  chooseColumn,
  eachSet,
  refusedVisParameters,
  resolveTerm,
  type Selected,
  type SetInTask,
  select,
} from '../kit/blocks/selection.ts'
import type { Block, Vis, VisSet } from '../kit/blocks/vis.ts'
import { statwtParameters } from './statwt-parameters.ts'

export type StatwtOptions = Decoded<typeof statwtParameters>

/** The selected blocks of one window, polarization and array. No bin reaches beyond them. */
export interface Series {
  /** Places in the set's list. */
  readonly blocks: number[]
  readonly cells: Saved<Cells>
  readonly correlations: number
}

export interface SetPlan {
  readonly set: VisSet
  readonly column: 'data' | 'corrected'
  readonly subtractsModel: boolean
  readonly series: readonly Series[]
}

export interface StatwtPlan {
  readonly sets: readonly SetPlan[]
  readonly options: StatwtOptions
}

function fitChannels(place: SetInTask, { meta, blocks }: Selected, options: StatwtOptions): ChannelRange[][] {
  return resolveTerm(place, 'fitspw', options.fitspw, (text) => {
    const fitted = meta.windows.map(({ frequencies }): ChannelRange[] => [[0, frequencies.length - 1]])
    const observed = blocks.map(({ window }) => window)
    for (const { window, channels } of text === '' ? [] : selectWindows(text, meta, observed)) {
      fitted[window] = options.excludechans ? complement(channels, meta.windows[window].frequencies.length) : channels
      if (fitted[window].length === 0 && blocks.some((block) => block.window === window)) {
        throw new ParameterError(
          `With excludechans it leaves no channel of spw ${window}, which would flag it all. List only the line's channels.`,
        )
      }
    }
    return fitted
  })
}

const idsOf = ({ window, polarization, field, scan, state, observation, array }: Block): string =>
  [window, polarization, field, scan, state, observation, array].join()

function planSet(work: Work, place: SetInTask, options: StatwtOptions): SetPlan {
  const { set } = place
  const { datacolumn } = options
  const selected = select(work, place, options)
  const { meta } = selected
  resolveTerm(place, 'spw', options.spw, () => {
    if (
      selected.windows.every(
        ({ window, channels }) => channelCount(channels) === meta.windows[window].frequencies.length,
      )
    )
      return
    throw new ParameterError('statwt weighs whole windows. Give the channels to measure as fitspw.')
  })
  const subtractsModel = datacolumn.startsWith('residual')
  if (subtractsModel && !set.columns.includes('model')) {
    throw new ParameterError(
      `statwt: datacolumn = '${datacolumn}', but ${set.$name} has no MODEL_DATA, and recube does not read virtual models. ` +
        "Give 'corrected' or 'data'.",
    )
  }
  const column = chooseColumn(work, place, datacolumn.endsWith('data') ? 'data' : 'corrected') as SetPlan['column']
  if (subtractsModel) place.spell('datacolumn', column === 'data' ? 'residual_data' : 'residual')
  const fitted = fitChannels(place, selected, options)
  const wanted = new Set(selected.blocks.map(idsOf))
  const series = new Map<string, Series>()
  work.load(set.blocks).forEach((block, index) => {
    if (!wanted.has(idsOf(block))) return
    const { window, polarization, array } = block
    const key = [window, polarization, array].join()
    if (!series.has(key)) {
      const correlations = meta.polarizations[polarization].length
      const edges = channelEdges(meta.windows[window].frequencies, options.chanbin ?? undefined)
      const hands = options.combine.includes('corr') ? 1 : correlations
      series.set(key, { blocks: [], cells: work.save({ edges, channels: fitted[window], hands }), correlations })
    }
    series.get(key)?.blocks.push(index)
  })
  return { set, column, subtractsModel, series: [...series.values()] }
}

export const planTask = defineTask({
  name: 'statwt.plan',
  label: 'statwt',
  parameters: statwtParameters,
  refused: refusedVisParameters,
  describe: (vis: Vis, options, context): StatwtPlan => ({
    sets: eachSet(vis, 'statwt', context).map((place) => planSet(context.work, place, options)),
    options,
  }),
})
