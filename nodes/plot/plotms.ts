import * as Effect from 'effect/Effect'
import * as Schema from 'effect/Schema'
import { defineStage, type Saved, type Work } from '../../graph/core/stage.ts'
import type { Context } from '../../graph/core/task.ts'
import { type Decoded, parameter, parsed } from '../../graph/parameters/parameters.ts'
import { choice, Flag, only } from '../../graph/parameters/schemas.ts'
import { DataError, ParameterError } from '../../src/errors.ts'
import { scoped } from '../../src/kernels/heap.ts'
import { grouped } from '../../src/lists.ts'
import { requireFewPanels } from '../../src/plots/figure.ts'
import { inOrder, type PointSeries, visFigure } from '../../src/plots/vis-figure.ts'
import {
  type AveragedGroup,
  AXIS_NAMES,
  panelsOf,
  planGroups,
  quantitiesOf,
  refuseClashes,
  shadedByPanel,
  titleOf,
} from '../../src/plots/vis-groups.ts'
import { isSpectral, type VisQuantity } from '../../src/plots/vis-points.ts'
import { boxOf, seriesMemory, seriesOf } from '../../src/plots/vis-series.ts'
import { parseQuantity } from '../../src/units/quantity.ts'
import type { ChannelRange, Chunk } from '../../src/vis/chunk.ts'
import { isContDat } from '../../src/vis/contsub/cont-dat.ts'
import { contDatChannels } from '../../src/vis/contsub/cont-dat-channels.ts'
import type { VisMeta } from '../../src/vis/meta.ts'
import { selectWindows } from '../../src/vis/selection/window.ts'
import { prepareAll, readingMemory } from '../kit/blocks/pass.ts'
import {
  chooseColumn,
  eachSet,
  inChannels,
  refusedVisParameters,
  resolveTerm,
  type SetInTask,
  select,
  selectionParameters,
  spwOrContDat,
} from '../kit/blocks/selection.ts'
import { passForecast } from '../kit/blocks/size.ts'
import { readBlock, whileUnchanged } from '../kit/blocks/source.ts'
import { blockViewOf, isView } from '../kit/blocks/view.ts'
import type { Block, BlockSource, Vis } from '../kit/blocks/vis.ts'
import { canonicalQuantity } from '../kit/quantities.ts'
import { gridParameters, labelAndRangeParameters, plotTask } from './plot-task.ts'

const Term = Schema.Union([Schema.String, Schema.Number])

/** CASA takes these numbers as text, with '' for none. */
function amount(expected: string, read: (text: string) => number) {
  return parsed(expected, Term, (given): number => {
    const text = String(given).trim()
    const value = text === '' ? 0 : read(text)
    if (value >= 0 && value < Infinity) return value
    throw new Error(`It must be ${expected}.`)
  })
}

const Seconds = amount("a time, such as '60', '1e8' or '2min'", (text) => parseQuantity(text, ['time'], 's').value)
const Channels = amount("a whole number of channels, such as '8'", (text) =>
  Number.isInteger(Number(text)) ? Number(text) : -1,
)
const Rest = parsed(
  "a frequency, such as '230.538GHz'",
  Term,
  (given) => {
    if (String(given).trim() === '') return 0
    const { value } = parseQuantity(given, ['frequency'], 'MHz')
    if (value > 0) return value
    throw new Error("It must be above zero, like '230.538GHz'.")
  },
  (hertz) => (hertz ? canonicalQuantity(hertz, 'frequency') : ''),
)

const GROUPS = ['', 'spw', 'field', 'scan', 'observation', 'corr'] as const

