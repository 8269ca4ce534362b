// A fit to each spectrum alone is only described, and is made when its block is read. A pooled fit, over a longer solint
// or several windows, needs a pass over the data first.

import * as Effect from 'effect/Effect'
import * as Schema from 'effect/Schema'
import type { Handle } from '../../graph/core/handle.ts'
import { contentHash } from '../../graph/core/keys.ts'
import type { Artifact, Saved, Work } from '../../graph/core/stage.ts'
import type { Context } from '../../graph/core/task.ts'
import { type Decoded, parsed } from '../../graph/parameters/parameters.ts'
import { TextOrNumber } from '../../graph/parameters/schemas.ts'
import { floats, zeroed } from '../../src/kernels/heap.ts'
import { Slot } from '../../src/kernels/slot.ts'
import type { ChannelRange } from '../../src/vis/chunk.ts'
import { batchBytes, type FitPool, layOutPools } from '../../src/vis/contsub/batches.ts'
import { isFitted } from '../../src/vis/contsub/choice.ts'
import {
  addCounts,
  type ContsubSummary,
  countFits,
  type FitCounts,
  summariseFits,
} from '../../src/vis/contsub/counts.ts'
import { applyFit, type FitBasis, type Fits, fitBases, fitContinuum, HIGHEST_ORDER } from '../../src/vis/contsub/fit.ts'
import { type Fitspec, parseFitspec } from '../../src/vis/contsub/fitspec.ts'
import { type Intervals, parseFitBoundaries, parseSolint } from '../../src/vis/contsub/intervals.ts'
import { chooseFits, columnToFit, refuseMixed } from '../../src/vis/contsub/plan.ts'
import { fitPooled, type Solutions, spreadSolutions } from '../../src/vis/contsub/pool.ts'
import { renumber, withUsedStates } from '../../src/vis/renumber.ts'
import { selectedChannels } from '../../src/vis/selection/window.ts'
import { orContDat } from '../kit/blocks/cont-dat-schema.ts'
import { prepareAll, readingMemory } from '../kit/blocks/pass.ts'
import {
  chooseColumn,
  narrowed,
  renumberBlocks,
  resolverOf,
  type Selected,
  type SetInTask,
  select,
  selectionText,
  Words,
} from '../kit/blocks/selection.ts'
import { readBlock, readDetails, readingBlocks, whileUnchanged } from '../kit/blocks/source.ts'
import { type Block, type BlockSource, savedSet, type ViewSource, type Vis, type VisSet } from '../kit/blocks/vis.ts'
import {
  type BlockInput,
  blockStage,
  blockView,
  choice,
  defineStage,
  Flag,
  only,
  parameter,
  wholeNumber,
} from '../kit/index.ts'
import { defineVisTask, publicVisTask, visEntry } from '../kit/vis-task.ts'

const FitspecSchema = parsed('text, or fits by field', Schema.Unknown as Schema.Codec<unknown, Fitspec>, parseFitspec)

const Solint = parsed("'int', 'inf' or a time such as '30s'", TextOrNumber, parseSolint, (value) =>
  typeof value === 'number' ? `${value}s` : value,
)
const Combine = parsed("'', 'spw', 'scan' or 'spw,scan'", Words, parseFitBoundaries)

const entry = visEntry({
  name: 'uvcontsub',
  parameters: {
    /** The line-free channels of each window, by its id in the input (`'0:0~80;160~239'`), or a cont.dat. Default: all. */
    fitspw: parameter(orContDat(selectionText('spw', '0:0~80;160~239')), ''),
    /** Whether `fitspw` lists the channels to leave out of the fit instead. Default: false. */
    excludechans: parameter(Flag, false),
    /** In place of `fitspw`, as in CASA's newer task: text, or fits by field and window. Ids are then kept. */
    fitspec: parameter(FitspecSchema, null),
    /** The order of the polynomial. Default: 0. */
    fitorder: parameter(wholeNumber(0, HIGHEST_ORDER), 0),
    /** The column to fit. Default: CORRECTED_DATA, or DATA if there is none. With `fitspec`, it must be given if there are both. */
    datacolumn: parameter(choice(['', 'corrected', 'data', 'model']), ''),
    /** The time that one fit holds for: `'int'`, `'inf'` (a scan), or a time, in seconds if it has no unit. Default: `'int'`. */
    solint: parameter(Solint, 'int'),
    /** The boundaries that a fit may cross: `'spw'`, `'scan'` or both. Default: none. */
    combine: parameter(Combine, ''),
    /** Whether the result also holds the fit, as its model column. Default: false. */
    writemodel: parameter(Flag, false),
    /** Either value will do: both stand for the same least squares. */
    fitmethod: only(['gsl', 'casacore'], "It must be 'gsl' or 'casacore', which give the same fit."),
    /** Either value will do: the fit is always there as `.continuum`, and costs nothing until it is used. */
    want_cont: only([false, true], 'It must be true or false.'),
  },
})

