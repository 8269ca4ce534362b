// What plotms will read and average, from the metadata alone.

import { ParameterError } from '../errors.ts'
import { grouped } from '../lists.ts'
import { siteOf } from '../sky/sites.ts'
import type { BlockRows, SelectedBlocks } from '../vis/block-rows.ts'
import type { ChannelRange } from '../vis/chunk.ts'
import { antennaName } from '../vis/look/antennas.ts'
import type { VisMeta } from '../vis/meta.ts'
import { selectedChannels } from '../vis/selection/window.ts'
import type { Warn } from '../warn.ts'
import type { AxisRange } from './scatter.ts'
import { markedSpans } from './spectrum-figure.ts'
import type { Averaging } from './vis-average.ts'
import { inOrder } from './vis-figure.ts'
import { isSpectral, type PlottedChannels, QUANTITIES, spectralValues, type VisQuantity } from './vis-points.ts'

const SHORT_NAMES = { chan: 'channel', freq: 'frequency', vel: 'velocity', amplitude: 'amp', weight: 'wt' } as const
export const AXIS_NAMES = [...Object.keys(QUANTITIES), ...Object.keys(SHORT_NAMES)] as (
  | VisQuantity
  | keyof typeof SHORT_NAMES
)[]

type QuantityName = (typeof AXIS_NAMES)[number]
type Grouping = '' | 'spw' | 'field' | 'scan' | 'observation' | 'corr'

/** plotms's parameters. */
export interface PlotmsChoices
  extends Readonly<Record<'avgscan' | 'avgfield' | 'avgbaseline' | 'avgantenna' | 'scalar' | 'transform', boolean>> {
  readonly xaxis: QuantityName
  readonly yaxis: QuantityName
  readonly avgchannel: number
  /** In seconds. */
  readonly avgtime: number
  readonly freqframe: PlottedChannels['to'] | ''
  /** In Hz, or 0. */
  readonly restfreq: number
  readonly veldef: PlottedChannels['veldef']
  readonly coloraxis: Grouping | 'antenna1' | 'antenna2'
  readonly iteraxis: Grouping
}

/** A name that all of a group's points have, or the property of each that names it. */
export type Naming = { readonly name: string } | { readonly by: 'corr' | 'antenna1' | 'antenna2' }

/** Blocks that may be averaged together. `starts` are their first times, in order. */
export interface AveragedGroup {
  readonly starts: readonly number[]
  readonly band: PlottedChannels
  readonly averaging?: Averaging
  readonly correlations: readonly string[]
  readonly antennas: readonly string[]
  readonly panel: Naming
  readonly colour: Naming
}

export interface PlannedGroup<Block = BlockRows> {
  readonly group: AveragedGroup
  readonly blocks: readonly Block[]
  /** Where its fitted channels lie along x. */
  readonly shaded: readonly AxisRange[]
  readonly field: string
}

/** The selected data of one set. */
interface PlottedSet<Block extends BlockRows> extends SelectedBlocks<Block> {
  /** What the names of its panels and colours start with. */
  readonly prefix: string
  fittedChannels(block: Block): readonly ChannelRange[]
  readonly warn: Warn
}

export function quantitiesOf({ xaxis, yaxis }: PlotmsChoices): [VisQuantity, VisQuantity] {
  const full = (name: PlotmsChoices['xaxis']): VisQuantity =>
    SHORT_NAMES[name as keyof typeof SHORT_NAMES] ?? (name as VisQuantity)
  return [full(xaxis), full(yaxis)]
}

export function refuseClashes(options: PlotmsChoices): void {
  const { avgbaseline, avgantenna, avgscan, avgfield, avgtime, coloraxis, iteraxis, transform, freqframe } = options
  const isSplitBy = (name: string): boolean => coloraxis === name || iteraxis === name
  const clashes: [boolean, string][] = [
    [avgbaseline && avgantenna, 'avgbaseline and avgantenna exclude each other. Give one.'],
    [(avgscan || avgfield) && avgtime === 0, "avgscan and avgfield need avgtime. Add avgtime: '1e8'."],
    [avgscan && isSplitBy('scan'), 'avgscan mixes the scans that coloraxis or iteraxis tells apart. Leave one out.'],
    [
      avgfield && isSplitBy('field'),
      'avgfield mixes the fields that coloraxis or iteraxis tells apart. Leave one out.',
    ],
    [
      (avgbaseline && isSplitBy('antenna1')) || ((avgbaseline || avgantenna) && isSplitBy('antenna2')),
      `coloraxis = '${coloraxis}' means nothing once baselines are averaged. With avgantenna, use 'antenna1'.`,
    ],
    [!transform && freqframe !== '', 'freqframe does nothing with transform: false. Leave one out.'],
  ]
  const clash = clashes.find(([isFound]) => isFound)
  if (clash) throw new ParameterError(`plotms: ${clash[1]}`)
}

const startOf = ({ times }: BlockRows): number =>
  times.reduce((first, time, at) => (at % 2 === 0 ? Math.min(first, time) : first), Infinity)

/** A bin never reaches across a gap in the selection. */
function channelBins(ranges: readonly ChannelRange[], width: number): number[][] {
  return ranges.flatMap(([first, last]) =>
    grouped(
      Array.from({ length: last - first + 1 }, (_, at) => first + at),
      (channel) => Math.floor((channel - first) / width),
    ),
  )
}

