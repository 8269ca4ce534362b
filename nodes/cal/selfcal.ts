// selfcal solves, applies, images and judges, round after round. Each step is a task of its own, and is cached as one.

import * as Effect from 'effect/Effect'
import * as Schema from 'effect/Schema'
import { GraphError, RunError } from '../../graph/core/errors.ts'
import { type Handle, isHandle, type Lazy, results } from '../../graph/core/handle.ts'
import { isRecord } from '../../graph/core/keys.ts'
import type { Context } from '../../graph/core/task.ts'
import { defineTask } from '../../graph/define-task.ts'
import type { Forecaster } from '../../graph/memory/forecaster.ts'
import { decodeParameter, parameter, type Written } from '../../graph/parameters/parameters.ts'
import { publicTask } from '../../graph/registry.ts'
import { shorteningIntervals, stampsByScan } from '../../src/calibration/selfcal-intervals.ts'
import {
  describeRound,
  type Round,
  roundOf,
  type SelfcalReport,
  scheduleRounds,
  selfcalReport,
  type Trial,
} from '../../src/calibration/selfcal-rounds.ts'
import {
  type ImageQuality,
  imageQuality,
  measureSolutions,
  objectionToAmplitudes,
  objectionToImage,
  objectionToSolutions,
  objectionToSource,
  sidelobeThreshold,
} from '../../src/calibration/selfcal-verdict.ts'
import { DataError, ParameterError } from '../../src/errors.ts'
import { imstat } from '../image/imstat.ts'
import { selectedSets } from '../kit/blocks/observed.ts'
import { eachSet, rowSelectionParameters } from '../kit/blocks/selection.ts'
import { blocksMemory, sizeAhead } from '../kit/blocks/size.ts'
import type { Vis } from '../kit/blocks/vis.ts'
import type { Image } from '../kit/planes/image.ts'
import { requirePlanes } from '../kit/planes/memory.ts'
import { commonAntennas } from '../look/common-antennas.ts'
import { forecastCleaning, forecastGridding, forecastImage } from '../tclean/forecast.ts'
import { type TcleanParameters, parameters as tcleanParameters } from '../tclean/parameters.ts'
import { type Cube, tclean } from '../tclean/tclean.ts'
import { split } from '../vis/split.ts'
import { applycal } from './applycal.ts'
import type { CalTable } from './cal-table.ts'
import { forecastSolving } from './forecast.ts'
import { gaincal } from './gaincal.ts'
import { gaincalParameters } from './gaincal-parameters.ts'
import { predictionMemory } from './model-image.ts'
import { parameters, refused, type SelfcalOptions } from './selfcal-parameters.ts'

const REFERENCE_ANTENNAS = 5

/** A table, and how applycal must read it. */
interface Correction {
  readonly calmode: Trial['calmode']
  readonly solint: string
  readonly table: CalTable
  readonly spwmap: readonly number[]
  readonly interp: string
}

/** Calibrated data, with their image's model and figures. */
interface Calibrated {
  readonly corrections: readonly Correction[]
  readonly vis: Vis
  readonly model: Cube['model'] | Image
  readonly figures: ImageQuality
}

/** What all the rounds share. */
interface RoundSetup {
  readonly context: Context
  readonly settings: SelfcalOptions
  /** Its DATA are what is calibrated. */
  readonly vis: Vis
  readonly clean: TcleanParameters
  /** The brightest plane, whose beam is measured. */
  readonly plane: number
}

export interface SelfcalOutcome {
  readonly vis: Vis
  readonly tables: CalTable[]
  readonly spwmap: number[][]
  readonly interp: string[]
  readonly report: SelfcalReport
  /** The column of `vis` to image. */
  readonly datacolumn: string
  /** The rounds' settings, so that the last image can be made like theirs. */
  readonly sidelobethreshold: number
  readonly niter: number
  readonly nsigma: number
}

/** tclean's parameters, with a depth where `imaging` has none, and an automatic mask unless it says how to mask. */
function maskedClean(
  imaging: TcleanParameters,
  depth: Pick<TcleanParameters, 'niter' | 'nsigma'>,
  sidelobethreshold: Lazy<number>,
): TcleanParameters {
  const given = Object.fromEntries(Object.entries(imaging).filter(([, value]) => value !== undefined && value !== ''))
  const masking = given.usemask || given.mask ? {} : { usemask: 'auto-multithresh' }
  const settings = masking.usemask && !given.automask ? { sidelobethreshold, minbeamfrac: 0.1, fastnoise: false } : {}
  return { ...depth, ...masking, ...settings, ...given }
}

