// What gaincal can settle from the subtables alone, so that a mistake shows before any data are read.

import type { Context } from '../../graph/core/task.ts'
import type { Decoded } from '../../graph/parameters/parameters.ts'
import { filingWindows, type Interval, intervalsOf } from '../../src/calibration/intervals.ts'
import { parallelHands } from '../../src/calibration/sums.ts'
import type { GainTable } from '../../src/calibration/table.ts'
import { ParameterError } from '../../src/errors.ts'
import type { VisMeta, Window } from '../../src/vis/meta.ts'
import { selectBaselines } from '../../src/vis/selection/antenna.ts'
import { narrowWindow } from '../../src/vis/take-channels.ts'
import {
  eachSet,
  resolveTerm,
  type Selected,
  type SelectionOrContDat,
  type SetInTask,
  select,
} from '../kit/blocks/selection.ts'
import type { Block, Vis } from '../kit/blocks/vis.ts'
import type { gaincalParameters } from './gaincal-parameters.ts'

export type GaincalOptions = Decoded<typeof gaincalParameters>

export interface Choice {
  readonly place: SetInTask
  readonly selected: Selected
}

export function choose(context: Context, vis: Vis, options: SelectionOrContDat): Choice {
  const [place, ...others] = eachSet(vis, 'gaincal', context)
  if (others.length > 0) {
    throw new ParameterError(
      `gaincal solves one set, but was given ${others.length + 1} files. Join them with concat, or solve each by itself.`,
    )
  }
  const { $name, columns } = place.set
  if (!columns.includes('data')) {
    throw new ParameterError(`gaincal solves on DATA, which ${$name} lacks. Use split to make DATA of another column.`)
  }
  const selected = select(context.work, place, options)
  const { meta } = selected
  for (const polarization of new Set(selected.blocks.map((block) => block.polarization))) {
    const names = meta.polarizations[polarization]
    if (parallelHands(names).some((hand) => hand >= 0)) continue
    throw new ParameterError(`gaincal needs parallel hands, but ${$name} has only ${names.join(', ')}. Keep XX and YY.`)
  }
  return { place, selected }
}

/** In order of preference. A name stands for every antenna that has it, as after concat. */
export function referenceAntennas({ place, selected: { meta } }: Choice, options: GaincalOptions): number[] {
  const refant = options.refant.flatMap((item) =>
    resolveTerm(place, 'refant', item, (text) => antennasNamed(text, meta)),
  )
  if (options.refantmode === 'strict' && refant.length === 0) {
    throw new ParameterError("gaincal: refantmode = 'strict' needs a reference antenna. Give refant.")
  }
  return [...new Set(refant)]
}

function antennasNamed(text: string, meta: VisMeta): number[] {
  const { has } = selectBaselines(`${text}&&&`, meta)
  return [...meta.antennas.keys()].filter((antenna) => has(antenna, antenna))
}

/** One channel that stands for all those of `parts`, at their mean frequency by bandwidth. */
function asOneChannel(own: Window, parts: readonly Window[]): Window {
  let [moment, width] = [0, 0]
  for (const { frequencies, widths } of parts) {
    frequencies.forEach((frequency, channel) => {
      moment += frequency * Math.abs(widths[channel])
      width += Math.abs(widths[channel])
    })
  }
  const frequencies = Float64Array.of(width > 0 ? moment / width : parts[0].frequencies[0])
  return { name: own.name, frame: own.frame, frequencies, widths: Float64Array.of(width / parts.length) }
}

/** A window that was not selected takes the solutions of the first in its observation that was. */
function windowMap(filed: readonly number[], solved: readonly Block[], all: readonly Block[]): number[] {
  return filed.map((home, window) => {
    if (solved.some((block) => block.window === window)) return home
    const observation = all.find((block) => block.window === window)?.observation
    return filed[(solved.find((block) => block.observation === observation) ?? { window }).window]
  })
}

export interface Layout {
  readonly intervals: readonly Interval[]
  /** For each window of the data, the table's. */
  readonly filed: readonly number[]
  readonly frame: Omit<GainTable, 'solutions'>
}

export function layOut({ work }: Context, { place, selected }: Choice, options: GaincalOptions): Layout {
  const { meta, blocks } = selected
  const intervals = intervalsOf(blocks, options.solint, options.combine)
  const filed = filingWindows(blocks, intervals, meta.windows.length)
  const windows = meta.windows.map((own, id) => {
    const parts = selected.windows
      .filter(({ window }) => filed[window] === id)
      .map(({ window, channels }) => narrowWindow(meta.windows[window], channels))
    return asOneChannel(own, parts.length > 0 ? parts : [own])
  })
  const { antennas, fields, observations } = meta
  const map = options.combine.includes('spw') && { spwmap: windowMap(filed, blocks, work.load(place.set.blocks)) }
  return { intervals, filed, frame: { type: options.gaintype, antennas, fields, observations, windows, ...map } }
}
