// One number from all the pixels of a cube, which is seen a plane at a time. Blanks do not count.
import { byCounting, type Surveyor } from '../statistics-ranks.ts'
import type { Steps } from '../statistics-survey.ts'
import type { Reduction } from './operations.ts'

export interface Tally {
  readonly count: number
  readonly sum: number
  readonly min: number
  readonly max: number
  /** The sums of the distances from a given centre, and of their squares. */
  readonly distances: number
  readonly squares: number
}

export function tallyOf(pixels: Float32Array, centre: number): Tally {
  let [count, sum, min, max, distances, squares] = [0, 0, Infinity, -Infinity, 0, 0]
  for (let index = 0; index < pixels.length; index++) {
    const value = pixels[index]
    if (Number.isNaN(value)) continue
    count++
    sum += value
    if (value < min) min = value
    if (value > max) max = value
    distances += Math.abs(value - centre)
    squares += (value - centre) * (value - centre)
  }
  return { count, sum, min, max, distances, squares }
}

/** These need tallies that are centred on the mean. */
export const isSpread = (name: Reduction): boolean => name === 'variance' || name === 'stddev' || name === 'avdev'

/** With no pixels, a sum or a count is 0 and the others are blank. */
export function reduceTallies(name: Exclude<Reduction, 'median' | 'fractile'>, tallies: readonly Tally[]): number {
  const total = (field: keyof Tally): number => tallies.reduce((sum, tally) => sum + tally[field], 0)
  const [count, sum] = [total('count'), total('sum')]
  const ifAny = (value: number): number => (count > 0 ? value : Number.NaN)
  const variance = ifAny(total('squares') / Math.max(count - 1, 1))
  return {
    min: ifAny(tallies.reduce((lowest, { min }) => Math.min(lowest, min), Infinity)),
    max: ifAny(tallies.reduce((highest, { max }) => Math.max(highest, max), -Infinity)),
    sum,
    mean: sum / count,
    variance,
    stddev: Math.sqrt(variance),
    avdev: total('distances') / count,
    nelements: count,
    ntrue: sum,
    nfalse: count - sum,
    any: Number(sum > 0),
    all: Number(sum === count),
  }[name]
}

/** Of an even number of values CASA averages the middle two, but past this many it takes the lower. */
const MAX_AVERAGED = 100

/** The pixel that lies a fraction of the way from the least to the greatest, found exactly. */
export function* fractileOf<Step>(surveyor: Surveyor<Step>, fraction: number): Steps<Step, number> {
  const [found = Number.NaN] = yield* byCounting(surveyor, (count) => {
    // The hundredth keeps a product that should be whole from being rounded down.
    const rank = Math.floor((count - 1) * fraction + 0.01)
    const averages = fraction === 0.5 && count % 2 === 0 && count <= MAX_AVERAGED
    return count === 0 ? [] : [[rank, averages ? rank + 1 : rank]]
  })
  return found
}