type ContsubSettings = Decoded<typeof entry.parameters>

/** The channels of one window that a continuum fit uses. */
interface FitChannels {
  readonly channels: readonly ChannelRange[]
  /** The channel centres, in Hz. */
  readonly frequencies: Saved<Float64Array>
}

/** Solutions that were found from many blocks, and the windows that they were fitted to. */
interface Pooled {
  readonly band: readonly FitChannels[]
  readonly correlations: number
  readonly solutions: readonly Saved<Solutions>[]
}

/** How one block's continuum is found: from its own spectra, unless it is `pooled`. */
interface FitSpec extends FitChannels {
  readonly order: number
  readonly pooled?: Pooled
}

interface Fitted {
  readonly coefficients: Artifact
  readonly counts: FitCounts
}

const basesOf = (work: Work, band: readonly FitChannels[], order: number): FitBasis[] =>
  fitBases(
    band.map(({ frequencies, channels }) => ({ frequencies: work.load(frequencies), channels })),
    order,
  )

const lastBasis = new Slot<FitBasis>()

function basisOf(work: Work, { frequencies, channels, order, pooled }: FitSpec): FitBasis {
  // A window with no channels leaves the band's basis as it is, and receives its values.
  const band = pooled ? [{ frequencies, channels: [] }, ...pooled.band] : [{ frequencies, channels }]
  return lastBasis.get(contentHash([band, order]), () => basesOf(work, band, order)[0])
}

const keepFits = (work: Work, fits: Fits, order: number): Fitted => ({
  coefficients: work.keep(fits.coefficients),
  counts: countFits(fits, order),
})

const fitBlock = blockStage({
  name: 'contsub',
  version: 1,
  reportRow: 'contsub',
  run: (chunk, { fit }: BlockInput & { fit: FitSpec }, work) =>
    keepFits(work, fitContinuum(chunk, basisOf(work, fit)), fit.order),
})

interface PooledFitInput extends Omit<Pooled, 'solutions'> {
  readonly order: number
  readonly intervals: Intervals
  /** `window` is a place in `band`. */
  readonly members: readonly { readonly source: BlockSource; readonly window: number }[]
  /** The rows of the largest block, for the stage's memory. */
  readonly $maxRows: number
}

/** Solves for some consecutive intervals. */
const solveIntervals = defineStage({
  name: 'contsub.solve',
  version: 1,
  reportRow: 'contsub',
  memory: ({ correlations, order, members, $maxRows }: PooledFitInput) =>
    readingMemory(members.map(({ source }) => source)) + batchBytes($maxRows, correlations, order),
  run({ band, correlations, order, intervals, members }: PooledFitInput, work): Saved<Solutions> {
    const sources = members.map(({ source }) => source)
    return readingBlocks(work, sources, () => {
      const bases = basesOf(work, band, order)
      const readers = members.map(({ source, window }) => ({
        basis: bases[window],
        details: () => readDetails(work, source),
        read: () => readBlock(work, source),
      }))
      return work.save(fitPooled(readers, intervals, correlations, order))
    })
  },
})

/** Gives each spectrum of a block the pooled solution for its time. */
const spreadFits = defineStage({
  name: 'contsub.spread',
  version: 1,
  run({ source, fit }: { source: BlockSource; fit: FitSpec }, work): Fitted {
    const { solutions, correlations } = fit.pooled as Pooled
    const details = whileUnchanged(work, [source], () => readDetails(work, source))
    const all = solutions.map((saved) => work.load(saved))
    return keepFits(work, spreadSolutions(all, details, correlations, basisOf(work, fit).terms), fit.order)
  },
})

type ContsubSide = 'line' | 'continuum'

