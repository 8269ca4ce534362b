// The new channels of each window of a set, in a new frame if one is asked for.

import { DataError, ParameterError } from '../../errors.ts'
import { once } from '../../lists.ts'
import type { Direction } from '../../sky/direction.ts'
import { siteOf } from '../../sky/sites.ts'
import type { FrequencyFrame } from '../../sky/spectral/axis.ts'
import { frameFactor } from '../../sky/spectral/doppler.ts'
import { formatQuantity } from '../../units/quantity.ts'
import type { Warn } from '../../warn.ts'
import type { BlockRows, BlockSet } from '../block-rows.ts'
import { directionAt } from '../field-direction.ts'
import type { RowRuns } from '../file.ts'
import type { VisMeta, Window } from '../meta.ts'
import { checkOrder, type GridRequest, isNarrower, isWider, newGrid, type OutputGrid, pointsFor } from './grid.ts'
import { lossFinder } from './integrate.ts'
import { correlationAfter, type NoiseCorrelation } from './noise.ts'
import { type ChannelInterpolation, newChannels, type Resampling } from './resample.ts'

export interface Regridding extends GridRequest {
  readonly interpolation: ChannelInterpolation
  /** By default, each window's own. */
  readonly outframe?: FrequencyFrame
  /** The time for which `layout` is laid out. Without one, each window's grid is for its own first time stamp. */
  readonly time: number
  /** The direction for which it is laid out. Only a change of frame asks for it. */
  centre(): Direction
  /** If given, every window gets the grid that is laid out for this one. */
  readonly layout?: Window
  /** Whether the channels were just averaged. CASA's interpolations then look only at each new channel's centre. */
  readonly isAveraged: boolean
  /** Starts a message, as in "cvel: in x.ms, ". */
  readonly prefix: string
  /** What the user calls a window. */
  nameOf(window: number): string
  readonly warn: Warn
}

/** Each time stamp is brought to the new frame towards its own field, whatever the grid was laid out for. */
function factorsOf(meta: VisMeta, block: BlockRows, { outframe }: Regridding): Float64Array {
  const own = meta.windows[block.window].frame
  if (!outframe || outframe === own) return Float64Array.of(1, block.rows)
  const [field, site] = [meta.fields[block.field], siteOf(meta)]
  return block.times.map((value, at) =>
    at % 2 ? value : frameFactor(own, outframe, value, site, directionAt(field, value)),
  )
}

/** Says what a grid, or an interpolation that was asked for by name, does to the data. */
function warnOfGrid(grid: OutputGrid, points: number, { prefix, interpolation, warn }: Regridding, name: string): void {
  if (isNarrower(grid)) {
    warn(`${prefix}the new channels are narrower than those of ${name}, so they are not independent.`)
  }
  if (interpolation === 'sinc') return
  const remedy = 'Leave interpolation out to avoid it.'
  if (points === 1 && isWider(grid)) {
    warn(
      `${prefix}the new channels are ${grid.widening.toFixed(2)} of ${name} wide, and '${interpolation}' looks each up ` +
        `only at its centre, which leaves data out. ${remedy}`,
    )
  }
  if (interpolation === 'nearest') warn(`${prefix}'nearest' can move a line by half an old channel. ${remedy}`)
}

/** Doppler factors that differ by less than this part of a channel leave the same correlation of the noise. */
const SAME_SHIFT = 0.02

/** Gives the correlation of a block's new channels, from that of its old ones and from its Doppler factor. */
function correlationFinder(resampling: Resampling): (before: NoiseCorrelation, factor: number) => NoiseCorrelation {
  const step = (SAME_SHIFT * Math.abs(resampling.old.widths[0])) / resampling.old.frequencies[0]
  const [channelsAt, known] = [newChannels(resampling), new Map<string, NoiseCorrelation>()]
  return (before, factor) => {
    const steps = Math.round((factor - 1) / step)
    return once(known, `${steps} ${before}`, () => correlationAfter(channelsAt(1 + steps * step), before))
  }
}

