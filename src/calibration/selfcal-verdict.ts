// Whether a round of self-calibration is kept. Each objection is a clause for the report.

import { square } from '../kernels/math.ts'
import { median } from '../lists.ts'
import type { GaincalSummary } from './gaincal-report.ts'
import { type GainTable, handsOf } from './table.ts'

/** What is measured of a round's image. */
export interface ImageQuality {
  /** In Jy/beam. */
  readonly peak: number
  /** Of the residual, from its median absolute deviation, in Jy/beam. */
  readonly rms: number
  /** `peak / rms`. */
  readonly dynamicrange: number
  /** The sum of the model, in Jy. */
  readonly modelflux: number
  /** Full widths at half maximum in arcsec, and the position angle in degrees. */
  readonly beam: { readonly major: number; readonly minor: number; readonly pa: number }
}

/** What is measured of a round's solutions. */
export interface SolutionQuality {
  /** The share of the data that applying them would flag. */
  readonly flagged: number
  /** Their median signal-to-noise ratio, counting those that failed for want of it. */
  readonly snr: number
  /** How many antennas a typical interval solves for. */
  readonly antennas: number
}

export interface SelfcalLimits {
  readonly minpeaksnr: number
  readonly minapsnr: number
  readonly maxflagged: number
  readonly maxbeamchange: number
  readonly maxfluxchange: number
  readonly minrise: number
}

const percent = (share: number): string => `${Number((100 * share).toFixed(1))} %`

const medianSnr = ({ solutions }: GainTable): number =>
  median(solutions.flatMap(({ snr }) => [...snr].filter((value) => value > 0)))

const antennasSolved = ({ solutions, type }: GainTable): number =>
  median(
    solutions.map(({ snr }) => snr.filter((value) => value > 0).length / handsOf(type)).filter((count) => count > 0),
  )

export function objectionToSource(
  { dynamicrange, modelflux }: ImageQuality,
  { minpeaksnr }: SelfcalLimits,
): string | undefined {
  if (!(dynamicrange >= minpeaksnr)) {
    return `the source is too faint: the peak is ${dynamicrange.toFixed(1)} times the noise, and minpeaksnr is ${minpeaksnr}`
  }
  return modelflux > 0 ? undefined : 'the clean found no emission to make a model of: check the mask, or give one'
}

export function objectionToSolutions(
  { flagged, snr }: SolutionQuality,
  calmode: 'p' | 'ap',
  { maxflagged, minapsnr }: SelfcalLimits,
): string | undefined {
  const strength = `a median signal-to-noise ratio of ${snr.toFixed(1)}`
  if (!(flagged <= maxflagged && flagged < 1)) {
    return `too many solutions fail, at ${strength}: they would flag ${percent(flagged)} of the data, and maxflagged is ${maxflagged}`
  }
  if (calmode === 'ap' && snr < minapsnr) {
    return `the source is too faint for amplitudes: they have ${strength}, and minapsnr is ${minapsnr}`
  }
  return undefined
}

/**
 * Solutions fit some noise even where the data have no errors, and a round must do clearly better than that. The peak
 * is lifted by about 1 / snr^2. The phases of N antennas, like their amplitudes, take up 1 / N of the noise's power,
 * so the rms falls by 1 / 2N for each of those two that is `newlySolved`.
 */
const riseFromNoise = ({ snr, antennas }: Pick<SolutionQuality, 'snr' | 'antennas'>, newlySolved: number): number =>
  2 / square(snr) + newlySolved / (2 * antennas)

/** The beam is held to the first image's, so that small changes cannot add up. */
export function objectionToImage(
  image: ImageQuality,
  { first, best }: Readonly<Record<'first' | 'best', ImageQuality>>,
  solved: Pick<SolutionQuality, 'snr' | 'antennas'>,
  newlySolved: number,
  { maxbeamchange, minrise }: SelfcalLimits,
): string | undefined {
  const change = Math.abs((image.beam.major * image.beam.minor) / (first.beam.major * first.beam.minor) - 1)
  if (!(change < maxbeamchange)) {
    return `the beam's area changes by ${percent(change)}, and maxbeamchange is ${maxbeamchange}`
  }
  const rise = image.dynamicrange / best.dynamicrange - 1
  const needed = minrise + riseFromNoise(solved, newlySolved)
  if (rise > needed) return undefined
  return rise > 0
    ? `the dynamic range rises by ${percent(rise)}, and must rise by ${percent(needed)}`
    : `the dynamic range falls by ${percent(-rise)}`
}

/** Amplitudes that are solved against a model which misses some flux take that flux out of the data. */
export function objectionToAmplitudes(
  image: ImageQuality,
  phased: ImageQuality,
  { maxfluxchange }: SelfcalLimits,
): string | undefined {
  const change = Math.abs(image.modelflux / phased.modelflux - 1)
  if (change <= maxfluxchange) return undefined
  return `the amplitudes change the model's flux by ${percent(change)}, and maxfluxchange is ${maxfluxchange}`
}

/** The standard deviation of Gaussian noise, in median absolute deviations. */
const SIGMAS_PER_DEVIATION = 1.482602218505602

/** `deviation` is the residual's median absolute deviation. */
export function imageQuality(
  peak: number,
  deviation: number,
  modelflux: number,
  beam: ImageQuality['beam'],
): ImageQuality {
  const rms = SIGMAS_PER_DEVIATION * deviation
  return { peak, rms, dynamicrange: rms > 0 ? peak / rms : 0, modelflux, beam }
}

/** The automask's threshold in sidelobes: twice the PSF's, but never so near the peak that nothing would be masked. */
export const sidelobeThreshold = (sidelobe: number): number => Math.min(2, Number((0.75 / sidelobe).toFixed(2)))

/** What is measured of a table that was solved with `solint`, and is to be applied with `interp`. */
export function measureSolutions(
  table: GainTable,
  summary: GaincalSummary,
  solint: string,
  interp: string,
): SolutionQuality {
  // With one solution for each scan or integration, no datum depends on a neighbouring solution.
  const isOwn = /nearest/i.test(interp) || solint === 'int' || (solint === 'inf' && /perscan/i.test(interp))
  // An interval with no solution is lost too: it is flagged if it is a whole scan, and otherwise only guessed at.
  const flagged = Math.min(1, (isOwn ? summary.flaggedNearest : summary.flagged) + summary.unsolved)
  return { flagged, snr: medianSnr(table), antennas: antennasSolved(table) }
}
