import { once } from '../../src/lists.ts'
import { correlationAfter, type NoiseCorrelation } from '../../src/vis/transform/noise.ts'
import { hanningChannels } from '../../src/vis/transform/resample.ts'
import { stretchesOf } from '../../src/vis/transform/stretches.ts'
import { mapSources } from '../kit/blocks/vis.ts'
import { type Described, withCorrelation } from './average.ts'
import { hanningView } from './views/hanning.ts'

/** Hanning smoothing, of the windows that are wanted. */
export function smoothWindows({ meta, blocks }: Described, isWanted: (window: number) => boolean): Described {
  const stretchesByWindow = meta.windows.map((window) => stretchesOf(window))
  const known = new Map<string, NoiseCorrelation>()
  const smoothed = blocks.map((block) => {
    const { window, noiseCorrelation: correlation = [] } = block
    if (!isWanted(window)) return block
    const [key, stretches] = [`${window} ${correlation}`, stretchesByWindow[window]]
    const after = once(known, key, () => correlationAfter(hanningChannels(stretches), correlation))
    const sources = mapSources(block.sources, (source) => hanningView(source, { stretches, correlation }))
    return withCorrelation({ ...block, sources }, after)
  })
  return { meta, blocks: smoothed }
}
