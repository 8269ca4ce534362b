// From fitted gains to a table's solutions, with an account of those that failed.
import { grouped, middleOfSorted } from '../lists.ts'
import { normalised, referenceOrder, referFlexibly, referStrictly, steadiestAntenna } from './reference.ts'
import { ABSENT, FITTED, FLAGGED, type RawSolution } from './solve-interval.ts'
import { type GainTable, handsOf, type Solution } from './table.ts'

/** What a solution is filed under. */
export type SolutionIds = Pick<Solution, 'window' | 'field' | 'scan' | 'observation'>

export interface FinishOptions {
  readonly minsnr: number
  /** In order of preference. With none, the steadiest antenna is taken. */
  readonly refant: readonly number[]
  readonly refantmode: 'flex' | 'strict'
  readonly norm: 'mean' | 'median' | null
}

export interface Counts {
  readonly expected: number
  readonly attempted: number
  readonly succeeded: number
}

/** A solution is the gain of one antenna and hand in one interval. */
export interface SolveCounts {
  /** The solutions of antennas that have rows in their interval. */
  readonly expected: number
  /** Those with unflagged data, where the model is not zero. */
  readonly attempted: number
  /** Those that passed `minblperant` and `minsnr`. */
  readonly succeeded: number
  /** Why the others that were attempted failed. */
  readonly failed: { readonly minblperant: number; readonly minsnr: number; readonly refant: number }
  /** As CASA's log counts: whole intervals, of which one succeeds if any antenna does. */
  readonly intervals: Counts
  /** The share of those attempted that lie in intervals which the table leaves out, since no antenna could be solved. */
  readonly unsolved: number
  /** Of all that were fitted, whether or not they passed `minsnr`. It is 0 if none was. */
  readonly medianSnr: number
  /** The antennas that phases were referred to, by name, with the most used first. */
  readonly refants: readonly { readonly name: string; readonly intervals: number }[]
}

function refer(series: readonly Solution[], order: readonly number[], hands: number, finish: FinishOptions) {
  const referred =
    finish.refantmode === 'strict'
      ? series.map((solution) => referStrictly(solution, order[0], hands))
      : referFlexibly(series, order, hands)
  return finish.norm ? normalised(referred, finish.norm) : referred
}

function countGood(solutions: readonly Solution[]): number {
  let good = 0
  for (const { flags } of solutions) for (const flag of flags) good += 1 - flag
  return good
}

export function finishSolutions(
  raw: readonly RawSolution[],
  labels: readonly SolutionIds[],
  { type, antennas }: Pick<GainTable, 'type' | 'antennas'>,
  finish: FinishOptions,
): { solutions: Solution[]; counts: SolveCounts } {
  const hands = handsOf(type)
  const inOrder = (a: Solution, b: Solution): number => a.time - b.time || a.window - b.window
  const all = raw.map(({ fates, ...rest }, index): Solution => {
    const flags = fates.map((fate, at) => (fate === FITTED && rest.snr[at] > finish.minsnr ? 0 : 1))
    return { ...labels[index], ...rest, interval: 0, reference: -1, flags }
  })
  // CASA files nothing for an interval that could not be solved, so applycal interpolates across it. A window with no
  // other keeps its flagged ones: its data must not pass for calibrated.
  const isSolved = raw.map(({ fates }) => fates.includes(FITTED))
  const solvedWindows = new Set(labels.filter((_, index) => isSolved[index]).map(({ window }) => window))
  const isFiled = labels.map(({ window }, index) => isSolved[index] || !solvedWindows.has(window))
  const judged = all.filter((_, index) => isFiled[index]).sort(inOrder)
  const wanted = finish.refant.length > 0 ? finish.refant : [steadiestAntenna(judged, antennas.length, hands)]
  const order = referenceOrder(wanted, antennas)
  const seriesOf = (window: number): Solution[] => judged.filter((solution) => solution.window === window)
  const solutions = [...new Set(labels.map(({ window }) => window))]
    .flatMap((window) => refer(seriesOf(window), order, hands, finish))
    .sort(inOrder)

  let [expected, attempted, unfiled] = [0, 0, 0]
  const snrs = new Float32Array(raw.length * antennas.length * hands)
  let fitted = 0
  for (const [index, { fates, snr }] of raw.entries()) {
    fates.forEach((fate, at) => {
      if (fate > ABSENT) expected++
      if (fate > FLAGGED) attempted++
      if (fate > FLAGGED && !isFiled[index]) unfiled++
      if (fate === FITTED) snrs[fitted++] = snr[at]
    })
  }
  const [strong, succeeded] = [countGood(judged), countGood(solutions)]
  const good = solutions.filter(({ flags }) => flags.includes(0))
  const names = good.filter(({ reference }) => reference >= 0).map(({ reference }) => antennas[reference].name)
  const uses = grouped(names, (name) => name).map((same) => ({ name: same[0], intervals: same.length }))
  const counts = {
    expected,
    attempted,
    succeeded,
    failed: { minblperant: attempted - fitted, minsnr: fitted - strong, refant: strong - succeeded },
    intervals: {
      expected: raw.length,
      attempted: raw.filter(({ fates }) => fates.some((fate) => fate > FLAGGED)).length,
      succeeded: good.length,
    },
    unsolved: unfiled / Math.max(1, attempted),
    medianSnr: middleOfSorted(snrs.subarray(0, fitted).sort()),
    refants: uses.sort((a, b) => b.intervals - a.intervals),
  }
  return { solutions, counts }
}