/** Tells one of the cleans along the way from the last, which has the user's name. */
const named = (clean: TcleanParameters, step: string): TcleanParameters => ({
  ...clean,
  name: `${clean.name || 'selfcal'}, ${step}`,
})

/** Of a cube, the beam is that of `plane`. */
const measure = Effect.fnUntraced(function* (context: Context, clean: Cube, plane: number) {
  const [{ modelflux, planes }, peak, deviation] = yield* Effect.all(
    [
      context.need(clean.summary),
      context.need(imstat(clean.image).max),
      context.need(imstat(clean.residual).medabsdevmed),
    ],
    { concurrency: 'unbounded' },
  )
  const { beam } = planes[plane]
  if (!beam) throw new DataError('selfcal: there are no unflagged data to image. Check the selection in imaging.')
  return imageQuality(peak, deviation, modelflux, beam)
})

const tablesOf = (corrections: readonly Correction[]) => ({
  gaintable: corrections.map(({ table }) => table),
  spwmap: corrections.map(({ spwmap }) => [...spwmap]),
  interp: corrections.map(({ interp }) => interp),
})

/** How many quantities have been solved for: 0 for none, 1 for phases, and 2 for phases and amplitudes. */
const quantitiesIn = (corrections: readonly Correction[]): number =>
  Math.max(0, ...corrections.map(({ calmode }) => calmode.length))

/** The rows that are imaged. Solutions hold for every baseline and channel of them. */
function rowsOf({ field, scan, intent, timerange, observation, array }: TcleanParameters) {
  return { field, scan, intent, timerange, observation, array }
}

/** Phases are solved from the original data, so that no round's errors pass on; amplitudes after the best phases. */
const solve = Effect.fnUntraced(function* (
  { context, settings, vis, clean }: RoundSetup,
  refant: SelfcalOptions['refant'],
  best: Calibrated,
  trial: Trial,
) {
  const { calmode, solint, combine } = trial
  const { gaintype, minsnr, minblperant } = settings
  const before = best.corrections.filter((one) => calmode === 'ap' && one.calmode === 'p')
  const selection = {
    ...rowsOf(clean),
    spw: clean.spw,
    antenna: clean.antenna,
    uvrange: settings.uvrange || clean.uvrange,
  }
  const solnorm = calmode === 'ap' && settings.solnorm
  const rule = { ...trial, gaintype, refant, minsnr, minblperant, solnorm }
  const solving = gaincal(vis, { ...selection, ...tablesOf(before), ...rule, model: best.model })
  const table = yield* context.need(solving)
  const summary = yield* context.need(solving.summary)
  const gains = context.work.load(table.gains)
  const interp = settings.interp || (/scan/i.test(combine) ? 'linearperobs' : 'linearperscan')
  const corrections = [...before, { calmode, solint, table, spwmap: gains.spwmap ?? [], interp }]
  return { corrections, solved: measureSolutions(gains, summary, solint, interp) }
})

const applyAndImage = Effect.fnUntraced(function* (
  { context, settings, vis, clean, plane }: RoundSetup,
  corrections: Correction[],
  round: number,
) {
  const { calwt, applymode } = settings
  const applied = yield* context.need(applycal(vis, { ...rowsOf(clean), ...tablesOf(corrections), calwt, applymode }))
  const cleaned = tclean(applied, named(clean, `round ${round}`))
  return { corrections, vis: applied, model: cleaned.model, figures: yield* measure(context, cleaned, plane) }
})

const runRounds = Effect.fnUntraced(function* (setup: RoundSetup, start: Calibrated) {
  const { context, settings, vis, clean } = setup
  const selection = { ...rowsOf(clean), antenna: clean.antenna, uvrange: clean.uvrange }
  const refant = `${settings.refant}`
    ? settings.refant
    : (yield* context.need(commonAntennas(vis, selection))).slice(0, REFERENCE_ANTENNAS).join()
  const texts = Object.entries(selection).map(([name, given]) => [
    name,
    decodeParameter('selfcal', name, rowSelectionParameters[name as keyof typeof selection], given),
  ])
  const sets = selectedSets(vis, 'selfcal', Object.fromEntries(texts), context)
  const intervals = shorteningIntervals(sets.flatMap(({ portions }) => stampsByScan(portions)))
  const schedule = scheduleRounds(intervals, { ...settings, combine: [settings.combine].flat().join() })
  const rounds: Round[] = []
  const first = start.figures
  // `phased` is the best image with no amplitudes applied.
  let [best, phased] = [start, first]
  for (let next = schedule.next(); !next.done; ) {
    const trial = next.value
    const { corrections, solved } = yield* solve(setup, refant, best, trial)
    let objection = objectionToSolutions(solved, trial.calmode, settings)
    const made = objection ? undefined : yield* applyAndImage(setup, corrections, rounds.length + 1)
    if (made) {
      const newlySolved = quantitiesIn(corrections) - quantitiesIn(best.corrections)
      objection = objectionToImage(made.figures, { first, best: best.figures }, solved, newlySolved, settings)
      if (trial.calmode === 'ap') objection ??= objectionToAmplitudes(made.figures, phased, settings)
    }
    const round = roundOf(rounds.length + 1, trial, solved, best.figures, made?.figures, objection)
    rounds.push(round)
    next = schedule.next({ ...round, rise: (made ?? best).figures.dynamicrange / best.figures.dynamicrange })
    if (objection || !made) continue
    best = made
    if (trial.calmode === 'p') phased = made.figures
  }
  return { best, rounds }
})

