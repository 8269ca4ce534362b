// Puts every window of a set on new channels, in a new frame if one is asked for.
import type { Work } from '../../graph/stage.ts'
import { DataError, ParameterError } from '../../src/errors.ts'
import type { Direction } from '../../src/sky/direction.ts'
import { siteOf } from '../../src/sky/sites.ts'
import type { FrequencyFrame } from '../../src/spectral/axis.ts'
import { frameFactor } from '../../src/spectral/doppler.ts'
import { centreProbes, type GridRequest, isNarrower, newGrid, probesFor } from '../../src/transform/grid.ts'
import type { Interpolation } from '../../src/transform/taps.ts'
import type { VisMeta, Window } from '../../src/vis/meta.ts'
import type { Described } from './average.ts'
import { resampleStep } from './steps/resample.ts'
import { withRows } from './steps/rows.ts'
import { mapSources } from './view.ts'
import type { Block } from './vis.ts'

export interface Regridding extends GridRequest {
  readonly interpolation: Interpolation
  /** By default, each window's own. */
  readonly outframe?: FrequencyFrame
  /** The direction and the time for which the grid is laid out. */
  readonly centre: Direction
  readonly time: number
  /** Channels that were just averaged are looked up at the new centres only, as in CASA. */
  readonly isAveraged: boolean
  /** Starts a message, as in "cvel: in x.ms, ". */
  readonly prefix: string
  /** What the user calls a window. */
  nameOf(window: number): string
}

/** No block is made with more samples than this, unless a single row or time stamp has more. */
export const MOST_SAMPLES = 1 << 20

function cutToSize(block: Block, rowSamples: number): Block[] {
  const rows = Math.max(1, Math.floor(MOST_SAMPLES / rowSamples))
  return Array.from({ length: Math.ceil(block.rows / rows) }, (_, piece) =>
    withRows(block, [piece * rows, Math.min(rows, block.rows - piece * rows)]),
  ).flat()
}

/** Each time stamp is brought to the new frame towards its own field, whatever the grid was laid out for. */
function factorsOf(meta: VisMeta, block: Block, { outframe, prefix }: Regridding): Float64Array {
  const own = meta.windows[block.window].frame
  if (!outframe || outframe === own) return Float64Array.of(1, block.rows)
  const { direction, moves, name } = meta.fields[block.field]
  if (moves)
    throw new ParameterError(`${prefix}the field ${name} moves, and recube cannot follow it. Leave outframe out.`)
  const site = siteOf(meta)
  return block.times.map((value, at) => (at % 2 ? value : frameFactor(own, outframe, value, site, direction)))
}

function planWindow(work: Work, meta: VisMeta, old: Window, regridding: Regridding, name: string) {
  const { mode, start, width, nchan, veltype, restFrequency, outframe = old.frame, time, centre } = regridding
  const factor = frameFactor(old.frame, outframe, time, siteOf(meta), centre)
  const grid = newGrid({ mode, start, width, nchan, veltype, restFrequency }, old, outframe, factor)
  if (isNarrower(grid)) {
    work.warn(`${regridding.prefix}the new channels are narrower than those of ${name}, so they are not independent.`)
  }
  const probes = regridding.isAveraged ? centreProbes(grid.window) : probesFor(grid, old.frequencies.length)
  if (probes.points !== grid.window.frequencies) {
    work.warn(
      `${regridding.prefix}the new channels are two or more of ${name} wide. As in CASA, that can move a line by half ` +
        'an old channel. To avoid it, average first with chanbin, or give the width to tclean.',
    )
  }
  const resampling = work.save({
    ...probes,
    old: { frequencies: old.frequencies, widths: old.widths },
    method: regridding.interpolation,
    // CASA lets the weights follow the width only when the frame changes.
    weightScale: outframe === old.frame ? 1 : grid.widening,
  })
  return { window: grid.window, resampling }
}

/** The grid's complaints are worded for tclean. */
const reword = (message: string): string =>
  message
    .replace('The cube', 'The grid')
    .replace(' planes', ' channels')
    .replace(/Use specmode = 'cubedata'/, 'Leave outframe out')

export function regridWindows(work: Work, { meta, blocks }: Described, regridding: Regridding): Described {
  const used = new Set(blocks.map(({ window }) => window))
  const plans = meta.windows.map((old, id) => {
    const name = regridding.nameOf(id)
    try {
      return planWindow(work, meta, old, regridding, name)
    } catch (error) {
      if (!(error instanceof ParameterError || error instanceof DataError)) throw error
      if (!used.has(id)) return undefined
      const Kind = error instanceof DataError ? DataError : ParameterError
      throw new Kind(`${regridding.prefix}${name} cannot be regridded. ${reword(error.message)}`)
    }
  })
  const regridded = blocks.flatMap((whole) => {
    const { window, resampling } = plans[whole.window] as ReturnType<typeof planWindow>
    const grows = window.frequencies.length > 2 * meta.windows[whole.window].frequencies.length
    const rowSamples = window.frequencies.length * meta.polarizations[whole.polarization].length
    return (grows ? cutToSize(whole, rowSamples) : [whole]).map((block) => {
      const factors = factorsOf(meta, block, regridding)
      return { ...block, sources: mapSources(block.sources, (source) => resampleStep(source, { resampling, factors })) }
    })
  })
  return { meta: { ...meta, windows: meta.windows.map((old, id) => plans[id]?.window ?? old) }, blocks: regridded }
}
