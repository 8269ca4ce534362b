// A fit to each spectrum alone is only described, and is made when its block is read. A pooled fit, over a longer solint
// or several windows, needs a pass over the data first.

import * as Effect from 'effect/Effect'
import * as Schema from 'effect/Schema'
import type { Handle, Lazy } from '../../graph/core/handle.ts'
import { contentHash } from '../../graph/core/keys.ts'
import type { Artifact, Saved, Work } from '../../graph/core/stage.ts'
import { defineStage } from '../../graph/core/stage.ts'
import type { Context } from '../../graph/core/task.ts'
import type { Decoded, Written } from '../../graph/parameters/parameters.ts'
import { parameter, parsed } from '../../graph/parameters/parameters.ts'
import { ParameterError } from '../../src/errors.ts'
import { floats, scoped, zeroed } from '../../src/kernels/heap.ts'
import { Slot } from '../../src/kernels/slot.ts'
import { grouped } from '../../src/lists.ts'
import { parseQuantity } from '../../src/units/quantity.ts'
import type { ChannelRange } from '../../src/vis/chunk.ts'
import { BLOCKS_IN_BATCH, batchesOf, poolingGroups } from '../../src/vis/contsub/batches.ts'
import type { FitChoice } from '../../src/vis/contsub/choice.ts'
import {
  channelsByText,
  channelsOfFitspw,
  choicesByField,
  extrapolatedWindows,
  formatFitChannels,
  isFitted,
  listIds,
} from '../../src/vis/contsub/choice.ts'
import { contDatChannels } from '../../src/vis/contsub/cont-dat-channels.ts'
import type { ContsubSummary, FitCounts } from '../../src/vis/contsub/counts.ts'
import { addCounts, countFits, summariseFits } from '../../src/vis/contsub/counts.ts'
import type { FitBasis, Fits } from '../../src/vis/contsub/fit.ts'
import { applyFit, fitBases, fitContinuum, HIGHEST_ORDER } from '../../src/vis/contsub/fit.ts'
import type { Fitspec } from '../../src/vis/contsub/fitspec.ts'
import { isByField, parseFitspec } from '../../src/vis/contsub/fitspec.ts'
import type { Intervals } from '../../src/vis/contsub/intervals.ts'
import type { Solutions } from '../../src/vis/contsub/pool.ts'
import { fitPooled, spreadSolutions } from '../../src/vis/contsub/pool.ts'
import { renumber, withUsedStates } from '../../src/vis/renumber.ts'
import { isContDat, orContDat } from '../kit/blocks/cont-dat-schema.ts'
import type { BlockInput } from '../kit/blocks/pass.ts'
import { blockStage, prepareAll, readingMemory } from '../kit/blocks/pass.ts'
import type { Selected, SetInTask } from '../kit/blocks/selection.ts'
import { chooseColumn, narrowed, renumberBlocks, resolveTerm, select, selectionText } from '../kit/blocks/selection.ts'
import { readBlock, readDetails, whileUnchanged } from '../kit/blocks/source.ts'
import { blockView } from '../kit/blocks/view.ts'
import type { Block, BlockSource, LoadedSet, ViewSource, Vis, VisSet } from '../kit/blocks/vis.ts'
import { savedSet } from '../kit/blocks/vis.ts'
import { publicTask } from '../kit/registry.ts'
import { choice, Flag, only, wholeNumber } from '../kit/schemas.ts'
import { defineVisTask, visEntry } from '../kit/vis-task.ts'

const FitspecSchema = parsed('text, or fits by field', Schema.Unknown as Schema.Codec<unknown, Fitspec>, parseFitspec)

/** As in CASA, a number alone is in seconds, 0 is 'int' and a negative one is 'inf'. */
const Solint = parsed(
  "'int', 'inf' or a time such as '30s'",
  Schema.Union([Schema.String, Schema.Number]),
  (value): 'int' | 'inf' | number => {
    const word = String(value).trim().toLowerCase()
    if (word === 'int' || word === '') return 'int'
    if (word === 'inf' || word === 'infinity') return 'inf'
    const seconds = parseQuantity(value, ['time'], 's').value
    return seconds > 0 ? seconds : seconds < 0 ? 'inf' : 'int'
  },
  (value) => (typeof value === 'number' ? `${value}s` : value),
)

const Combine = parsed(
  "'', 'spw', 'scan' or 'spw,scan'",
  Schema.Union([Schema.String, Schema.Array(Schema.String)]),
  (value) => {
    const words = String(value)
      .toLowerCase()
      .split(/[\s,;]+/)
    if (words.some((word) => !['', 'none', 'spw', 'scan'].includes(word))) {
      throw new Error("It must be '', 'spw', 'scan' or 'spw,scan'.")
    }
    return ['spw', 'scan'].filter((word) => words.includes(word)).join()
  },
)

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