/** The data minus their continuum fit, or the fit itself. */
const continuumView = blockView<{ part: ContsubSide; fit: FitSpec }, Fitted>({
  name: 'continuum',
  version: 1,
  weights: 'kept',
  fittedChannels: ({ fit }) => fit.channels,
  prepare: ([source], { fit }, work) => work.call(fit.pooled ? spreadFits : fitBlock, { source, fit }),
  change: (chunk, { part, fit }, work, { coefficients }) =>
    applyFit(chunk, basisOf(work, fit), work.readInto(coefficients, floats(coefficients.size / 4)), part),
  report(uses, work) {
    const distinct = new Map(uses.map(({ of, spec, made }) => [contentHash([of, spec.fit]), made.counts]))
    const { fitted, lowered, flagged } = addCounts([...distinct.values()])
    work.note(
      `uvcontsub fitted ${fitted} spectra, ${lowered} of them at a lower order, and flagged ${flagged} that had no channel to fit.`,
    )
  },
})

/** The continuum of data that are left unsubtracted. */
const noContinuumView = blockView<null>({
  name: 'continuum.none',
  version: 1,
  weights: 'kept',
  change: (chunk) => ({ ...chunk, data: zeroed(floats(chunk.data.length)) }),
})

/** A block's data and its fit. With no channels and nothing pooled, it is left unsubtracted. */
interface FittedBlock {
  readonly block: Block
  readonly source: BlockSource
  readonly fit: FitSpec
}

interface ContsubPlan {
  readonly place: SetInTask
  readonly selected: Selected
  /** One for each selected block, in their order. */
  readonly parts: readonly FittedBlock[]
  /** Blocks of other windows, which are fitted but not given out. */
  readonly others: readonly FittedBlock[]
}

/** What is to be done to one set, from its metadata alone. */
function planSet(work: Work, place: SetInTask, options: ContsubSettings): ContsubPlan {
  const { $name: name, columns } = place.set
  const isNewer = options.fitspec !== null
  if (isNewer) refuseMixed(options)
  const selected = select(work, place, options)
  const column = chooseColumn(work, place, columnToFit(name, columns, options.datacolumn, isNewer))
  // CASA's newer task weighs DATA by SIGMA, as split does.
  const sourceOf = ({ sources }: Block) =>
    ((isNewer && column === 'data' && sources.raw) || sources[column]) as BlockSource
  const { meta, windows, blocks } = selected
  const fields = new Set(blocks.map(({ field }) => field))
  // A fit across windows also takes the channels of those that are not selected.
  const beside = options.combine.includes('spw')
    ? select(work, { ...place, canonical() {} }, { ...options, spw: '' })
    : undefined
  const isOther = ({ window, field }: Block): boolean =>
    fields.has(field) && selectedChannels(windows, window).length === 0
  const others = beside?.blocks.filter(isOther) ?? []
  const set = { ...selected, name, resolve: resolverOf(place), canonical: place.canonical, warn: work.warn.bind(work) }
  const choices = chooseFits(set, others, options)
  const saved: Saved<Float64Array>[] = []
  const all = [...blocks, ...others].map((block, index): FittedBlock => {
    const { channels, order } = choices[index]
    saved[block.window] ??= work.save(meta.windows[block.window].frequencies)
    return { block, source: sourceOf(block), fit: { channels, order, frequencies: saved[block.window] } }
  })
  return { place, selected, parts: all.slice(0, blocks.length), others: all.slice(blocks.length).filter(isFitted) }
}

/** The plan with each block's solutions found. */
const poolFits = Effect.fnUntraced(function* (context: Context, plan: ContsubPlan, options: ContsubSettings) {
  const { solint, combine, fitorder: order } = options
  if (solint === 'int' && !combine.includes('spw')) return plan
  const all = [...plan.parts, ...plan.others]
  const { fitted, batches, pools } = layOutPools(all, plan.selected.meta, options, ({ fit }) => contentHash(fit))
  const sources = fitted.map(({ source }) => source)
  const prepared = yield* prepareAll(context, sources)
  const $maxRows = fitted.reduce((max, { block }) => Math.max(max, block.rows), 0)
  const inputs = batches.map(({ members, ...batch }): PooledFitInput => {
    return {
      ...batch,
      order,
      $maxRows,
      members: members.map(({ part, window }) => ({ source: prepared[part], window })),
    }
  })
  const solved = yield* context.map(solveIntervals, inputs, { label: 'continuum' })
  const parts = plan.parts.map((part): FittedBlock => {
    const { batches, ...pool } = pools.get(part) as FitPool<FitChannels>
    return { ...part, fit: { ...part.fit, pooled: { ...pool, solutions: batches.map((batch) => solved[batch]) } } }
  })
  return { ...plan, parts }
})