function restOf(warn: Warn, meta: VisMeta, { field, window }: BlockRows, options: PlotmsChoices): number {
  if (options.restfreq || !quantitiesOf(options).includes('velocity')) return options.restfreq
  const isOwn = (line: VisMeta['restFrequencies'][number]): boolean =>
    line.source === meta.fields[field].source && [window, -1].includes(line.window) && line.frequency > 0
  const listed = meta.restFrequencies.find(isOwn)?.frequency
  if (!listed) warn(`plotms: spw ${window} lists no rest frequency, so its middle is at zero velocity. Give restfreq.`)
  const { frequencies } = meta.windows[window]
  return listed ?? frequencies[frequencies.length >> 1]
}

function bandOf(
  warn: Warn,
  meta: VisMeta,
  block: BlockRows,
  bins: readonly number[][],
  options: PlotmsChoices,
): PlottedChannels {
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
    rest: restOf(warn, meta, block, options),
    veldef: options.veldef,
  }
}

function namingOf(by: PlotmsChoices['coloraxis'], prefix: string, meta: VisMeta, block: BlockRows): Naming {
  if (by === 'corr' || by === 'antenna1' || by === 'antenna2') return { by }
  if (by === 'field') return { name: meta.fields[block.field].name || `field ${block.field}` }
  return { name: by && `${prefix}${by} ${block[by === 'spw' ? 'window' : by]}` }
}

export function planGroups<Block extends BlockRows>(
  set: PlottedSet<Block>,
  options: PlotmsChoices,
): PlannedGroup<Block>[] {
  const { meta, windows, blocks, prefix, warn } = set
  const { avgchannel, avgtime, avgscan, avgfield, avgbaseline, avgantenna, scalar } = options
  const [x] = quantitiesOf(options)
  const baselines = avgbaseline ? 'all' : avgantenna ? 'antenna' : 'each'
  const keyOf = ({ window, polarization, observation, array, field, scan }: BlockRows): string =>
    [window, polarization, observation, array, avgfield || field, avgscan || scan].join()
  return grouped(blocks, keyOf).map((members): PlannedGroup<Block> => {
    const own = members.toSorted((a, b) => startOf(a) - startOf(b))
    const [first] = own
    const ranges = selectedChannels(windows, first.window)
    const bins = channelBins(ranges, avgchannel || 1)
    const [band, starts] = [bandOf(warn, meta, first, bins, options), own.map(startOf)]
    const fitted = isSpectral(x) ? set.fittedChannels(first) : []
    const isFitted = (at: number): boolean =>
      fitted.some(([from, to]) => band.channels[at] >= from && band.channels[at] <= to)
    const into = Int32Array.from(bins.flatMap((bin, at) => bin.map(() => at)))
    const isAveraged = avgchannel > 1 || avgtime > 0 || baselines !== 'each'
    const group: AveragedGroup = {
      starts,
      band,
      averaging: isAveraged ? { bins: into, seconds: avgtime, start: starts[0], baselines, scalar } : undefined,
      correlations: meta.polarizations[first.polarization],
      antennas: meta.antennas.map((_, id) => antennaName(meta.antennas, id)),
      panel: namingOf(options.iteraxis, prefix, meta, first),
      colour: namingOf(options.coloraxis, prefix, meta, first),
    }
    const shaded = fitted.length > 0 ? markedSpans(spectralValues(x, band, starts[0]), isFitted) : []
    return { group, blocks: own, shaded, field: meta.fields[first.field].name }
  })
}

export const panelsOf = ({ panel, correlations }: AveragedGroup): readonly string[] =>
  'name' in panel ? [panel.name] : correlations

export function shadedByPanel(planned: readonly PlannedGroup[]): Map<string, AxisRange[]> {
  const shaded = new Map<string, AxisRange[]>()
  // The scans of one window are fitted alike, so the first stands for them all.
  for (const [first] of grouped(
    planned,
    (one) => `${panelsOf(one.group)} ${one.field} ${one.group.band.frequencies[0]} ${one.shaded.length}`,
  )) {
    for (const panel of panelsOf(first.group)) shaded.set(panel, [...(shaded.get(panel) ?? []), ...first.shaded])
  }
  return shaded
}

export function titleOf(planned: readonly PlannedGroup[], options: PlotmsChoices): string {
  const fields = inOrder(planned.map(({ field }) => field))
  const { avgchannel, avgtime, avgscan, avgbaseline, avgantenna, scalar } = options
  const over = [
    avgchannel > 1 &&
      (planned.every(({ group }) => group.band.channels.length === 1) ? 'channels' : `${avgchannel} channels`),
    avgtime > 0 && (avgtime < 86_400 ? `${avgtime} s` : avgscan ? 'time' : 'each scan'),
    avgbaseline && 'baselines',
    avgantenna && "each antenna's baselines",
  ].filter(Boolean)
  const name = fields.length > 3 ? `${fields.length} fields` : fields.join(', ')
  return over.length === 0 ? name : `${name}: ${scalar ? 'scalar ' : ''}mean over ${over.join(' and ')}`
}
