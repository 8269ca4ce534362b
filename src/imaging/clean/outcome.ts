// What the user is told of how a clean ended.

import { largest, listRanges, sum } from '../../lists.ts'
import { formatQuantity } from '../../units/quantity.ts'
import type { Warn } from '../../warn.ts'
import type { KeptMask } from '../automask/survey.ts'
import type { CycleCost } from './budget.ts'
import type { Stop } from './cycles.ts'

/** How one plane's clean ended. */
export interface CleanOutcome {
  readonly cycles: readonly CycleCost[]
  readonly stop: Stop
  readonly residual: { readonly peak: number }
  /** Absent if it has no component. */
  readonly model?: unknown
  /** The model's sum, in Jy. */
  readonly flux: number
  /** The last mask, and the largest absolute residual within it. */
  readonly mask?: KeptMask
  readonly peak: number
  /** The noise when it was last measured, in Jy/beam, if it was. */
  readonly noise?: number
}

/** Null for an empty plane. */
type Planes = readonly (CleanOutcome | null)[]

export const iterationsOf = ({ cycles }: CleanOutcome): number => sum(cycles.map(({ iterations }) => iterations))

/** What the user asked for. `threshold` is in Jy/beam. */
export interface CleanGoal {
  readonly niter: number
  readonly nmajor: number
  readonly threshold: number
  readonly nsigma: number
  readonly isAutomasked: boolean
}

/** The first of these that any plane stopped on stands for the cube. */
const STOP_WORDS: Readonly<Record<Stop, string>> = {
  diverged: 'diverged',
  niter: 'ran out of niter',
  nmajor: 'ran out of nmajor',
  stalled: 'found no more components',
  nsigma: 'reached nsigma',
  threshold: 'reached threshold',
  mask: 'had an empty mask',
}

const flux = (value: number): string => formatQuantity(value, 'flux', 3)
const planesWith = (cleaned: Planes, stop: Stop): number[] =>
  [...cleaned.keys()].filter((index) => cleaned[index]?.stop === stop)
const isUntouched = (cleaned: Planes): boolean => cleaned.every((plane) => !plane?.cycles.length)

export const stopOf = (cleaned: Planes): Stop =>
  (Object.keys(STOP_WORDS) as Stop[]).find((stop) => planesWith(cleaned, stop).length > 0) ?? 'threshold'

/** As in "clean ran out of niter with 35mJy left". */
export function wordStop(cleaned: Planes): string {
  const stop = stopOf(cleaned)
  if (isUntouched(cleaned) && stop === 'niter') return 'not cleaned'
  if (isUntouched(cleaned) && stop !== 'mask') return `not cleaned, as it had already ${STOP_WORDS[stop]}`
  const left = largest(planesWith(cleaned, stop).map((index) => cleaned[index]?.peak ?? 0))
  return `clean ${STOP_WORDS[stop]}${stop === 'mask' ? '' : ` with ${flux(left)} left`}`
}

function warnOfDepth(warn: Warn, errors: readonly number[], cleaned: Planes): void {
  const errorOf = (index: number): number => errors[index]
  const deep = [...errors.keys()].filter(
    (index) => cleaned[index]?.model && cleaned[index].residual.peak < errorOf(index),
  )
  if (deep.length === 0) return
  warn(
    `The clean of planes ${listRanges(deep)} went below the error of the gridding, up to ${formatQuantity(largest(deep.map(errorOf)), 'flux')}. ` +
      'Lower epsilon, or raise threshold.',
  )
}

function warnOfStops(warn: Warn, cleaned: Planes, { isAutomasked }: CleanGoal): void {
  const [diverged, stalled] = [planesWith(cleaned, 'diverged'), planesWith(cleaned, 'stalled')]
  if (diverged.length > 0) {
    warn(
      `The clean of planes ${listRanges(diverged)} began to diverge, and was stopped where its residual was least. ` +
        'Raise threshold or cyclefactor, lower gain, use a mask, or leave out the largest scale.',
    )
  }
  if (stalled.length > 0) {
    warn(
      `The clean of planes ${listRanges(stalled)} found no more components before it reached threshold. ` +
        'If scales lacks 0, add it, or widen the mask.',
    )
  }
  if (cleaned.every((plane) => !plane || plane.mask?.size === 0) && planesWith(cleaned, 'mask').length > 0) {
    const remedy = isAutomasked ? ' If there is emission, lower sidelobethreshold, noisethreshold or minbeamfrac.' : ''
    warn(`The mask is empty in every plane, so nothing was cleaned.${remedy}`)
  }
}

/** With neither threshold nor nsigma, `niter` is itself the goal. */
function warnOfGoal(warn: Warn, cleaned: Planes, { niter, nmajor, threshold, nsigma }: CleanGoal): void {
  if (threshold === 0 && nsigma === 0) return
  const goal = threshold > 0 ? `threshold = ${flux(threshold)}` : `nsigma = ${nsigma}`
  if (niter === 0) {
    warn(`tclean: ${goal} does nothing while niter is 0, so nothing was cleaned. Give niter, such as 1_000_000.`)
    return
  }
  for (const [limit, count] of [['niter', niter] as const, ['nmajor', nmajor] as const]) {
    const short = planesWith(cleaned, limit).map((index) => cleaned[index] as CleanOutcome)
    if (short.length === 0) continue
    const left = largest(short.map(({ peak }) => peak))
    const ratio = largest(short.map(({ peak, noise = 0 }) => peak / Math.max(threshold, nsigma * noise)))
    const where = cleaned.length > 1 ? ` in planes ${listRanges(planesWith(cleaned, limit))}` : ''
    const times = Number.isFinite(ratio) ? `, ${Number(ratio.toPrecision(3))} times the level to reach` : ''
    warn(
      `tclean: ${limit} = ${count} ran out above ${goal}${where}: the residual's peak is still ${flux(left)}${times}. Raise ${limit}.`,
    )
  }
  const peak = largest(cleaned.map((plane) => plane?.peak ?? 0))
  if (stopOf(cleaned) === 'threshold' && peak > 0 && cleaned.every((plane) => !plane?.model)) {
    const within = cleaned.some((plane) => plane?.mask) ? ' within the mask' : ''
    warn(
      `tclean: ${goal} lies above the peak${within}, ${flux(peak)}, so nothing was cleaned. Lower it, or check its unit.`,
    )
  }
}

/** `errors` has each plane's error of gridding, in Jy/beam. */
export function warnOfClean(warn: Warn, errors: readonly number[], cleaned: Planes, goal: CleanGoal): void {
  warnOfDepth(warn, errors, cleaned)
  warnOfStops(warn, cleaned, goal)
  warnOfGoal(warn, cleaned, goal)
}

/** Lists each plane's noise and mask. Undefined if no noise was measured. */
export function listMeasures(cleaned: Planes, maskPixels: (plane: number) => number): string | undefined {
  const lines = cleaned.flatMap((plane, index) => {
    if (plane?.noise === undefined) return []
    const { noise, mask, peak, cycles } = plane
    const area = mask ? `${maskPixels(index)} pixels` : 'none'
    return [`  plane ${index}: noise ${flux(noise)}, mask ${area}, peak left ${flux(peak)}, cycles ${cycles.length}`]
  })
  return lines.length > 0 ? ['tclean measured:', ...lines].join('\n') : undefined
}