const hasFit = (part: FittedBlock): boolean => isFitted(part) || part.fit.pooled !== undefined

function sideOf(part: FittedBlock, side: ContsubSide): BlockSource {
  if (hasFit(part)) return continuumView(part.source, { part: side, fit: part.fit })
  return side === 'line' ? part.source : noContinuumView(part.source, null)
}

function subtractedSet(
  work: Work,
  { place, selected, parts }: ContsubPlan,
  side: ContsubSide,
  options: ContsubSettings,
): VisSet {
  const hasModel = options.writemodel && side === 'line'
  const blocks = parts.map((part) => ({
    ...part.block,
    sources: { data: sideOf(part, side), ...(hasModel && { model: sideOf(part, 'continuum') }) },
  }))
  const { meta, fields, windows } = selected
  // CASA's older task numbers fields, windows and states from 0, and its newer one keeps their ids.
  const set =
    options.fitspec === null
      ? withUsedStates({ meta: renumber(meta, fields, windows), blocks: renumberBlocks({ ...selected, blocks }) })
      : narrowed({ ...selected, blocks })
  return { ...savedSet(work, place.set, set), columns: hasModel ? ['data', 'model'] : ['data'], isSplit: true }
}

const solvedPlans = (places: SetInTask[], options: ContsubSettings, context: Context) => {
  const plans = places.map((place) => planSet(context.work, place, options))
  return Effect.forEach(plans, (plan) => poolFits(context, plan, options))
}

const shaping = (): string[] => ['fitorder']

function sideTasks(side: ContsubSide) {
  const [name, label] = [`uvcontsub.${side}`, side === 'line' ? 'uvcontsub' : 'uvcontsub.continuum']
  const subtract = Effect.fnUntraced(function* (places: SetInTask[], options: ContsubSettings, context: Context) {
    const plans = yield* solvedPlans(places, options, context)
    return { sets: plans.map((plan) => subtractedSet(context.work, plan, side, options)) } as Vis
  })
  const check = (places: SetInTask[], options: ContsubSettings, { work }: Context): undefined => {
    for (const place of places) planSet(work, place, options)
  }
  return {
    plain: defineVisTask(entry, { name, label, shaping, describe: subtract }),
    pooled: defineVisTask(entry, { name: `${name}.pooled`, label, shaping, describe: check, run: subtract }),
  }
}

const lineTasks = sideTasks('line')
const continuumTasks = sideTasks('continuum')

const summaryTask = defineVisTask(entry, {
  name: 'uvcontsub.summary',
  label: 'uvcontsub.summary',
  shaping,
  run: Effect.fnUntraced(function* (places: SetInTask[], options: ContsubSettings, context: Context) {
    const plans = yield* solvedPlans(places, options, context)
    const all = plans.flatMap(({ parts }, file) => parts.filter(hasFit).map((part) => ({ file, ...part })))
    const sources = all.map((part) => sideOf(part, 'line'))
    const prepared = (yield* prepareAll(context, sources)) as ViewSource[]
    return summariseFits(
      all.map(({ file, block, fit }, index) => {
        const { counts } = prepared[index].made as Fitted
        return { file, field: block.field, spw: block.window, fitorder: fit.order, ...counts }
      }),
    )
  }),
})

type ContsubResult = Handle<Vis> & {
  /** The fit, as visibilities. */
  readonly continuum: Handle<Vis>
  /** Counts of the spectra that were fitted, lowered in order and flagged. */
  readonly summary: Handle<ContsubSummary>
}

/**
 * Fits a polynomial to the line-free channels of each spectrum and subtracts it, as CASA's `uvcontsub_old` does, or
 * with `fitspec` its newer `uvcontsub`. It gives the line visibilities; their `.continuum` is the fit, and their
 * `.summary` counts the spectra.
 */
export const uvcontsub = publicVisTask(entry, (vis, options): ContsubResult => {
  const { solint = 'int', combine = '' } = options ?? {}
  // Any other spelling, or a handle, goes to the task that can do both.
  const kind = solint === 'int' && (combine === '' || combine === 'none' || combine === 'scan') ? 'plain' : 'pooled'
  return lineTasks[kind](vis, options, {
    continuum: continuumTasks[kind](vis, options),
    summary: summaryTask(vis, options),
  })
})
