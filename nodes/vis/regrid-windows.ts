// Puts every window of a set on new channels, in a new frame if one is asked for.
import type { Work } from '../../graph/core/stage.ts'
import { DataError, ParameterError } from '../../src/errors.ts'
import { once } from '../../src/lists.ts'
import type { Direction } from '../../src/sky/direction.ts'
import { siteOf } from '../../src/sky/sites.ts'
import type { FrequencyFrame } from '../../src/sky/spectral/axis.ts'
import { frameFactor } from '../../src/sky/spectral/doppler.ts'
import { formatQuantity } from '../../src/units/quantity.ts'
import { directionAt } from '../../src/vis/field-direction.ts'
import type { VisMeta, Window } from '../../src/vis/meta.ts'
import {
  checkOrder,
  type Grid,
  type GridRequest,
  isNarrower,
  isWider,
  newGrid,
  pointsFor,
} from '../../src/vis/transform/grid.ts'
import { lossFinder } from '../../src/vis/transform/integrate.ts'
import { correlationAfter, type NoiseCorrelation } from '../../src/vis/transform/noise.ts'
import { type Interpolation, newChannels, type Resampling } from '../../src/vis/transform/resample.ts'
import { MAX_SAMPLES } from '../kit/blocks/view.ts'
import { withRows } from '../kit/blocks/views.ts'
import type { Block } from '../kit/blocks/vis.ts'
import { mapSources } from '../kit/blocks/vis.ts'
import { type Described, withCorrelation } from './average.ts'
import { resampleView } from './views/resample.ts'

export interface Regridding extends GridRequest {
  readonly interpolation: Interpolation
  /** By default, each window's own. */
  readonly outframe?: FrequencyFrame
  /** The time for which `layout` is laid out. Without one, each window's grid is for its own first time stamp. */
  readonly time: number
  /** The direction for which it is laid out. Only a change of frame asks for it. */
  centre(): Direction
  /** If given, every window gets the grid that is laid out for this one. */
  readonly layout?: Window
  /** CASA's interpolations look up channels that were just averaged at the new centres only. */
  readonly isAveraged: boolean
  /** Starts a message, as in "cvel: in x.ms, ". */
  readonly prefix: string
  /** What the user calls a window. */
  nameOf(window: number): string
}

function cutToSize(block: Block, rowSamples: number): Block[] {
  const rows = Math.max(1, Math.floor(MAX_SAMPLES / rowSamples))
  return Array.from({ length: Math.ceil(block.rows / rows) }, (_, piece) =>
    withRows(block, [piece * rows, Math.min(rows, block.rows - piece * rows)]),
  ).flat()
}

/** Each time stamp is brought to the new frame towards its own field, whatever the grid was laid out for. */
function factorsOf(meta: VisMeta, block: Block, { outframe }: Regridding): Float64Array {
  const own = meta.windows[block.window].frame
  if (!outframe || outframe === own) return Float64Array.of(1, block.rows)
  const [field, site] = [meta.fields[block.field], siteOf(meta)]
  return block.times.map((value, at) =>
    at % 2 ? value : frameFactor(own, outframe, value, site, directionAt(field, value)),
  )
}

/** Says what a grid, or an interpolation that was asked for by name, does to the data. */
function warnOfGrid(work: Work, grid: Grid, points: number, { prefix, interpolation }: Regridding, name: string): void {
  if (isNarrower(grid)) {
    work.warn(`${prefix}the new channels are narrower than those of ${name}, so they are not independent.`)
  }
  if (interpolation === 'sinc') return
  const remedy = 'Leave interpolation out to avoid it.'
  if (points === 1 && isWider(grid)) {
    work.warn(
      `${prefix}the new channels are ${grid.widening.toFixed(2)} of ${name} wide, and '${interpolation}' looks each up ` +
        `only at its centre, which leaves data out. ${remedy}`,
    )
  }
  if (interpolation === 'nearest') work.warn(`${prefix}'nearest' can move a line by half an old channel. ${remedy}`)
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

function planWindow(work: Work, meta: VisMeta, old: Window, regridding: Regridding, name: string) {
  const { mode, start, width, nchan, veltype, restFrequency, outframe = old.frame, time, layout = old } = regridding
  const factor = outframe === old.frame ? 1 : frameFactor(old.frame, outframe, time, siteOf(meta), regridding.centre())
  const grid = newGrid({ mode, start, width, nchan, veltype, restFrequency }, layout, outframe, factor)
  checkOrder(old)
  const points = regridding.isAveraged ? 1 : pointsFor(grid, old.frequencies.length)
  warnOfGrid(work, grid, points, regridding, name)
  const channelsOf = ({ frequencies, widths }: Window) => ({ frequencies, widths })
  const resampling = { old: channelsOf(old), grid: channelsOf(grid.window), method: regridding.interpolation, points }
  return {
    window: grid.window,
    resampling: work.save(resampling),
    correlationAfter: correlationFinder(resampling),
    isLost: regridding.interpolation === 'sinc' ? lossFinder(old, grid.window) : undefined,
  }
}

function lostDataError({ prefix }: Regridding, { frequencies }: Window, { scan }: Block): ParameterError {
  return new ParameterError(
    `${prefix}the data of scan ${scan} at ${formatQuantity(frequencies[0], 'frequency')} fill no whole new channel, and ` +
      'would all be flagged. Give a narrower width, or leave them out with spw or scan. tclean takes them as they are.',
  )
}

/** The grid's complaints are worded for tclean. */
const reword = (message: string): string =>
  message
    .replace('The cube', 'The grid')
    .replace(' planes', ' channels')
    .replace(/Use specmode = 'cubedata'/, 'Leave outframe out')

export function regridWindows(work: Work, { meta, blocks }: Described, regridding: Regridding): Described {
  const firstTimes = new Map(blocks.toReversed().map(({ window, times }) => [window, times[0]]))
  const plans = meta.windows.map((old, id) => {
    const name = regridding.nameOf(id)
    try {
      const time = regridding.layout ? regridding.time : (firstTimes.get(id) ?? regridding.time)
      return planWindow(work, meta, old, { ...regridding, time }, name)
    } catch (error) {
      if (!(error instanceof ParameterError || error instanceof DataError)) throw error
      if (!firstTimes.has(id) && !regridding.layout) return undefined
      const Kind = error instanceof DataError ? DataError : ParameterError
      throw new Kind(`${regridding.prefix}${name} cannot be regridded. ${reword(error.message)}`)
    }
  })
  const regridded = blocks.flatMap((whole) => {
    const { window, resampling, correlationAfter, isLost } = plans[whole.window] as ReturnType<typeof planWindow>
    const grows = window.frequencies.length > 2 * meta.windows[whole.window].frequencies.length
    // Windows that share a grid are joined next, and a joined row is read from all of them at once.
    const joined = regridding.layout ? meta.windows.length : 1
    const rowSamples = joined * window.frequencies.length * meta.polarizations[whole.polarization].length
    return (grows ? cutToSize(whole, rowSamples) : [whole]).map((block) => {
      const factors = factorsOf(meta, block, regridding)
      if (isLost?.(factors[0])) throw lostDataError(regridding, meta.windows[block.window], block)
      const correlation = block.noiseCorrelation ?? []
      const sources = mapSources(block.sources, (source) => resampleView(source, { resampling, factors, correlation }))
      return withCorrelation({ ...block, sources }, correlationAfter(correlation, factors[0]))
    })
  })
  return { meta: { ...meta, windows: meta.windows.map((old, id) => plans[id]?.window ?? old) }, blocks: regridded }
}