/** gaincal and applycal start from DATA, so whatever tclean would read must be there. */
const withImagedData = Effect.fnUntraced(function* (vis: Vis, imaging: TcleanParameters, context: Context) {
  const [{ set }, ...others] = eachSet(vis, 'selfcal', context)
  if (others.length > 0) {
    throw new ParameterError(`selfcal takes one set, but was given ${others.length + 1} files. Join them with concat.`)
  }
  if (!set.columns.includes('corrected')) return vis
  const datacolumn = String(imaging.datacolumn).trim().toLowerCase() === 'data' ? 'data' : 'corrected'
  return yield* context.need(split(vis, { datacolumn }))
})

/** selfcal declares its cleans and solutions only as it runs, so it says beforehand what they will need. */
function forecastSelfcal(settings: Partial<SelfcalOptions>, forecaster: Forecaster, input: unknown): void {
  const { solints = 'auto', apsolints = 'auto', gaintype, combine } = settings
  const imaging = forecaster.decode(tcleanParameters, (input as { imaging: unknown }).imaging)
  forecastGridding(imaging, forecaster)
  forecastCleaning({ ...imaging, niter: undefined }, forecaster)
  const geometry = forecastImage(imaging)?.header.geometry
  if (geometry) requirePlanes(forecaster, "selfcal's model", geometry, predictionMemory(geometry))
  const rounds = [
    ...(solints === 'auto' ? ['inf', 'int', 'int'] : solints),
    ...(apsolints === 'auto' ? ['inf'] : apsolints),
  ]
  for (const solint of new Set(rounds)) {
    forecastSolving(forecaster.decode(gaincalParameters, { solint, gaintype, combine }), forecaster, 'selfcal')
  }
  if (rounds.length <= 2) return
  const size = sizeAhead(forecaster)
  const what = `selfcal of ${size.blocks} blocks of rows, in more than two rounds,`
  // Each round's blocks are held to the end. They take less than the input's, which leaves room for 'auto' to repeat rounds.
  forecaster.holdMemory('rounds', what, rounds.length * blocksMemory(size), 'give fewer solints and apsolints')
}

type LoopInput = { readonly vis: Vis; readonly imaging: TcleanParameters }

const loopTask = defineTask({
  name: 'selfcal',
  parameters,
  refused,
  delegates: true,
  forecast: forecastSelfcal,
  run: Effect.fnUntraced(function* (input: LoopInput, settings: SelfcalOptions, context: Context) {
    const { niter, nsigma, firstnsigma } = settings
    const vis = yield* withImagedData(input.vis, input.imaging, context)
    const { datacolumn = 'corrected', ...imaging } = input.imaging
    const { planes } = yield* context.need(tclean(vis, named({ ...imaging, startmodel: undefined }, 'dirty')).summary)
    const plane = planes.reduce((best, { peakdirty }, index) => (peakdirty > planes[best].peakdirty ? index : best), 0)
    const sidelobethreshold = sidelobeThreshold(planes[plane].sidelobe)
    // The first image is cleaned as the rounds' are, so that they differ by their calibration alone.
    const clean = maskedClean(imaging, { niter, nsigma }, sidelobethreshold)
    const first = yield* measure(context, tclean(vis, named(clean, 'before')), plane)
    const { model } = tclean(vis, named({ ...clean, nsigma: firstnsigma }, 'first model'))
    const start: Calibrated = { corrections: [], vis: input.vis, model, figures: first }
    const objection = objectionToSource(first, settings)
    const { best, rounds } = objection
      ? { best: start, rounds: [] }
      : yield* runRounds({ context, settings, vis, clean, plane }, start)

    const report = selfcalReport(first, best.figures, rounds, objection)
    for (const round of rounds) context.work.note(describeRound(round))
    context.work[report.changed ? 'note' : 'warn'](`selfcal: ${report.reason}.`)
    const applied = best.corrections.map(({ calmode, solint }) => `${calmode} ${solint}`)
    context.canonical('applied', report.changed ? applied : 'nothing')
    const { gaintable: tables, spwmap, interp } = tablesOf(best.corrections)
    const last = { datacolumn: report.changed ? 'corrected' : String(datacolumn), sidelobethreshold, niter, nsigma }
    return { vis: best.vis, tables, spwmap, interp, report, ...last } satisfies SelfcalOutcome
  }),
})

