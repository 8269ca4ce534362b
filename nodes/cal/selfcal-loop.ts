// The order of selfcal's rounds, which is found as they run.
import * as Effect from 'effect/Effect'
import type { Context } from '../../graph/core/task.ts'
import { defineTask } from '../../graph/define-task.ts'
import { decodeParameter } from '../../graph/parameters/parameters.ts'
import { type Interval, scaledSnr, shorteningIntervals } from '../../src/calibration/selfcal-intervals.ts'
import { type Figures, objectionToSolutions, objectionToSource } from '../../src/calibration/selfcal-verdict.ts'
import { ParameterError } from '../../src/errors.ts'
import { grouped } from '../../src/lists.ts'
import { type SelectedSet, selectedSets } from '../kit/blocks/observed.ts'
import { eachSet, rowSelectionParameters, type SelectionTexts } from '../kit/blocks/selection.ts'
import type { Vis } from '../kit/blocks/vis.ts'
import { commonAntennas } from '../look/antennas.ts'
import type { TcleanParameters } from '../tclean/parameters.ts'
import { tclean } from '../tclean/tclean.ts'
import { split } from '../vis/split.ts'
import type { CalTable } from './cal.ts'
import { forecastSelfcal } from './selfcal-forecast.ts'
import { maskedClean, measure, sidelobeThreshold } from './selfcal-imaging.ts'
import { parameters, refused, type Settings } from './selfcal-parameters.ts'
import { type Round, Rounds, type Trial } from './selfcal-rounds.ts'

export interface SelfcalReport {
  /** False if the data came back as they were. */
  readonly changed: boolean
  /** What was done, or why nothing was. */
  readonly reason: string
  readonly before: Figures
  /** Of the last round that was kept. */
  readonly after: Figures
  readonly rounds: readonly Round[]
}

export interface Outcome {
  readonly vis: Vis
  readonly tables: CalTable[]
  readonly spwmap: number[][]
  readonly interp: string[]
  readonly report: SelfcalReport
  /** The column of `vis` to image. */
  readonly datacolumn: string
  /** The rounds' own, for an image like theirs. */
  readonly sidelobethreshold: number
  readonly niter: number
  readonly nsigma: number
}

/** A round that raises the dynamic range by this factor has a much better model, which is worth solving against. */
const WORTH_REPEATING = 1.05
const MAX_REPEATS = 10
/** An interval is tried if its median solution is expected to clear `minsnr` by this factor. */
const SNR_MARGIN = 1.3
const REFERENCE_ANTENNAS = 5

function intervalsOf(sets: readonly SelectedSet[]): Interval[] {
  const scans = sets.flatMap(({ portions }) =>
    grouped(portions, (one) => `${one.observation} ${one.scan} ${one.field}`),
  )
  return shorteningIntervals(
    scans.map((blocks) => blocks.flatMap(({ times }) => [...times].filter((_, at) => at % 2 === 0))),
  )
}

/** Tries one kind of round again for as long as that pays. */
const repeat = Effect.fnUntraced(function* (rounds: Rounds, trial: Trial, rise: number) {
  for (let count = 0, last = rise; count < MAX_REPEATS && last > WORTH_REPEATING; count++) {
    const round = yield* rounds.attempt(trial)
    last = round.verdict === 'kept' ? round.rise : 1
  }
})

const choosePhases = Effect.fnUntraced(function* (
  rounds: Rounds,
  intervals: Interval[],
  settings: Settings,
  combine: string,
) {
  for (const [index, interval] of intervals.entries()) {
    const trial: Trial = { calmode: 'p', solint: interval.solint, combine }
    const round = yield* rounds.attempt(trial)
    if (round.verdict === 'kept') yield* repeat(rounds, trial, round.rise)
    if (objectionToSolutions(round, 'p', settings)) {
      // Too faint for a solution in each scan, it may still give one for each execution.
      const whole = { ...trial, combine: [combine, 'scan'].filter(Boolean).join() }
      if (index === 0 && !/scan/i.test(combine)) yield* rounds.attempt(whole)
      break
    }
    const next = intervals[index + 1]
    if (next && scaledSnr(round.snr, interval, next) < SNR_MARGIN * settings.minsnr) break
  }
})

