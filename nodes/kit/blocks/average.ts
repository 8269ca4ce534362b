// Averaging in time and in frequency, for split and mstransform. Both only describe: the caller applies `keptBlock`,
// once, after its last view. For both at once, CASA's answer is that of `averageTimes` and then `averageChannels`.

import * as Schema from 'effect/Schema'
import { showValue } from '../../../graph/core/errors.ts'
import type { Saved, Work } from '../../../graph/core/stage.ts'
import { collectIfDue } from '../../../graph/memory/garbage.ts'
import { parsed } from '../../../graph/parameters/parameters.ts'
import { TextOrNumber } from '../../../graph/parameters/schemas.ts'
import { ParameterError } from '../../../src/errors.ts'
import { floats, scoped } from '../../../src/kernels/heap.ts'
import { once } from '../../../src/lists.ts'
import {
  binChunk,
  binnedCorrelation,
  binsByWindow,
  binWindow,
  type ChannelBins,
} from '../../../src/vis/average/channels.ts'
import { parseBoundaries, parseTimeBin, parseWidths } from '../../../src/vis/average/parse.ts'
import type { RowStamps } from '../../../src/vis/average/time-bins.ts'
import { averagedRows, averagingGroups, type TimeAveraging } from '../../../src/vis/average/time-blocks.ts'
import { averageDetails } from '../../../src/vis/average/time-details.ts'
import { TimeSums } from '../../../src/vis/average/time-sums.ts'
import { settle } from '../../../src/vis/average/weights.ts'
import type { CellShape } from '../../../src/vis/file.ts'
import type { NoiseCorrelation } from '../../../src/vis/transform/noise.ts'
import { canonicalQuantity } from '../quantities.ts'
import { type SetInTask, Words } from './selection.ts'
import { detailsOf, readBlock, readDetails } from './source.ts'
import { blockView } from './view.ts'
import { byNoise, valuesFromView } from './views.ts'
import {
  type Block,
  type BlockSource,
  changeBlock,
  type LoadedSet,
  mapSources,
  type SourceColumn,
  withNoiseCorrelation,
} from './vis.ts'

/** Numbers of channels: one for all windows, or one for each. */
export const Widths = parsed(
  'a number of channels, or a list with one for each window',
  Schema.Union([TextOrNumber, Schema.Array(TextOrNumber)]),
  parseWidths,
  (widths) => (widths.length === 1 ? widths[0] : widths),
)

/** A width for each of a set's `count` selected windows. `name` is the parameter's. */
export function widthsFor({ task, set }: SetInTask, name: string, widths: readonly number[], count: number): number[] {
  if (widths.length === 1) return Array(count).fill(widths[0])
  if (widths.length === count) return [...widths]
  throw new ParameterError(
    `${task}: ${name} = ${showValue(widths)} has ${widths.length} items, but the selection has ${count} ` +
      `window${count === 1 ? '' : 's'} of ${set.$name}. Give one number, or one for each selected window.`,
  )
}

/** In seconds. */
export const TimeBin = parsed("a time, such as '30s'", TextOrNumber, parseTimeBin, (seconds) =>
  canonicalQuantity(seconds, 'time'),
)

export const Boundaries = parsed(
  "'scan', 'state' or 'field', or several joined by commas",
  Words,
  parseBoundaries,
  String,
)

const unitWeightsView = blockView<null>({
  name: 'unit weights',
  version: 1,
  change: (chunk) => ({ ...chunk, weights: floats(chunk.weights.length).fill(1) }),
})

/** CASA averages MODEL_DATA alone as if every weight were 1. */
export const withUnitWeights = ({ meta, blocks }: LoadedSet): LoadedSet => ({
  meta,
  blocks: blocks.map((block) => changeBlock(block, (source) => unitWeightsView(source, null))),
})

/** While DATA and CORRECTED_DATA are both there, DATA is averaged by SIGMA, and WEIGHT is that of CORRECTED_DATA. */
function averageSources(sources: Block['sources'], average: (column: SourceColumn) => BlockSource): Block['sources'] {
  const averaged = mapSources(sources, (_, column) => average(column))
  const { raw, corrected } = averaged
  return raw ? { ...averaged, data: corrected ? valuesFromView([raw, corrected], null) : raw } : averaged
}

const channelAverageView = blockView<{ bins: ChannelBins; correlation: NoiseCorrelation }>({
  name: 'average channels',
  version: 2,
  change: (chunk, { bins, correlation }) => binChunk(chunk, bins, correlation),
})

/** Averages each window's channels in bins of its width. The blocks of a window that does not change stay the same objects. */
export function averageChannels(work: Work, { meta, blocks }: LoadedSet, widthByWindow: readonly number[]): LoadedSet {
  const allBins = binsByWindow({ meta, blocks }, widthByWindow, (text) => work.warn(text))
  const windows = allBins.map((bins, id) => (bins ? binWindow(meta.windows[id], bins) : meta.windows[id]))
  const known = new Map<string, NoiseCorrelation>()
  return {
    meta: { ...meta, windows },
    blocks: blocks.map((block) => {
      const bins = allBins[block.window]
      if (!bins) return block
      const correlation = block.noiseCorrelation ?? []
      const after = once(known, `${block.window} ${correlation}`, () => binnedCorrelation(bins, correlation))
      const sources = averageSources(block.sources, (column) =>
        channelAverageView(byNoise(block.sources[column] as BlockSource), { bins, correlation }),
      )
      return withNoiseCorrelation({ ...block, sources }, after)
    }),
  }
}

interface TimeSpec {
  readonly rows: number
  readonly shape: CellShape
  /** For each input, the output row of each of its rows, or -1. */
  readonly targets: Saved<readonly Int32Array[]>
}

const timeAverageView = blockView<TimeSpec>({
  name: 'average times',
  version: 2,
  // It holds one input at a time, however many there are.
  read(of, { rows, shape, targets }, work) {
    const sums = new TimeSums(rows, shape)
    for (const [input, bins] of work.load(targets).entries()) scoped(() => sums.add(readBlock(work, of[input]), bins))
    return settle(sums.finish())
  },
  details(of, { rows, targets }, work) {
    const inputs = of.map((source) => () => readDetails(work, source))
    return averageDetails(inputs, work.load(targets), rows)
  },
})

function* eachDetails(work: Work, blocks: readonly Block[]): Generator<RowStamps> {
  for (const block of blocks) {
    collectIfDue()
    yield detailsOf(work, block)
  }
}

/** Averages each baseline in time, across the boundaries of blocks. It reads no data. */
export function averageTimes(work: Work, { meta, blocks }: LoadedSet, averaging: TimeAveraging): LoadedSet {
  if (averaging.seconds === 0) return { meta, blocks }
  const averaged = averagingGroups({ meta, blocks }, averaging).flatMap((group) => {
    const { window, polarization } = group[0]
    const shape = {
      channels: meta.windows[window].frequencies.length,
      correlations: meta.polarizations[polarization].length,
    }
    const layout = averagedRows(group, eachDetails(work, group), averaging.seconds)
    return Array.from(layout, ({ rows, times, opener, inputs, targets }): Block => {
      const spec = { rows, shape, targets: work.save(targets) }
      const sources = averageSources(group[opener].sources, (column) => {
        const of = inputs.map((input) => byNoise(group[input].sources[column] as BlockSource))
        return timeAverageView(of, spec)
      })
      return { ...group[opener], rows, times, sources }
    })
  })
  return { meta, blocks: averaged.sort((a, b) => a.times[0] - b.times[0]) }
}