const partTask = defineTask({
  name: 'selfcal.part',
  internal: true,
  run: ({ outcome, name }: { outcome: SelfcalOutcome; name: keyof SelfcalOutcome }): unknown => outcome[name],
})

const tableTask = defineTask({
  name: 'selfcal.table',
  internal: true,
  run({ outcome: { tables, report }, index }: { outcome: SelfcalOutcome; index: number }): CalTable {
    if (index < tables.length) return tables[index]
    throw new RunError(
      `selfcal: there is no tables[${index}], as it applied ${tables.length === 0 ? 'no table' : 'one table'}: ${report.reason}.`,
    )
  },
})

export interface SelfcalParameters extends Written<typeof parameters> {
  /** tclean's parameters. Its `niter`, `threshold` and `nsigma` are those of the last image alone. */
  readonly imaging: TcleanParameters
}

export interface Selfcal {
  /** The calibrated visibilities, or those that were given if no round was kept. */
  readonly vis: Handle<Vis>
  /** Their restored image. */
  readonly image: Cube['image']
  /** Everything else of that clean, such as `.pbcor`. */
  readonly clean: Cube
  /** Those that were applied, phases first: none, one or two. */
  readonly tables: Handle<CalTable[]> & Readonly<Record<0 | 1, Handle<CalTable>>>
  /** The `spwmap` to give applycal with those tables. */
  readonly spwmap: Handle<number[][]>
  /** The `interp` to give applycal with those tables. */
  readonly interp: Handle<string[]>
  /** Each round's figures, and why it was kept or not. */
  readonly report: Handle<SelfcalReport>
}

const imagingParameter = {
  /** tclean's parameters. Its `niter`, `threshold` and `nsigma` are those of the last image alone. Required. */
  imaging: parameter(Schema.Unknown.annotate({ description: "an object of tclean's parameters" })),
}

/** Self-calibrates unaided: rounds in phase at ever shorter intervals, then amplitude, each kept only if it helps. */
export const selfcal = publicTask(
  { name: 'selfcal', inputs: ['vis'], parameters: { ...imagingParameter, ...parameters }, refused },
  (vis: Lazy<Vis>, options: SelfcalParameters): Selfcal => {
    const { imaging, ...settings } = { ...options }
    if (!isRecord(imaging as unknown) || isHandle(imaging as unknown)) {
      throw new GraphError(
        "selfcal needs imaging, one object of tclean's parameters: selfcal(vis, { imaging: { imsize: 320, cell: '0.1arcsec' } }).",
      )
    }
    // The depth is the last image's alone: a round's model must be as deep as that round's noise allows.
    const { niter: _, threshold: __, nsigma: ___, ...shared } = imaging
    const outcome = loopTask({ vis, imaging: shared as never }, settings)
    const part = <Name extends keyof SelfcalOutcome, Parts extends object>(name: Name, parts?: Parts) =>
      partTask({ outcome, name }, {}, parts) as Handle<SelfcalOutcome[Name]> & Parts
    const calibrated = part('vis')
    const depth = { niter: part('niter'), nsigma: imaging.threshold === undefined ? part('nsigma') : 0 }
    const last = imaging.niter === undefined ? maskedClean(imaging, depth, part('sidelobethreshold')) : imaging
    const clean = tclean(calibrated, {
      ...last,
      datacolumn: imaging.datacolumn === undefined ? undefined : part('datacolumn'),
    })
    return results('selfcal', {
      vis: calibrated,
      image: clean.image,
      clean,
      tables: part('tables', { 0: tableTask({ outcome, index: 0 }), 1: tableTask({ outcome, index: 1 }) }),
      spwmap: part('spwmap'),
      interp: part('interp'),
      report: part('report'),
    })
  },
)
