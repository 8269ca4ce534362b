// Takes the scatter of the measurement out of a cube's noise spectrum, and leaves what is real: steps, single noisy
// channels, and the ripple of an interpolation.

import { square } from '../../kernels/math.ts'
import { median, sum } from '../../lists.ts'

/** A channel is compared with this many on each side. */
const REACH = 7
/** In standard errors: a channel that is further than this from its neighbours differs from them. */
const MAX_DEPARTURE = 3

/**
 * Each measured `sigma` is moved to the mean of its like neighbours, as far as the departures from such means are
 * explained by the `samples` independent values that each was measured from. A sigma of 0 stays.
 */
export function steadySigmas(sigmas: readonly number[], samples: number): number[] {
  const error = 1 / Math.sqrt(2 * samples)
  const isNear = (sigma: number, level: number): boolean => Math.abs(sigma / level - 1) <= MAX_DEPARTURE * error
  const trends = sigmas.map((sigma, at) => {
    const reach = Math.min(REACH, Math.max(2, Math.min(at, sigmas.length - 1 - at)))
    const beside = sigmas.slice(Math.max(0, at - reach), at + reach + 1).filter(Boolean)
    const middle = median(beside)
    const alike = beside.filter((other) => isNear(other, middle))
    return isNear(sigma, middle) ? sum(alike) / alike.length : sigma
  })
  const departures = sigmas.flatMap((sigma, at) => (sigma === trends[at] ? [] : [square(sigma / trends[at] - 1)]))
  if (departures.length === 0) return [...sigmas]
  const real = Math.max(0, 1 - (square(error) * departures.length) / sum(departures))
  return sigmas.map((sigma, at) => trends[at] + real * (sigma - trends[at]))
}