interface SolveInput extends Omit<Pooled, 'solutions'> {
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
  memory: ({ correlations, order, members, $maxRows }: SolveInput) =>
    readingMemory(members.map(({ source }) => source)) +
    BLOCKS_IN_BATCH * $maxRows * 4 * (order + 3) * (order + 4) * correlations,
  run: ({ band, correlations, order, intervals, members }: SolveInput, work): Saved<Solutions> =>
    scoped(() => {
      const bases = basesOf(work, band, order)
      const sources = members.map(({ source }) => source)
      return whileUnchanged(work, sources, () => {
        const readers = members.map(({ source, window }) => ({
          basis: bases[window],
          details: () => readDetails(work, source),
          read: () => readBlock(work, source),
        }))
        return work.save(fitPooled(readers, intervals, correlations, order))
      })
    }),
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

function refuseMixed({ fitspw, excludechans, solint, combine }: ContsubSettings): void {
  const older = { fitspw: fitspw !== '', excludechans, solint: solint !== 'int', combine: combine !== '' }
  const name = Object.entries(older).find(([, isGiven]) => isGiven)?.[0]
  if (!name) return
  throw new ParameterError(
    `uvcontsub: ${name} belongs to CASA's older task and fitspec to its newer one. Give the line-free channels as fitspw alone, or leave ${name} out.`,
  )
}

function sourceReader(
  work: Work,
  place: SetInTask,
  { datacolumn, fitspec }: ContsubSettings,
): (block: Block) => BlockSource {
  const { columns, $name } = place.set
  const isNewer = fitspec !== null
  if (isNewer && !datacolumn && columns.includes('data') && columns.includes('corrected')) {
    throw new ParameterError(
      `uvcontsub: with fitspec, give datacolumn = 'corrected' or 'data'. ${$name} has both, and CASA's newer task reads DATA where its older one reads CORRECTED_DATA.`,
    )
  }
  const column = chooseColumn(work, place, datacolumn || 'corrected')
  // The newer task weighs DATA by SIGMA, as split does.
  return ({ sources }) => ((isNewer && column === 'data' && sources.raw) || sources[column]) as BlockSource
}

function chooseFits(
  place: SetInTask,
  set: LoadedSet,
  wanted: ReadonlySet<number>,
  settings: ContsubSettings,
): FitChoice[] {
  const { fitspec, fitspw, excludechans, combine, fitorder: order } = settings
  if (isByField(fitspec)) {
    return resolveTerm(place, 'fitspec', JSON.stringify(fitspec), () => choicesByField(set, fitspec, order))
  }
  if (fitspec !== null) {
    const found = resolveTerm(place, 'fitspec', fitspec, (text) => channelsByText(text, set))
    place.canonical('fitspec', formatFitChannels(set, found) || '*')
    return found.map((channels) => ({ channels, order }))
  }
  const found = resolveTerm(place, 'fitspw', isContDat(fitspw) ? 'cont.dat' : fitspw, (text) => {
    const listed = isContDat(fitspw) ? contDatChannels(fitspw, set.meta, set.blocks) : channelsByText(text, set)
    const excludes = excludechans && text !== ''
    return channelsOfFitspw(set, listed, { excludes, isCombined: combine.includes('spw'), wanted })
  })
  place.canonical('fitspw', formatFitChannels(set, found))
  place.canonical('excludechans', '')
  return found.map((channels) => ({ channels, order }))
}

function checkChoices(work: Work, { set }: SetInTask, blocks: readonly Block[], choices: readonly FitChoice[]): void {
  const highest = choices.reduce((max, { order, channels }) => (channels.length ? Math.max(max, order) : max), 0)
  if (highest > 1) {
    work.warn(
      `uvcontsub: fitorder = ${highest} can absorb line emission, and swing wildly away from the fitted channels. Check that 0 or 1 will not do.`,
    )
  }
  const omitted = blocks.filter((_, index) => choices[index].channels.length === 0 && !choices[index].isExempt)
  if (omitted.length === 0) return
  const [windows, fields] = (['window', 'field'] as const).map((id) => listIds(omitted.map((block) => block[id])))
  throw new ParameterError(
    `uvcontsub: fitspec has no channels for spw ${windows} of field ${fields} of ${set.$name}, where the continuum would stay unsubtracted. ` +
      "Add them, leave those data out with spw or field, or give 'NONE' for a field that is to stay as it is.",
  )
}

/** What is to be done to one set, from its metadata alone. */
function planSet(work: Work, place: SetInTask, options: ContsubSettings): ContsubPlan {
  const { fitspec, combine } = options
  if (fitspec !== null) refuseMixed(options)
  const selected = select(work, place, options)
  const sourceOf = sourceReader(work, place, options)
  const { meta } = selected
  const isCombined = combine.includes('spw')
  const wanted = new Set(selected.windows.map(({ window }) => window))
  const fields = new Set(selected.blocks.map(({ field }) => field))
  const beside = isCombined ? select(work, { ...place, canonical() {} }, { ...options, spw: '' }).blocks : []
  const blocks = [...selected.blocks, ...beside.filter(({ window, field }) => !wanted.has(window) && fields.has(field))]
  const choices = chooseFits(place, { meta, blocks }, wanted, options)
  const saved: Saved<Float64Array>[] = []
  const all = blocks.map((block, index): FittedBlock => {
    const { channels, order } = choices[index]
    saved[block.window] ??= work.save(meta.windows[block.window].frequencies)
    return { block, source: sourceOf(block), fit: { channels, order, frequencies: saved[block.window] } }
  })
  const count = selected.blocks.length
  // Among combined windows, one without channels takes the others' fit.
  checkChoices(work, place, blocks, isCombined ? choices.map((choice) => ({ ...choice, isExempt: true })) : choices)
  const stretched = extrapolatedWindows(selected, all, isCombined)
  if (stretched.length > 0) {
    work.warn(
      `uvcontsub extrapolates the continuum in spw ${listIds(stretched)} of ${place.set.$name}, ` +
        'well past the fitted channels. Fit channels on both sides, or give out fewer with spw.',
    )
  }
  return { place, selected, parts: all.slice(0, count), others: all.slice(count).filter(isFitted) }
}

/** The plan with each block's solutions found. */
const poolFits = Effect.fnUntraced(function* (context: Context, plan: ContsubPlan, options: ContsubSettings) {
  const { solint, combine, fitorder: order } = options
  if (solint === 'int' && !combine.includes('spw')) return plan
  const { meta } = plan.selected
  // By window, so that the sums do not depend on which windows are given out.
  const all = [...plan.parts, ...plan.others].sort((a, b) => a.block.window - b.block.window)
  const fitted = all.filter(isFitted)
  const sources = fitted.map(({ source }) => source)
  const preparedOf = new Map((yield* prepareAll(context, sources)).map((source, index) => [fitted[index], source]))
  const $maxRows = fitted.reduce((max, { block }) => Math.max(max, block.rows), 0)

  const inputs: SolveInput[] = []
  const shares = new Map<FittedBlock, { band: FitChannels[]; correlations: number; batches: number[] }>()
  for (const group of poolingGroups(all, meta, combine)) {
    const correlations = meta.polarizations[group[0].block.polarization].length
    const alike = grouped(group.filter(isFitted), ({ fit }) => contentHash(fit))
    const placeOf = new Map(alike.flatMap((parts, window) => parts.map((part) => [part, window] as const)))
    // With nothing to fit, any band will do: there are no solutions, so every spectrum is flagged.
    const band = alike.map(([{ fit }]): FitChannels => ({ channels: fit.channels, frequencies: fit.frequencies }))
    if (band.length === 0) band.push({ channels: [[0, 0]], frequencies: group[0].fit.frequencies })
    for (const part of group) shares.set(part, { band, correlations, batches: [] })
    for (const { intervals, parts } of batchesOf(group, solint === 'int' ? 0 : solint === 'inf' ? Infinity : solint)) {
      const members = parts.flatMap((part) => {
        const [source, window] = [preparedOf.get(part), placeOf.get(part)]
        return source && window !== undefined ? [{ source, window }] : []
      })
      if (members.length === 0) continue
      for (const part of parts) shares.get(part)?.batches.push(inputs.length)
      inputs.push({ band, correlations, order, intervals, members, $maxRows })
    }
  }

  const solved = yield* context.map(solveIntervals, inputs, { label: 'continuum' })
  const parts = plan.parts.map((part): FittedBlock => {
    const { batches, ...share } = shares.get(part) as NonNullable<ReturnType<typeof shares.get>>
    return { ...part, fit: { ...part.fit, pooled: { ...share, solutions: batches.map((batch) => solved[batch]) } } }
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
  const subtract = (places: SetInTask[], options: ContsubSettings, context: Context) =>
    Effect.map(
      solvedPlans(places, options, context),
      (plans): Vis => ({
        sets: plans.map((plan) => subtractedSet(context.work, plan, side, options)),
      }),
    )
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
export const uvcontsub = publicTask(
  entry,
  (vis: Lazy<Vis>, options: Written<typeof entry.parameters> = {}): ContsubResult => {
    const { solint = 'int', combine = '' } = options ?? {}
    // Any other spelling, or a handle, goes to the task that can do both.
    const kind = solint === 'int' && (combine === '' || combine === 'none' || combine === 'scan') ? 'plain' : 'pooled'
    return lineTasks[kind](vis, options, {
      continuum: continuumTasks[kind](vis, options),
      summary: summaryTask(vis, options),
    })
  },
)
