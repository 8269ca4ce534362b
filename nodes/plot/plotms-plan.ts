// What plotms will read and average, from the metadata alone.
import type { Work } from '../../graph/core/stage.ts'
import { ParameterError } from '../../src/errors.ts'
import { grouped } from '../../src/lists.ts'
import type { Span } from '../../src/plots/figure.ts'
import { markedSpans } from '../../src/plots/spectrum-figure.ts'
import { type Band, isSpectral, spectralValues } from '../../src/plots/vis-points.ts'
import { siteOf } from '../../src/sky/sites.ts'
import type { ChannelRange } from '../../src/vis/chunk.ts'
import { contDatChannels } from '../../src/vis/contsub/cont-dat-channels.ts'
import { antennaName } from '../../src/vis/look/antennas.ts'
import type { VisMeta } from '../../src/vis/meta.ts'
import { selectWindows } from '../../src/vis/selection/window.ts'
import { isContDat } from '../kit/blocks/cont-dat-schema.ts'
import { chooseColumn, resolveTerm, type SetInTask, select } from '../kit/blocks/selection.ts'
import { blockViewOf, isView } from '../kit/blocks/view.ts'
import { withChannels } from '../kit/blocks/views.ts'
import type { Block, BlockSource } from '../kit/blocks/vis.ts'
import { type Options, quantitiesOf } from './plotms-parameters.ts'
import type { Naming, Strand } from './stages.ts'

export interface PlannedStrand extends Strand {
  /** Where its fitted channels lie along x. */
  readonly shaded: readonly Span[]
  readonly field: string
}

const startOf = ({ times }: Block): number =>
  times.reduce((least, time, at) => (at % 2 === 0 ? Math.min(least, time) : least), Infinity)

/** A bin never reaches across a gap in the selection. */
function channelBins(ranges: readonly ChannelRange[], width: number): number[][] {
  return ranges.flatMap(([first, last]) =>
    grouped(
      Array.from({ length: last - first + 1 }, (_, at) => first + at),
      (channel) => Math.floor((channel - first) / width),
    ),
  )
}

function restOf(work: Work, meta: VisMeta, { field, window }: Block, options: Options): number {
  if (options.restfreq || !quantitiesOf(options).includes('velocity')) return options.restfreq
  const isOwn = (line: VisMeta['restFrequencies'][number]): boolean =>
    line.source === meta.fields[field].source && [window, -1].includes(line.window) && line.frequency > 0
  const listed = meta.restFrequencies.find(isOwn)?.frequency
  if (!listed)
    work.warn(`plotms: spw ${window} lists no rest frequency, so its middle is at zero velocity. Give restfreq.`)
  const { frequencies } = meta.windows[window]
  return listed ?? frequencies[frequencies.length >> 1]
}

function bandOf(work: Work, meta: VisMeta, block: Block, bins: readonly number[][], options: Options): Band {
  const { frequencies, frame } = meta.windows[block.window]
  const means = (valueAt: (channel: number) => number): Float64Array =>
    Float64Array.from(bins, (bin) => bin.reduce((sum, channel) => sum + valueAt(channel), 0) / bin.length)
  const to = options.freqframe || frame
  return {
    channels: means((channel) => channel),
    frequencies: means((channel) => frequencies[channel]),
    from: frame,
    to,
    site: to === frame ? [0, 0, 0] : siteOf(meta),
    ...(to !== frame && { field: meta.fields[block.field] }),
    rest: restOf(work, meta, block, options),
    veldef: options.veldef,
  }
}

function namingOf(by: Options['coloraxis'], { set, count }: SetInTask, meta: VisMeta, block: Block): Naming {
  if (by === 'corr' || by === 'antenna1' || by === 'antenna2') return { by }
  if (by === 'field') return { name: meta.fields[block.field].name || `field ${block.field}` }
  return { name: by && `${count > 1 ? `${set.$name}, ` : ''}${by} ${block[by === 'spw' ? 'window' : by]}` }
}

function fittedChannels(
  place: SetInTask,
  meta: VisMeta,
  block: Block,
  source: BlockSource,
  { fitspw }: Options,
): readonly ChannelRange[] {
  if (fitspw === '') return (isView(source) && blockViewOf(source).fittedChannels?.(source.spec)) || []
  return resolveTerm(place, 'fitspw', isContDat(fitspw) ? 'cont.dat' : fitspw, (text) =>
    isContDat(fitspw)
      ? contDatChannels(fitspw, meta, [block])[0]
      : (selectWindows(text, meta).find(({ window }) => window === block.window)?.channels ?? []),
  )
}

export function planStrands(work: Work, place: SetInTask, options: Options): PlannedStrand[] {
  const { avgchannel, avgtime, avgscan, avgfield, avgbaseline, avgantenna, scalar } = options
  const [x] = quantitiesOf(options)
  if (options.fitspw !== '' && !isSpectral(x)) {
    throw new ParameterError(
      `plotms: fitspw shades channels, and xaxis is '${x}'. Plot against channel, frequency or velocity.`,
    )
  }
  const { meta, windows, blocks } = select(work, place, options)
  const column = chooseColumn(work, place, options.ydatacolumn)
  const baselines = avgbaseline ? 'all' : avgantenna ? 'antenna' : 'each'
  const keyOf = ({ window, polarization, observation, array, field, scan }: Block): string =>
    [window, polarization, observation, array, avgfield || field, avgscan || scan].join()
  return grouped(blocks, keyOf).map((members): PlannedStrand => {
    const own = members.toSorted((a, b) => startOf(a) - startOf(b))
    const [first] = own
    const ranges = windows.find(({ window }) => window === first.window)?.channels ?? []
    const bins = channelBins(ranges, avgchannel || 1)
    const [band, starts] = [bandOf(work, meta, first, bins, options), own.map(startOf)]
    const whole = own.map(({ sources }) => sources[column] as BlockSource)
    const fitted = isSpectral(x) ? fittedChannels(place, meta, first, whole[0], options) : []
    const isFitted = (at: number): boolean =>
      fitted.some(([from, to]) => band.channels[at] >= from && band.channels[at] <= to)
    const into = Int32Array.from(bins.flatMap((bin, at) => bin.map(() => at)))
    const isAveraged = avgchannel > 1 || avgtime > 0 || baselines !== 'each'
    return {
      sources: whole.map((source) => withChannels(source, ranges, meta.windows[first.window].frequencies.length)),
      starts,
      band,
      averaging: isAveraged ? { bins: into, seconds: avgtime, start: starts[0], baselines, scalar } : undefined,
      correlations: meta.polarizations[first.polarization],
      antennas: meta.antennas.map((_, id) => antennaName(meta.antennas, id)),
      panel: namingOf(options.iteraxis, place, meta, first),
      colour: namingOf(options.coloraxis, place, meta, first),
      shaded: fitted.length > 0 ? markedSpans(spectralValues(x, band, starts[0]), isFitted) : [],
      field: meta.fields[first.field].name,
    }
  })
}
