// How strong a line must be to count as found.

import { log } from '../../kernels/math.ts'

/** The share of the spectra of noise alone in which a line may be found. */
const FALSE_ALARMS = 1e-3

/** In sigma: the level that noise passes that seldom in so many independent tries. It is 3.9 for 24, and 4.5 for 300. */
export function detectionLevel(tries: number): number {
  // Beyond t, a Gaussian's tail holds about exp(-t^2 / 2) / (t sqrt(2 pi)).
  let level = 4
  for (let step = 0; step < 4; step++) {
    level = Math.sqrt(2 * log(tries / (FALSE_ALARMS * level * Math.sqrt(2 * Math.PI))))
  }
  return level
}
