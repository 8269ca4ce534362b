import { scaledSnr, type TrialInterval } from './selfcal-intervals.ts'
import { type ImageQuality, objectionToSolutions, type SelfcalLimits, type SolutionQuality } from './selfcal-verdict.ts'

/** What a round tries. */
export interface Trial {
  readonly calmode: 'p' | 'ap'
  readonly solint: string
  readonly combine: string
}

/** A round whose solutions were turned down has no image, and so no figures of one. */
export interface Round extends Trial, SolutionQuality, Partial<ImageQuality> {
  /** From 1. */
  readonly round: number
  readonly verdict: 'kept' | 'rejected'
  readonly reason: string
}

export interface SelfcalReport {
  /** False if the data came back as they were. */
  readonly changed: boolean
  /** What was done, or why nothing was. */
  readonly reason: string
  readonly before: ImageQuality
  /** Of the last round that was kept. */
  readonly after: ImageQuality
  readonly rounds: readonly Round[]
}

interface RoundChoices extends SelfcalLimits {
  readonly solints: 'auto' | readonly string[]
  readonly apsolints: 'auto' | readonly string[]
  readonly combine: string
  readonly minsnr: number
}

/** `rise` is the factor by which the round raised the dynamic range. */
type RoundResult = Round & { readonly rise: number }

/** It yields each round to try, and is told how that went. */
type Schedule<Value = void> = Generator<Trial, Value, RoundResult>

/** A round that raises the dynamic range by this factor has a much better model, which is worth solving against. */
const WORTH_REPEATING = 1.05
const MAX_REPEATS = 10
/** An interval is tried if its median solution is expected to clear `minsnr` by this factor. */
const SNR_MARGIN = 1.3

/** Tries a round, and tries it again for as long as that pays. It gives the first try's result. */
function* repeated(trial: Trial): Schedule<RoundResult> {
  const first = yield trial
  let last = first
  for (let count = 0; count < MAX_REPEATS && last.verdict === 'kept' && last.rise > WORTH_REPEATING; count++) {
    last = yield trial
  }
  return first
}

/** Ever shorter intervals, until the solutions fail or are expected to. It gives the first round. */
function* automaticPhases(intervals: readonly TrialInterval[], choices: RoundChoices): Schedule<Round | undefined> {
  const { combine } = choices
  let first: Round | undefined
  for (const [index, interval] of intervals.entries()) {
    const trial: Trial = { calmode: 'p', solint: interval.solint, combine }
    const round = yield* repeated(trial)
    first ??= round
    if (objectionToSolutions(round, 'p', choices)) {
      // A source too faint for a solution in each scan may still give one for each execution.
      if (index === 0 && !/scan/i.test(combine)) yield { ...trial, combine: [combine, 'scan'].filter(Boolean).join() }
      break
    }
    const next = intervals[index + 1]
    if (next && scaledSnr(round.snr, interval, next) < SNR_MARGIN * choices.minsnr) break
  }
  return first
}

/** The rounds in phase, and then those in amplitude and phase. */
export function* scheduleRounds(intervals: readonly TrialInterval[], choices: RoundChoices): Schedule {
  const { solints, apsolints, combine } = choices
  let first: Round | undefined
  if (solints === 'auto') first = yield* automaticPhases(intervals, choices)
  else {
    for (const solint of solints) {
      const round = yield { calmode: 'p', solint, combine }
      first ??= round
    }
  }
  if (apsolints !== 'auto') {
    for (const solint of apsolints) yield { calmode: 'ap', solint, combine }
    return
  }
  // Amplitudes cannot be had where the phases of a whole scan could not.
  if (first?.solint === 'inf' && objectionToSolutions(first, 'p', choices)) return
  yield* repeated({ calmode: 'ap', solint: 'inf', combine })
}

/** The record of a round. `image` is absent if its solutions were turned down, and `best` is the image to beat. */
export function roundOf(
  round: number,
  trial: Trial,
  solved: SolutionQuality,
  best: ImageQuality,
  image?: ImageQuality,
  objection?: string,
): Round {
  const rise = `the dynamic range goes from ${best.dynamicrange.toFixed(0)} to ${image?.dynamicrange.toFixed(0)}`
  return { round, ...trial, ...solved, ...image, verdict: objection ? 'rejected' : 'kept', reason: objection ?? rise }
}

export const describeRound = ({ round, calmode, solint, combine, verdict, reason }: Round): string =>
  `selfcal: round ${round} (${calmode}, ${solint}${/scan/i.test(combine) ? ', across scans' : ''}) is ${verdict}: ${reason}.`

export function selfcalReport(
  before: ImageQuality,
  after: ImageQuality,
  rounds: readonly Round[],
  objection?: string,
): SelfcalReport {
  const kept = rounds.filter(({ verdict }) => verdict === 'kept').length
  const whyNot =
    objection ?? (rounds.length > 0 ? `no round was kept; in the first, ${rounds[0].reason}` : 'no round was asked for')
  const reason =
    kept > 0
      ? `${kept} of ${rounds.length} rounds kept; the dynamic range goes from ${before.dynamicrange.toFixed(0)} to ${after.dynamicrange.toFixed(0)}`
      : `the data are unchanged, because ${whyNot}`
  return { changed: kept > 0, reason, before, after, rounds }
}

/** The rounds whose tables were applied, in their order: the last that was kept in phase, and then in amplitude. */
export const appliedRounds = ({ rounds }: SelfcalReport): Round[] =>
  ['p', 'ap'].flatMap((mode) => rounds.findLast(({ calmode, verdict }) => calmode === mode && verdict === 'kept') ?? [])