const parameters = {
  /** `'time'` (the default), `'channel'`, `'frequency'`, `'velocity'`, `'uvdist'`, `'uvwave'`, `'u'`, or any of `yaxis`. */
  xaxis: parameter(choice(AXIS_NAMES), 'time'),
  /** `'amp'` (the default), `'phase'`, `'real'`, `'imag'`, `'wt'`, `'v'`, or any of `xaxis`. */
  yaxis: parameter(choice(AXIS_NAMES), 'amp'),
  /** The column to plot: `'data'` (the default), `'corrected'` or `'model'`. */
  ydatacolumn: parameter(choice(['data', 'corrected', 'model'], { residual: 'Plot the result of uvsub.' }), 'data'),
  selectdata: only([true], 'To plot everything, leave the selection out.'),
  ...selectionParameters,
  averagedata: only([true], 'To average nothing, leave the avg parameters out.'),
  /** How many channels to average. Default: none. */
  avgchannel: parameter(Channels, ''),
  /** How many seconds to average. Default: none. */
  avgtime: parameter(Seconds, ''),
  /** Whether `avgtime` reaches across scans. Default: false. */
  avgscan: parameter(Flag, false),
  /** Whether `avgtime` reaches across fields. Default: false. */
  avgfield: parameter(Flag, false),
  /** Whether to average all baselines together. Default: false. */
  avgbaseline: parameter(Flag, false),
  /** Whether to average the baselines of each antenna. Default: false. */
  avgantenna: parameter(Flag, false),
  avgspw: only([false], 'Join the windows first, with mstransform and combinespws.'),
  /** Whether to average amplitudes, and not complex values. Default: false. */
  scalar: parameter(Flag, false),
  /** With false, `freqframe` is refused. Default: true. */
  transform: parameter(Flag, true),
  /** The frame of frequencies and velocities. Default: `''`, the data's own. */
  freqframe: parameter(choice(['', 'LSRK', 'LSRD', 'BARY', 'GEO', 'TOPO']), ''),
  /** For velocities. A bare number is in MHz, as in CASA. Default: the file's, or else the middle of each window. */
  restfreq: parameter(Rest, ''),
  /** The definition of velocity: `'radio'` (the default) or `'optical'`. */
  veldef: parameter(choice(['radio', 'optical']), 'radio'),
  /** A colour for each `'spw'`, `'field'`, `'scan'`, `'observation'`, `'corr'`, `'antenna1'` or `'antenna2'`. Default: one. */
  coloraxis: parameter(choice([...GROUPS, 'antenna1', 'antenna2']), ''),
  /** A panel for each `'spw'`, `'field'`, `'scan'`, `'observation'` or `'corr'`. Default: one. */
  iteraxis: parameter(choice(GROUPS), ''),
  /** Channels to shade, written as for uvcontsub. Default: those that the data were fitted on, if uvcontsub made them. */
  fitspw: spwOrContDat,
  ...gridParameters,
  ...labelAndRangeParameters,
}
type PlotmsOptions = Decoded<typeof parameters>

interface SeriesInput {
  readonly strands: readonly (AveragedGroup & { readonly sources: readonly BlockSource[] })[]
  readonly quantities: readonly [VisQuantity, VisQuantity]
  readonly box: Float64Array
}

function memoryOf(groups: SeriesInput['strands']): number {
  const { forMeans, forSeries } = seriesMemory(groups)
  return readingMemory(groups.flatMap(({ sources }) => sources)) + forMeans + forSeries
}

const visPoints = defineStage({
  name: 'plotms.points',
  version: 2,
  reportRow: 'plotms',
  memory: ({ strands }: SeriesInput) => memoryOf(strands),
  run({ strands, quantities, box }, work): Saved<PointSeries[]> {
    const read = (source: BlockSource, take: (chunk: Chunk) => void): void =>
      scoped(() => whileUnchanged(work, [source], () => take(readBlock(work, source))))
    return work.save(seriesOf(strands, quantities, box, read))
  },
})

/** Units of work are kept few, since each gives a whole grid for each of its series. */
const MAX_UNITS = 16

/** The channels to shade: those of `fitspw`, or else those that uvcontsub fitted to make this source. */
function fittedChannels(
  place: SetInTask,
  meta: VisMeta,
  block: Block,
  source: BlockSource,
  { fitspw }: PlotmsOptions,
): readonly ChannelRange[] {
  if (fitspw === '') return (isView(source) && blockViewOf(source).fittedChannels?.(source.spec)) || []
  return resolveTerm(place, 'fitspw', isContDat(fitspw) ? 'cont.dat' : fitspw, (text) =>
    isContDat(fitspw)
      ? contDatChannels(fitspw, meta, [block])[0]
      : (selectWindows(text, meta).find(({ window }) => window === block.window)?.channels ?? []),
  )
}

