import * as Effect from 'effect/Effect'
import type { Handle, Lazy } from '../../graph/core/handle.ts'
import type { Context } from '../../graph/core/task.ts'
import { defineTask } from '../../graph/define-task.ts'
import type { Written } from '../../graph/parameters/parameters.ts'
import { DataError } from '../../src/errors.ts'
import { grouped, sum } from '../../src/lists.ts'
import { givenRange, type Span } from '../../src/plots/figure.ts'
import { SCATTER_BYTES } from '../../src/plots/scatter.ts'
import { inOrder, visFigure } from '../../src/plots/vis-figure.ts'
import { prepareAll, readingMemory } from '../kit/blocks/pass.ts'
import { eachSet } from '../kit/blocks/selection.ts'
import { passForecast } from '../kit/blocks/size.ts'
import type { Vis } from '../kit/blocks/vis.ts'
import { PLOT_ROW, type Plot, plotOf, requireFewPanels } from './plot.ts'
import { type Options, parameters, quantitiesOf, refuseClashes, refused } from './plotms-parameters.ts'
import { type PlannedStrand, planStrands } from './plotms-plan.ts'
import { MAX_SERIES, type Strand, visPoints } from './stages.ts'

/** Every unit of work gives a grid for each of its series, so there are few. */
const MAX_UNITS = 16
/** Four sums in doubles, and then the means. */
const BYTES_PER_MEAN = 45

function plan(vis: Vis, options: Options, context: Context): PlannedStrand[] {
  refuseClashes(options)
  const strands = eachSet(vis, 'plotms', context).flatMap((place) => planStrands(context.work, place, options))
  requireFewPanels('plotms', new Set(strands.flatMap(panelsOf)).size, 'Select less, or choose another iteraxis.')
  return strands
}

const panelsOf = ({ panel, correlations }: Strand): readonly string[] => ('name' in panel ? [panel.name] : correlations)

/** Gives what one unit needs. */
function requireMemory(strands: readonly Strand[], context: Context): number {
  const meansOf = ({ averaging, antennas: { length }, band, correlations }: Strand): number =>
    averaging
      ? { all: 1, antenna: length, each: (length * (length + 1)) / 2 }[averaging.baselines] *
        band.channels.length *
        correlations.length
      : 0
  const coloursOf = ({ colour, antennas, correlations }: Strand): readonly string[] =>
    'name' in colour ? [colour.name] : colour.by === 'corr' ? correlations : antennas
  const series = new Set(strands.flatMap(panelsOf)).size * new Set(strands.flatMap(coloursOf)).size
  const means = strands.reduce((most, strand) => Math.max(most, meansOf(strand)), 0)
  const [forMeans, forSeries] = [BYTES_PER_MEAN * means, SCATTER_BYTES * Math.min(series, MAX_SERIES)]
  const bytes = readingMemory(strands.flatMap(({ sources }) => sources)) + forMeans + forSeries
  if (forMeans > forSeries) {
    const remedy = 'select fewer channels or antennas, or give avgchannel or avgbaseline'
    context.requireMemory(`plotms of ${means} means at a time (baselines x channels x correlations)`, bytes, remedy)
  } else context.requireMemory(`plotms of ${series} series (panels x colours)`, bytes, 'change iteraxis or coloraxis')
  return bytes
}

function boxOf(plotrange: readonly number[]): Float64Array {
  const ends = (axis: 0 | 1): number[] =>
    [...(givenRange(plotrange, axis) ?? [-Number.MAX_VALUE, Number.MAX_VALUE])].sort((a, b) => a - b)
  return Float64Array.of(...ends(0), ...ends(1))
}

function shadedByPanel(strands: readonly PlannedStrand[]): Map<string, Span[]> {
  const shaded = new Map<string, Span[]>()
  // The scans of one window are fitted alike, so the first stands for them all.
  for (const [strand] of grouped(
    strands,
    (one) => `${panelsOf(one)} ${one.field} ${one.band.frequencies[0]} ${one.shaded.length}`,
  )) {
    for (const panel of panelsOf(strand)) shaded.set(panel, [...(shaded.get(panel) ?? []), ...strand.shaded])
  }
  return shaded
}

function titleOf(strands: readonly PlannedStrand[], options: Options): string {
  const fields = inOrder(strands.map(({ field }) => field))
  const { avgchannel, avgtime, avgscan, avgbaseline, avgantenna, scalar } = options
  const over = [
    avgchannel > 1 && (strands.every(({ band }) => band.channels.length === 1) ? 'channels' : `${avgchannel} channels`),
    avgtime > 0 && (avgtime < 86_400 ? `${avgtime} s` : avgscan ? 'time' : 'each scan'),
    avgbaseline && 'baselines',
    avgantenna && "each antenna's baselines",
  ].filter(Boolean)
  const name = fields.length > 3 ? `${fields.length} fields` : fields.join(', ')
  return over.length === 0 ? name : `${name}: ${scalar ? 'scalar ' : ''}mean over ${over.join(' and ')}`
}

const task = defineTask({
  name: 'plotms',
  forecast: passForecast('plotms'),
  reportRow: PLOT_ROW,
  parameters,
  refused,
  describe(vis: Vis, options, context): undefined {
    requireMemory(plan(vis, options, context), context)
  },
  run: Effect.fnUntraced(function* (vis: Vis, options: Options, context: Context) {
    const planned = plan(vis, options, context)
    const memory = requireMemory(planned, context)
    const pinned = yield* prepareAll(
      context,
      planned.flatMap(({ sources }) => sources),
    )
    const perUnit = sum(planned.map(({ sources }) => sources.length)) / MAX_UNITS
    let taken = 0
    const placed = planned.map(({ shaded: _, field: __, ...strand }) => {
      const first = taken
      taken += strand.sources.length
      return { unit: Math.floor(first / perUnit), strand: { ...strand, sources: pinned.slice(first, taken) } }
    })
    const [quantities, box] = [quantitiesOf(options), boxOf(options.plotrange)]
    const units = grouped(placed, ({ unit }) => unit).map((own) => ({
      strands: own.map(({ strand }) => strand),
      quantities,
      box,
    }))
    const saved = yield* context.map(visPoints, units, { label: 'plotms', memory })
    const series = saved.flatMap((one) => context.work.load(one))
    if (series.length === 0) {
      return yield* Effect.fail(new DataError('plotms has no point to draw: all are flagged, or outside plotrange.'))
    }
    const frame = inOrder(planned.map(({ band }) => band.to)).join(' or ')
    const layout = { quantities, frame, plotrange: options.plotrange, columns: options.gridcols }
    return plotOf(
      context.work,
      visFigure(series, { ...layout, title: titleOf(planned, options), shaded: shadedByPanel(planned) }),
      options,
    )
  }),
})

/** Plots visibilities, or their uv coverage, with the parameters of CASA's plotms. Flagged data are left out. */
export function plotms(vis: Lazy<Vis>, options: Written<typeof parameters> = {}): Handle<Plot> {
  return task(vis, options)
}
