// The points of plotms, gathered into a series for each panel and colour.

import { ParameterError } from '../errors.ts'
import type { Chunk } from '../vis/chunk.ts'
import { givenRange } from './figure.ts'
import { SCATTER_BYTES, Scatter } from './scatter.ts'
import { Averager, type PlottedRows } from './vis-average.ts'
import type { PointSeries } from './vis-figure.ts'
import { type AveragedGroup, type Naming, panelsOf } from './vis-groups.ts'
import { pointMaker, type VisQuantity } from './vis-points.ts'

/** Of one unit of work. */
const MAX_SERIES = 128
/** Four sums in doubles, and then the means. */
const BYTES_PER_MEAN = 45

/** The means that are held at once and the number of series, with the bytes for each. */
export function seriesMemory(
  groups: readonly AveragedGroup[],
): Readonly<Record<'means' | 'series' | 'forMeans' | 'forSeries', number>> {
  const meansOf = ({ averaging, antennas: { length }, band, correlations }: AveragedGroup): number =>
    averaging
      ? { all: 1, antenna: length, each: (length * (length + 1)) / 2 }[averaging.baselines] *
        band.channels.length *
        correlations.length
      : 0
  const coloursOf = ({ colour, antennas, correlations }: AveragedGroup): readonly string[] =>
    'name' in colour ? [colour.name] : colour.by === 'corr' ? correlations : antennas
  const series = new Set(groups.flatMap(panelsOf)).size * new Set(groups.flatMap(coloursOf)).size
  const means = groups.reduce((largest, group) => Math.max(largest, meansOf(group)), 0)
  const [forMeans, forSeries] = [BYTES_PER_MEAN * means, SCATTER_BYTES * Math.min(series, MAX_SERIES)]
  return { means, series, forMeans, forSeries }
}

/** The left, right, bottom and top of what is drawn. */
export function boxOf(plotrange: readonly number[]): Float64Array {
  const ends = (axis: 0 | 1): number[] =>
    [...(givenRange(plotrange, axis) ?? [-Number.MAX_VALUE, Number.MAX_VALUE])].sort((a, b) => a - b)
  return Float64Array.of(...ends(0), ...ends(1))
}

function nameOf(naming: Naming, group: AveragedGroup, { details }: PlottedRows, row: number, hand: number): string {
  if ('name' in naming) return naming.name
  return naming.by === 'corr' ? group.correlations[hand] : group.antennas[details[naming.by][row]]
}

/** `read` shows one block's data to `take`. */
export function seriesOf<Source>(
  groups: readonly (AveragedGroup & { readonly sources: readonly Source[] })[],
  quantities: readonly [VisQuantity, VisQuantity],
  box: Float64Array,
  read: (source: Source, take: (chunk: Chunk) => void) => void,
): PointSeries[] {
  const found = new Map<string, Map<string, Scatter>>()
  let count = 0
  const scatterFor = (panel: string, colour: string): Scatter => {
    const known = found.get(panel)?.get(colour)
    if (known) return known
    if (++count > MAX_SERIES) {
      throw new ParameterError(`iteraxis and coloraxis make over ${MAX_SERIES} series. Select less, or leave one out.`)
    }
    found.set(panel, (found.get(panel) ?? new Map<string, Scatter>()).set(colour, new Scatter()))
    return scatterFor(panel, colour)
  }
  for (const group of groups) {
    const { sources, starts, averaging, panel, colour } = group
    const plot = pointMaker(...quantities, group.band, box, (rows, row, hand) =>
      scatterFor(nameOf(panel, group, rows, row, hand), nameOf(colour, group, rows, row, hand)),
    )
    const averager = averaging && new Averager(averaging, group.correlations)
    const take = averager ? averager.add.bind(averager) : plot
    try {
      for (const [at, source] of sources.entries()) {
        read(source, take)
        averager?.take(starts[at + 1] ?? Infinity, plot)
      }
    } finally {
      averager?.close()
    }
  }
  const series = [...found].flatMap(([panel, own]) =>
    [...own].map(([colour, scatter]) => ({ panel, colour, cloud: scatter.finish() })),
  )
  return series.filter(({ cloud }) => cloud.count > 0)
}
