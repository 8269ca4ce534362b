// What the user is told of how a clean ended.
import type { Work } from '../../graph/core/stage.ts'
import { formatQuantity } from '../../src/units/quantity.ts'
import { listPlanes } from './check-planes.ts'
import type { CleanedPlane, GriddedPlane, Stop } from './types.ts'

type Planes = readonly (CleanedPlane | null)[]

/** What the user asked for. `threshold` is in Jy/beam. */
export interface Goal {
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
const largest = (values: readonly number[]): number => values.reduce((most, value) => Math.max(most, value), 0)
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

function warnOfDepth(work: Work, planes: readonly GriddedPlane[], cleaned: Planes): void {
  const errorOf = (index: number): number => planes[index].aperture.epsilon * (planes[index].dirty?.peak ?? 0)
  const deep = [...planes.keys()].filter(
    (index) => cleaned[index]?.model && cleaned[index].residual.peak < errorOf(index),
  )
  if (deep.length === 0) return
  work.warn(
    `The clean of planes ${listPlanes(deep)} went below the error of the gridding, up to ${formatQuantity(largest(deep.map(errorOf)), 'flux')}. ` +
      'Lower epsilon, or raise threshold.',
  )
}

function warnOfStops(work: Work, cleaned: Planes, { isAutomasked }: Goal): void {
  const [diverged, stalled] = [planesWith(cleaned, 'diverged'), planesWith(cleaned, 'stalled')]
  if (diverged.length > 0) {
    work.warn(
      `The clean of planes ${listPlanes(diverged)} began to diverge, and was stopped where its residual was least. ` +
        'Raise threshold or cyclefactor, lower gain, use a mask, or leave out the largest scale.',
    )
  }
  if (stalled.length > 0) {
    work.warn(
      `The clean of planes ${listPlanes(stalled)} found no more components before it reached threshold. ` +
        'If scales lacks 0, add it, or widen the mask.',
    )
  }
  if (cleaned.every((plane) => !plane || plane.mask?.size === 0) && planesWith(cleaned, 'mask').length > 0) {
    const remedy = isAutomasked ? ' If there is emission, lower sidelobethreshold, noisethreshold or minbeamfrac.' : ''
    work.warn(`The mask is empty in every plane, so nothing was cleaned.${remedy}`)
  }
}

/** With neither threshold nor nsigma, `niter` is itself the goal. */
function warnOfGoal(work: Work, cleaned: Planes, { niter, nmajor, threshold, nsigma }: Goal): void {
  if (threshold === 0 && nsigma === 0) return
  const goal = threshold > 0 ? `threshold = ${flux(threshold)}` : `nsigma = ${nsigma}`
  if (niter === 0) {
    work.warn(`tclean: ${goal} does nothing while niter is 0, so nothing was cleaned. Give niter, such as 1_000_000.`)
    return
  }
  for (const [limit, count] of [['niter', niter] as const, ['nmajor', nmajor] as const]) {
    const short = planesWith(cleaned, limit).map((index) => cleaned[index] as CleanedPlane)
    if (short.length === 0) continue
    const left = largest(short.map(({ peak }) => peak))
    const ratio = largest(short.map(({ peak, noise = 0 }) => peak / Math.max(threshold, nsigma * noise)))
    const where = cleaned.length > 1 ? ` in planes ${listPlanes(planesWith(cleaned, limit))}` : ''
    const times = Number.isFinite(ratio) ? `, ${Number(ratio.toPrecision(3))} times the level to reach` : ''
    work.warn(
      `tclean: ${limit} = ${count} ran out above ${goal}${where}: the residual's peak is still ${flux(left)}${times}. Raise ${limit}.`,
    )
  }
  const peak = largest(cleaned.map((plane) => plane?.peak ?? 0))
  if (stopOf(cleaned) === 'threshold' && peak > 0 && cleaned.every((plane) => !plane?.model)) {
    const within = cleaned.some((plane) => plane?.mask) ? ' within the mask' : ''
    work.warn(
      `tclean: ${goal} lies above the peak${within}, ${flux(peak)}, so nothing was cleaned. Lower it, or check its unit.`,
    )
  }
}

export function warnOfClean(work: Work, planes: readonly GriddedPlane[], cleaned: Planes, goal: Goal): void {
  warnOfDepth(work, planes, cleaned)
  warnOfStops(work, cleaned, goal)
  warnOfGoal(work, cleaned, goal)
}
