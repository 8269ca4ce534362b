// One fit to all of a baseline's spectra in an interval of time, and in several windows. Their normal equations are
// added up, so the blocks can be read one at a time.
import { byteArray, doubles, floats, integers, scoped, zeroed } from '../../kernels/heap.ts'
import { kernel } from '../../kernels/instance.ts'
import type { Chunk } from '../chunk.ts'
import type { RowDetails } from '../file.ts'
import type { FitBasis, Fits } from './fit.ts'
import { type Intervals, intervalAt } from './intervals.ts'

const poolSpectra = kernel('poolSpectra')
const solvePools = kernel('solvePools')

/** One fit for each interval and baseline, laid out as if each were a row. `keys` gives each one's interval and baseline. */
export interface Solutions extends Fits {
  readonly intervals: Intervals
  readonly keys: Float64Array
}

/** Some rows to fit, which are read only when their turn comes. */
export interface PooledRows {
  details(): RowDetails
  readonly basis: FitBasis
  read(): Chunk
}

/** More antennas than any array has, so that a pair of ids packs into one number. */
const ANTENNAS = 65536

/** For each row, a number for its interval and baseline, or -1 if it is in no interval. */
function keysOf({ time, antenna1, antenna2 }: RowDetails, intervals: Intervals): Float64Array {
  return time.map((stamp, row) => {
    const interval = intervalAt(intervals, stamp)
    return interval < 0 ? -1 : (interval * ANTENNAS + antenna1[row]) * ANTENNAS + antenna2[row]
  })
}

/**
 * Spectra are weighed against each other as by CASA. For a constant, each spectrum's mean has the row's weight.
 * For a higher order, that weight is shared among the channels from the first fitted to the last.
 */
export function fitPooled(
  members: readonly PooledRows[],
  intervals: Intervals,
  correlations: number,
  order: number,
): Solutions {
  const { terms } = members[0].basis
  const slotOf = new Map<number, number>()
  for (const { details } of members) {
    for (const key of keysOf(details(), intervals)) if (key >= 0 && !slotOf.has(key)) slotOf.set(key, slotOf.size)
  }
  const pools = zeroed(doubles(slotOf.size * correlations * (1 + (terms * (terms + 5)) / 2)))
  for (const { read, basis } of members) {
    scoped(() => {
      const { data, flags, weights, hasSpectrum, rows, details, ...shape } = read()
      const { channels, byChannel } = basis
      const slots = integers(rows)
      keysOf(details, intervals).forEach((key, row) => {
        slots[row] = details.flagged[row] ? -1 : (slotOf.get(key) ?? -1)
      })
      const divisor = order === 0 ? 0 : channels[channels.length - 1] - channels[0] + 1
      const spectra = [
        data,
        flags,
        weights,
        Number(hasSpectrum),
        rows,
        shape.channels * correlations,
        correlations,
      ] as const
      poolSpectra(...spectra, channels, channels.length, byChannel, terms, divisor, slots, pools)
    })
  }
  const coefficients = floats(slotOf.size * terms * correlations * 2)
  const outcomes = byteArray(slotOf.size * correlations)
  solvePools(pools, slotOf.size, correlations, terms, coefficients, outcomes)
  return { intervals, keys: Float64Array.from(slotOf.keys()), coefficients, outcomes }
}

/** Each row's fit, from the solutions. A row that none of them holds has no fit. */
export function spreadSolutions(
  all: readonly Solutions[],
  details: RowDetails,
  correlations: number,
  terms: number,
): Fits {
  const size = terms * correlations * 2
  const coefficients = new Float32Array(details.time.length * size).fill(Number.NaN)
  const outcomes = new Uint8Array(details.time.length * correlations)
  for (const solutions of all) {
    const slotOf = new Map(Array.from(solutions.keys, (key, slot) => [key, slot]))
    keysOf(details, solutions.intervals).forEach((key, row) => {
      const slot = slotOf.get(key)
      if (slot === undefined) return
      coefficients.set(solutions.coefficients.subarray(slot * size, (slot + 1) * size), row * size)
      outcomes.set(solutions.outcomes.subarray(slot * correlations, (slot + 1) * correlations), row * correlations)
    })
  }
  return { coefficients, outcomes }
}
