// Smoothing a set's channels, and putting it on new ones.

import type { Saved, Work } from '../../../graph/core/stage.ts'
import { once } from '../../../src/lists.ts'
import type { ChannelRun } from '../../../src/sky/spectral/adjoining.ts'
import { correlationAfter, type NoiseCorrelation } from '../../../src/vis/transform/noise.ts'
import {
  planWindows,
  type Regridding,
  regridFactors,
  rowPieces,
  type WindowPlan,
} from '../../../src/vis/transform/regrid.ts'
import { hanning, hanningChannels, type Resampling, resample } from '../../../src/vis/transform/resample.ts'
import { stretchesOf } from '../../../src/vis/transform/stretches.ts'
import { blockView, MAX_SAMPLES } from './view.ts'
import { withRows } from './views.ts'
import { changeBlock, type LoadedSet, withNoiseCorrelation } from './vis.ts'

const hanningView = blockView<{ stretches: readonly ChannelRun[]; correlation: NoiseCorrelation }>({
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
    const changed = changeBlock(block, (source) => hanningView(source, { stretches, correlation }))
    return withNoiseCorrelation(changed, after)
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

export function regridWindows(work: Work, { meta, blocks }: LoadedSet, regridding: Regridding): LoadedSet {
  const plans = planWindows({ meta, blocks }, regridding)
  const resamplings = plans.map((plan) => plan && work.save(plan.resampling))
  const regridded = blocks.flatMap((whole) => {
    const [plan, resampling] = [plans[whole.window] as WindowPlan, resamplings[whole.window] as Saved<Resampling>]
    const pieces = rowPieces(meta, whole, plan, regridding, MAX_SAMPLES).flatMap((runs) => withRows(whole, runs))
    return pieces.map((block) => {
      const factors = regridFactors(meta, block, plan, regridding)
      const correlation = block.noiseCorrelation ?? []
      const resampled = changeBlock(block, (source) => resampleView(source, { resampling, factors, correlation }))
      return withNoiseCorrelation(resampled, plan.correlationAfter(correlation, factors[0]))
    })
  })
  return { meta: { ...meta, windows: meta.windows.map((old, id) => plans[id]?.window ?? old) }, blocks: regridded }
}
