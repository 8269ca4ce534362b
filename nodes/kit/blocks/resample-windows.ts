// Smoothing a set's channels, and putting it on new ones.

import type { Saved, Work } from '../../../graph/core/stage.ts'
import { once } from '../../../src/lists.ts'
import type { NoiseCorrelation } from '../../../src/vis/transform/noise.ts'
import { correlationAfter } from '../../../src/vis/transform/noise.ts'
import type { Regridding, WindowPlan } from '../../../src/vis/transform/regrid.ts'
import { planWindows, regridFactors } from '../../../src/vis/transform/regrid.ts'
import type { Resampling } from '../../../src/vis/transform/resample.ts'
import { hanning, hanningChannels, resample } from '../../../src/vis/transform/resample.ts'
import type { Stretch } from '../../../src/vis/transform/stretches.ts'
import { stretchesOf } from '../../../src/vis/transform/stretches.ts'
import { blockView, MAX_SAMPLES } from './view.ts'
import { withRows } from './views.ts'
import type { Block, LoadedSet } from './vis.ts'
import { changeBlock, withNoiseCorrelation } from './vis.ts'

const hanningView = blockView<{ stretches: readonly Stretch[]; correlation: NoiseCorrelation }>({
  name: 'hanning',
  version: 2,
  change: (chunk, { stretches, correlation }) => hanning(chunk, stretches, correlation),
})

/** Hanning smoothing, of the windows that are wanted. */
export function smoothWindows({ meta, blocks }: LoadedSet, isWanted: (window: number) => boolean): LoadedSet {
  const stretchesByWindow = meta.windows.map((window) => stretchesOf(window))
  const known = new Map<string, NoiseCorrelation>()
  const smoothed = blocks.map((block) => {
    const { window, noiseCorrelation: correlation = [] } = block
    if (!isWanted(window)) return block
    const [key, stretches] = [`${window} ${correlation}`, stretchesByWindow[window]]
    const after = once(known, key, () => correlationAfter(hanningChannels(stretches), correlation))
    return withNoiseCorrelation(
      changeBlock(block, (source) => hanningView(source, { stretches, correlation })),
      after,
    )
  })
  return { meta, blocks: smoothed }
}

interface ResampleSpec {
  readonly resampling: Saved<Resampling>
  /** Runs of rows: what turns their frequencies into the new frame, how many they are, and so on. */
  readonly factors: Float64Array
  readonly correlation: NoiseCorrelation
}

const resampleView = blockView<ResampleSpec>({
  name: 'resample',
  version: 2,
  grows: true,
  change: (chunk, { resampling, factors, correlation }, work) =>
    resample(chunk, work.load(resampling), factors, correlation),
})

function cutToSize(block: Block, rowSamples: number): Block[] {
  const rows = Math.max(1, Math.floor(MAX_SAMPLES / rowSamples))
  return Array.from({ length: Math.ceil(block.rows / rows) }, (_, piece) =>
    withRows(block, [piece * rows, Math.min(rows, block.rows - piece * rows)]),
  ).flat()
}

export function regridWindows(work: Work, { meta, blocks }: LoadedSet, regridding: Regridding): LoadedSet {
  const plans = planWindows({ meta, blocks }, regridding)
  const resamplings = plans.map((plan) => plan && work.save(plan.resampling))
  const regridded = blocks.flatMap((whole) => {
    const [plan, resampling] = [plans[whole.window] as WindowPlan, resamplings[whole.window] as Saved<Resampling>]
    const channels = plan.window.frequencies.length
    const grows = channels > 2 * meta.windows[whole.window].frequencies.length
    // Windows that share a grid are joined next, and a joined row is read from all of them at once.
    const joined = regridding.layout ? meta.windows.length : 1
    const rowSamples = joined * channels * meta.polarizations[whole.polarization].length
    return (grows ? cutToSize(whole, rowSamples) : [whole]).map((block) => {
      const factors = regridFactors(meta, block, plan, regridding)
      const correlation = block.noiseCorrelation ?? []
      const resampled = changeBlock(block, (source) => resampleView(source, { resampling, factors, correlation }))
      return withNoiseCorrelation(resampled, plan.correlationAfter(correlation, factors[0]))
    })
  })
  return { meta: { ...meta, windows: meta.windows.map((old, id) => plans[id]?.window ?? old) }, blocks: regridded }
}
