// The solution intervals that self-calibration tries, from the lengths of the scans.

import { grouped, median } from '../lists.ts'
import { type BlockRows, stampsOf } from '../vis/block-rows.ts'

export interface TrialInterval {
  /** As gaincal takes it. */
  readonly solint: string
  /** The integrations that it holds in a typical scan. */
  readonly integrations: number
}

/** Each interval is about this many times shorter than the last. */
const SHORTENING = 3

/** Averaging can leave the baselines of one integration with stamps a few milliseconds apart. */
function withoutJitter(times: readonly number[]): number[] {
  const jitter = Math.min(0.1, (0.01 * (times[times.length - 1] - times[0])) / times.length)
  return times.filter((time, at) => at === 0 || time - times[at - 1] > jitter)
}

/** A scan, then ever shorter intervals down to one integration. Each scan is given as its time stamps, in any order. */
export function shorteningIntervals(scans: readonly (readonly number[])[]): TrialInterval[] {
  const written = scans.map((times) => [...new Set(times)].sort((a, b) => a - b))
  const stamps = written.map(withoutJitter)
  const step = median(stamps.flatMap((times) => times.slice(1).map((time, at) => time - times[at])))
  const whole = Math.round(median(stamps.map((times) => times.length)))
  const intervals = [{ solint: 'inf', integrations: whole }]
  for (let count = Math.ceil(whole / SHORTENING); count > 1; count = Math.ceil(count / SHORTENING)) {
    intervals.push({ solint: `${Number((count * step).toPrecision(4))}s`, integrations: count })
  }
  const hasJitter = stamps.some((times, scan) => times.length < written[scan].length)
  // Intervals that divided the step would end again and again among the stamps of one integration.
  const solint = hasJitter ? `${Number((step * Math.SQRT1_2).toPrecision(4))}s` : 'int'
  return stamps.some((times) => times.length > 1) ? [...intervals, { solint, integrations: 1 }] : intervals
}

/** The signal-to-noise ratio that solutions are expected to have in another interval. */
export const scaledSnr = (snr: number, from: TrialInterval, to: TrialInterval): number =>
  snr * Math.sqrt(to.integrations / from.integrations)

/** The time stamps of each scan of these blocks. */
export const stampsByScan = (blocks: readonly BlockRows[]): number[][] =>
  grouped(blocks, ({ observation, scan, field }) => `${observation} ${scan} ${field}`).map((own) =>
    own.flatMap(stampsOf),
  )
