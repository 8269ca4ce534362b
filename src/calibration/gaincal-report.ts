import type { Log } from '../warn.ts'
import type { SolveCounts } from './finish.ts'

export interface GaincalSummary extends SolveCounts {
  /** The share, from 0 to 1, of the selected unflagged data that applycal would flag with its default, 'linear'. */
  readonly flagged: number
  /** The same with `interp: 'nearest'`. */
  readonly flaggedNearest: number
  /** With `combine: 'spw'`, the `spwmap` to apply the table with. Otherwise it is empty. */
  readonly spwmap: readonly number[]
}

/** The share of lost data that calls for a warning. */
const HEAVY_LOSS = 0.2

const percent = (share: number): string => `${(100 * share).toFixed(share > 0 && share < 0.001 ? 3 : 1)} %`

function remedyFor({ attempted, failed }: GaincalSummary): string {
  const commonest = Math.max(failed.minblperant, failed.minsnr, failed.refant)
  if (attempted === 0)
    return 'All the selected data are flagged, or the model is zero there: check that the clean found something.'
  if (commonest === 0)
    return "Antennas without data in one interval cost their neighbours in time: apply it with interp: 'nearest', or with 'perobs' or 'perscan'."
  if (commonest === failed.minblperant) return 'Most had too few baselines: select more, or lower minblperant.'
  if (commonest === failed.refant)
    return "The reference antenna had no solution: choose another, or refantmode: 'flex'."
  return "Most were too noisy: try a longer solint, combine: 'spw', gaintype: 'T' or a better model."
}

/** `refant` is the name of the first choice, if the user gave one. */
export function reportSolutions(log: Log, name: string, summary: GaincalSummary, refant?: string): void {
  const { expected, attempted, succeeded, medianSnr, flagged, refants, spwmap } = summary
  const snr = medianSnr.toFixed(medianSnr < 100 ? 1 : 0)
  const map = spwmap.length > 0 ? ` Its spwmap is [${spwmap.join(', ')}].` : ''
  log.note(
    `${name}: ${expected} solutions expected, ${attempted} attempted, ${succeeded} succeeded; median SNR ${snr}. ` +
      `Applying them would flag ${percent(flagged)} of the data.${map}`,
  )
  if (succeeded === 0) log.warn(`${name}: no solution succeeded. ${remedyFor(summary)}`)
  else if (flagged > HEAVY_LOSS) log.warn(`${name} would flag ${percent(flagged)} of the data. ${remedyFor(summary)}`)
  if (summary.unsolved > HEAVY_LOSS) {
    log.warn(
      `${name}: ${percent(summary.unsolved)} of the solutions lie in intervals that could not be solved, and applycal ` +
        'will interpolate across those. Try a longer solint, or lower minblperant.',
    )
  }
  if (refant !== undefined && refants.some((used) => used.name !== refant)) {
    const listed = refants.slice(0, 4).map((used) => `${used.name} in ${used.intervals}`)
    log.note(
      `${name}: the reference antenna was ${listed.join(', ')}${refants.length > 4 ? ' and others' : ''} of ${summary.intervals.succeeded} intervals.`,
    )
  }
}