/** How one window is regridded. */
export interface WindowPlan {
  readonly window: Window
  readonly resampling: Resampling
  correlationAfter(before: NoiseCorrelation, factor: number): NoiseCorrelation
  /** Whether data with this Doppler factor would fill no new channel. */
  isLost?(factor: number): boolean
}

function planWindow(meta: VisMeta, old: Window, regridding: Regridding, name: string): WindowPlan {
  const { mode, start, width, nchan, veltype, restFrequency, outframe = old.frame, time, layout = old } = regridding
  const factor = outframe === old.frame ? 1 : frameFactor(old.frame, outframe, time, siteOf(meta), regridding.centre())
  const grid = newGrid({ mode, start, width, nchan, veltype, restFrequency }, layout, outframe, factor)
  checkOrder(old)
  const points = regridding.isAveraged ? 1 : pointsFor(grid, old.frequencies.length)
  warnOfGrid(grid, points, regridding, name)
  const channelsOf = ({ frequencies, widths }: Window) => ({ frequencies, widths })
  const resampling = { old: channelsOf(old), grid: channelsOf(grid.window), method: regridding.interpolation, points }
  return {
    window: grid.window,
    resampling,
    correlationAfter: correlationFinder(resampling),
    isLost: regridding.interpolation === 'sinc' ? lossFinder(old, grid.window) : undefined,
  }
}

function lostDataError({ prefix }: Regridding, { frequencies }: Window, { scan }: BlockRows): ParameterError {
  return new ParameterError(
    `${prefix}the data of scan ${scan} at ${formatQuantity(frequencies[0], 'frequency')} fill no whole new channel, and ` +
      'would all be flagged. Give a narrower width, or leave them out with spw or scan. tclean takes them as they are.',
  )
}

/** The grid's errors speak of a cube's planes, so they are reworded for channels. */
const reword = (message: string): string =>
  message
    .replace('The cube', 'The grid')
    .replace(' planes', ' channels')
    .replace(/Use specmode = 'cubedata'/, 'Leave outframe out')

/** A plan for each window. One that has no rows and cannot be regridded has none. */
export function planWindows({ meta, blocks }: BlockSet, regridding: Regridding): (WindowPlan | undefined)[] {
  const firstTimes = new Map(blocks.toReversed().map(({ window, times }) => [window, times[0]]))
  return meta.windows.map((old, id) => {
    const name = regridding.nameOf(id)
    try {
      const time = regridding.layout ? regridding.time : (firstTimes.get(id) ?? regridding.time)
      return planWindow(meta, old, { ...regridding, time }, name)
    } catch (error) {
      if (!(error instanceof ParameterError || error instanceof DataError)) throw error
      if (!firstTimes.has(id) && !regridding.layout) return undefined
      const Kind = error instanceof DataError ? DataError : ParameterError
      throw new Kind(`${regridding.prefix}${name} cannot be regridded. ${reword(error.message)}`)
    }
  })
}

/** Runs of a block's rows: the factor that turns their frequencies into the new frame, how many they are, and so on. */
export function regridFactors(meta: VisMeta, block: BlockRows, plan: WindowPlan, regridding: Regridding): Float64Array {
  const factors = factorsOf(meta, block, regridding)
  if (plan.isLost?.(factors[0])) throw lostDataError(regridding, meta.windows[block.window], block)
  return factors
}

/** A block's rows, cut so that regridding makes no piece of over `maxSamples`, unless it hardly grows. */
export function rowPieces(
  meta: VisMeta,
  block: BlockRows,
  plan: WindowPlan,
  { layout }: Regridding,
  maxSamples: number,
): RowRuns[] {
  const channels = plan.window.frequencies.length
  if (channels <= 2 * meta.windows[block.window].frequencies.length) return [[0, block.rows]]
  // Windows that share a grid are joined next, and a joined row is read from all of them at once.
  const joined = layout ? meta.windows.length : 1
  const rowSamples = joined * channels * meta.polarizations[block.polarization].length
  const rows = Math.max(1, Math.floor(maxSamples / rowSamples))
  return Array.from({ length: Math.ceil(block.rows / rows) }, (_, piece) => [
    piece * rows,
    Math.min(rows, block.rows - piece * rows),
  ])
}
