// Averaging in frequency and in time. Both only describe, and neither applies `kept`: the caller does, once, after its
// last step, with `keepBlocks`. For both at once, CASA's answer is that of `averageTimes` and then `averageChannels`.

import type { Work } from '../../graph/core/stage.ts'
import { collectIfDue } from '../../graph/memory/garbage.ts'
import { grouped, once } from '../../src/lists.ts'
import { binnedCorrelation, binWindow, channelBins } from '../../src/vis/average/channels.ts'
import { type RowStamps, TimeBins } from '../../src/vis/average/time-bins.ts'
import { timeRuns } from '../../src/vis/details.ts'
import type { VisMeta } from '../../src/vis/meta.ts'
import type { NoiseCorrelation } from '../../src/vis/transform/noise.ts'
import { readDetails } from '../kit/blocks/source.ts'
import { kept } from '../kit/blocks/stored.ts'
import { byNoise, valuesFromView } from '../kit/blocks/views.ts'
import type { Block, BlockSource, SourceColumn } from '../kit/blocks/vis.ts'
import { mapSources } from '../kit/blocks/vis.ts'
import { channelAverageView, timeAverageView } from './views/average.ts'

export interface Described {
  readonly meta: VisMeta
  readonly blocks: readonly Block[]
}

export type Boundary = 'scan' | 'state' | 'field'

export interface TimeAveraging {
  /** The length of a bin. 0 leaves the rows as they are. */
  readonly seconds: number
  /** The boundaries that a bin may cross. */
  readonly span: readonly Boundary[]
}

/** ALMA's subscans last about this many seconds and each has its own state, so CASA lets longer bins cross states. */
const ALMA_SUBSCAN = 30
/** An averaged block has at most this many times the rows of an input block, which bounds its memory. */
const GROWTH = 2

/** While DATA and CORRECTED_DATA are both there, DATA is averaged by SIGMA, and WEIGHT is that of CORRECTED_DATA. */
function averageSources(sources: Block['sources'], average: (column: SourceColumn) => BlockSource): Block['sources'] {
  const averaged = mapSources(sources, (_, column) => average(column))
  const { raw, corrected } = averaged
  return raw ? { ...averaged, data: corrected ? valuesFromView([raw, corrected], null) : raw } : averaged
}

/** The block with this correlation of its channels' noise in place of its own. Independent channels have none. */
export const withCorrelation = ({ noiseCorrelation: _, ...block }: Block, correlation: NoiseCorrelation = []): Block =>
  correlation.length > 0 ? { ...block, noiseCorrelation: correlation } : block

/** The blocks, to be kept in the cache when they are first needed. */
export const keepBlocks = (blocks: readonly Block[]): Block[] =>
  blocks.map((block) => ({ ...block, sources: mapSources(block.sources, kept) }))

/**
 * Averages each window's channels in bins of its width, and warns of channels that fill no bin. The blocks of a window
 * that does not change stay the same objects. The caller applies `kept`.
 */
export function averageChannels(work: Work, { meta, blocks }: Described, widthByWindow: readonly number[]): Described {
  const used = new Set(blocks.map(({ window }) => window))
  const binsByWindow = meta.windows.map((window, id) => {
    const all = window.frequencies.length
    if (Math.min(widthByWindow[id] ?? 1, all) <= 1) return undefined
    const bins = channelBins(window, widthByWindow[id])
    const dropped = bins.runs.reduce((rest, [, count]) => rest - count * bins.width, all)
    if (dropped > 0 && used.has(id)) {
      work.warn(
        `Averaging by ${bins.width} drops ${dropped} of the ${all} channels of output spw ${id}, which fill no whole bin. ` +
          'To keep them, give a width that divides each range of channels.',
      )
    }
    return bins
  })
  const windows = binsByWindow.map((bins, id) => (bins ? binWindow(meta.windows[id], bins) : meta.windows[id]))
  const known = new Map<string, NoiseCorrelation>()
  return {
    meta: { ...meta, windows },
    blocks: blocks.map((block) => {
      const bins = binsByWindow[block.window]
      if (!bins) return block
      const correlation = block.noiseCorrelation ?? []
      const after = once(known, `${block.window} ${correlation}`, () => binnedCorrelation(bins, correlation))
      const sources = averageSources(block.sources, (column) =>
        channelAverageView(byNoise(block.sources[column] as BlockSource), { bins, correlation }),
      )
      return withCorrelation({ ...block, sources }, after)
    }),
  }
}

function* stampsOf(work: Work, blocks: readonly Block[]): Generator<RowStamps> {
  for (const { sources } of blocks) {
    collectIfDue()
    yield readDetails(work, Object.values(sources)[0])
  }
}

/** Averages blocks whose rows may share a bin. An output row has the ids of its first input row. */
function averageGroup(work: Work, meta: VisMeta, inputs: readonly Block[], seconds: number): Block[] {
  const bins = new TimeBins(stampsOf(work, inputs), seconds)
  const { targets } = bins
  const ids = inputs.map(({ field, scan, state }) => `${field} ${scan} ${state}`)
  const most = GROWTH * inputs.reduce((largest, { rows }) => Math.max(largest, rows), 0)
  const parts = bins.byKind(ids).flatMap((same) => bins.divide(same, most))

  const partOf = new Int32Array(bins.count)
  const rowOf = new Int32Array(bins.count)
  parts.forEach((part, index) => {
    part.sort((a, b) => bins.middle(a) - bins.middle(b) || bins.baseline(a) - bins.baseline(b) || a - b)
    part.forEach((bin, row) => {
      partOf[bin] = index
      rowOf[bin] = row
    })
  })
  const feeders = parts.map((): number[] => [])
  targets.forEach((own, input) => {
    for (const bin of own) if (feeders[partOf[bin]].at(-1) !== input) feeders[partOf[bin]].push(input)
  })

  const { window, polarization } = inputs[0]
  const shape = {
    channels: meta.windows[window].frequencies.length,
    correlations: meta.polarizations[polarization].length,
  }
  return parts.map((part, index) => {
    const rows = part.length
    const own = feeders[index].map((input) => targets[input].map((bin) => (partOf[bin] === index ? rowOf[bin] : -1)))
    const spec = { rows, shape, targets: work.save(own) }
    const opener = inputs[bins.opener(part[0])]
    const sources = averageSources(opener.sources, (column) =>
      timeAverageView(
        feeders[index].map((input) => byNoise(inputs[input].sources[column] as BlockSource)),
        spec,
      ),
    )
    return { ...opener, rows, times: timeRuns(Array.from(part, (bin) => bins.middle(bin))), sources }
  })
}

/** Averages each baseline in time, across the boundaries of blocks. It reads no data. The caller applies `kept`. */
export function averageTimes(work: Work, { meta, blocks }: Described, { seconds, span }: TimeAveraging): Described {
  if (seconds === 0) return { meta, blocks }
  const isAlma = meta.observations[0]?.telescope.includes('ALMA')
  const crossed: readonly string[] = isAlma && seconds > ALMA_SUBSCAN ? [...span, 'state'] : span
  const ids = (['window', 'polarization', 'observation', 'array', 'field', 'scan', 'state'] as const).filter(
    (id) => !crossed.includes(id),
  )
  const averaged = grouped(blocks, (block) => ids.map((id) => block[id]).join()).flatMap((group) =>
    averageGroup(work, meta, group, seconds),
  )
  return { meta, blocks: averaged.sort((a, b) => a.times[0] - b.times[0]) }
}