function planSet(work: Work, place: SetInTask, options: PlotmsOptions) {
  const [x] = quantitiesOf(options)
  if (options.fitspw !== '' && !isSpectral(x)) {
    throw new ParameterError(
      `plotms: fitspw shades channels, and xaxis is '${x}'. Plot against channel, frequency or velocity.`,
    )
  }
  const { meta, windows, blocks } = select(work, place, options)
  const column = chooseColumn(work, place, options.ydatacolumn)
  const sourceOf = ({ sources }: Block): BlockSource => sources[column] as BlockSource
  const prefix = place.count > 1 ? `${place.set.$name}, ` : ''
  const fitted = (block: Block) => fittedChannels(place, meta, block, sourceOf(block), options)
  const set = { meta, windows, blocks, prefix, fittedChannels: fitted, warn: (text: string) => work.warn(text) }
  return planGroups(set, options).map((planned) => ({
    ...planned,
    sources: planned.blocks.map((block) => inChannels(set, block, sourceOf(block))),
  }))
}

function plan(vis: Vis, options: PlotmsOptions, context: Context): ReturnType<typeof planSet> {
  refuseClashes(options)
  const planned = eachSet(vis, 'plotms', context).flatMap((place) => planSet(context.work, place, options))
  const groups = planned.map(({ group, sources }) => ({ ...group, sources }))
  requireFewPanels('plotms', new Set(groups.flatMap(panelsOf)).size, 'Select less, or choose another iteraxis.')
  const [{ means, series, forMeans, forSeries }, bytes] = [seriesMemory(groups), memoryOf(groups)]
  if (forMeans > forSeries) {
    const remedy = 'select fewer channels or antennas, or give avgchannel or avgbaseline'
    context.requireMemory(`plotms of ${means} means at a time (baselines x channels x correlations)`, bytes, remedy)
  } else context.requireMemory(`plotms of ${series} series (panels x colours)`, bytes, 'change iteraxis or coloraxis')
  return planned
}

/** Plots visibilities, or their uv coverage, with the parameters of CASA's plotms. Flagged data are left out. */
export const plotms = plotTask({
  name: 'plotms',
  input: 'vis',
  parameters,
  refused: { ...refusedVisParameters, xdatacolumn: 'ydatacolumn serves both axes.' },
  forecast: passForecast('plotms'),
  check: (vis: Vis, options, context) => void plan(vis, options, context),
  figure: Effect.fnUntraced(function* (vis: Vis, options: PlotmsOptions, context: Context) {
    const planned = plan(vis, options, context)
    const all = planned.flatMap(({ sources }) => sources)
    const prepared = yield* prepareAll(context, all)
    const perUnit = all.length / MAX_UNITS
    let taken = 0
    const placed = planned.map(({ group, sources }) => {
      const first = taken
      taken += sources.length
      return { unit: Math.floor(first / perUnit), group: { ...group, sources: prepared.slice(first, taken) } }
    })
    const [quantities, box] = [quantitiesOf(options), boxOf(options.plotrange)]
    const units = grouped(placed, ({ unit }) => unit).map((own) => ({
      strands: own.map(({ group }) => group),
      quantities,
      box,
    }))
    const series = (yield* context.map(visPoints, units, { label: 'plotms' })).flatMap((one) => context.work.load(one))
    if (series.length === 0) {
      return yield* Effect.fail(new DataError('plotms has no point to draw: all are flagged, or outside plotrange.'))
    }
    const frame = inOrder(planned.map(({ group }) => group.band.to)).join(' or ')
    const layout = { quantities, frame, plotrange: options.plotrange, columns: options.gridcols }
    return visFigure(series, { ...layout, title: titleOf(planned, options), shaded: shadedByPanel(planned) })
  }),
})