const runRounds = Effect.fnUntraced(function* (rounds: Rounds, intervals: Interval[], settings: Settings) {
  const { solints, apsolints } = settings
  const combine = [settings.combine].flat().join()
  if (solints === 'auto') yield* choosePhases(rounds, intervals, settings, combine)
  else for (const solint of solints) yield* rounds.attempt({ calmode: 'p', solint, combine })

  if (apsolints !== 'auto') {
    for (const solint of apsolints) yield* rounds.attempt({ calmode: 'ap', solint, combine })
    return
  }
  // Amplitudes cannot be had where the phases of a whole scan could not.
  const [first] = rounds.rounds
  if (first?.solint === 'inf' && objectionToSolutions(first, 'p', settings)) return
  const trial: Trial = { calmode: 'ap', solint: 'inf', combine }
  const round = yield* rounds.attempt(trial)
  if (round.verdict === 'kept') yield* repeat(rounds, trial, round.rise)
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

const describe = ({ round, calmode, solint, combine, verdict, reason }: Round): string =>
  `selfcal: round ${round} (${calmode}, ${solint}${/scan/i.test(combine) ? ', across scans' : ''}) is ${verdict}: ${reason}.`

function reportOf(before: Figures, after: Figures, rounds: readonly Round[], objection?: string): SelfcalReport {
  const kept = rounds.filter(({ verdict }) => verdict === 'kept').length
  const whyNot =
    objection ?? (rounds.length > 0 ? `no round was kept; in the first, ${rounds[0].reason}` : 'no round was asked for')
  const reason =
    kept > 0
      ? `${kept} of ${rounds.length} rounds kept; the dynamic range goes from ${before.dynamicrange.toFixed(0)} to ${after.dynamicrange.toFixed(0)}`
      : `the data are unchanged, because ${whyNot}`
  return { changed: kept > 0, reason, before, after, rounds }
}

interface Input {
  readonly vis: Vis
  readonly imaging: TcleanParameters
}

export const loopTask = defineTask({
  name: 'selfcal',
  parameters,
  refused,
  delegates: true,
  forecast: forecastSelfcal,
  run: Effect.fnUntraced(function* (input: Input, settings: Settings, context: Context) {
    const { niter, nsigma, firstnsigma } = settings
    const vis = yield* withImagedData(input.vis, input.imaging, context)
    const { datacolumn = 'corrected', ...imaging } = input.imaging
    const { planes } = yield* context.need(tclean(vis, { ...imaging, startmodel: undefined }).summary)
    const plane = planes.reduce((best, { peakdirty }, index) => (peakdirty > planes[best].peakdirty ? index : best), 0)
    const sidelobethreshold = sidelobeThreshold(planes[plane].sidelobe)
    // The first image is cleaned as the rounds' are, so that they differ by their calibration alone.
    const clean = maskedClean(imaging, { niter, nsigma }, sidelobethreshold)
    const first = yield* measure(context, tclean(vis, clean), plane)

    const names = Object.keys(rowSelectionParameters).filter(
      (name) => name !== 'spw',
    ) as (keyof typeof rowSelectionParameters)[]
    const selection = Object.fromEntries(names.map((name) => [name, imaging[name]]))
    const objection = objectionToSource(first, settings)
    const refant =
      `${settings.refant}` || objection
        ? settings.refant
        : (yield* context.need(commonAntennas(vis, selection))).slice(0, REFERENCE_ANTENNAS).join()
    const { model } = tclean(vis, { ...clean, nsigma: firstnsigma })
    const rounds = new Rounds(
      { context, settings, vis, clean, plane, refant, first },
      { corrections: [], vis: input.vis, model, figures: first },
    )
    if (!objection) {
      const texts = Object.fromEntries(
        names.map((name) => [name, decodeParameter('selfcal', name, rowSelectionParameters[name], imaging[name])]),
      )
      yield* runRounds(rounds, intervalsOf(selectedSets(vis, 'selfcal', texts as SelectionTexts, context)), settings)
    }

    const { corrections, figures } = rounds.best
    const report = reportOf(first, figures, rounds.rounds, objection)
    for (const round of rounds.rounds) context.work.note(describe(round))
    context.work[report.changed ? 'note' : 'warn'](`selfcal: ${report.reason}.`)
    context.canonical(
      'applied',
      report.changed ? corrections.map(({ calmode, solint }) => `${calmode} ${solint}`) : 'nothing',
    )
    const outcome: Outcome = {
      vis: rounds.best.vis,
      tables: corrections.map(({ table }) => table),
      spwmap: corrections.map(({ spwmap }) => [...spwmap]),
      interp: corrections.map(({ interp }) => interp),
      datacolumn: report.changed ? 'corrected' : String(datacolumn),
      ...{ report, sidelobethreshold, niter, nsigma },
    }
    return outcome
  }),
})
