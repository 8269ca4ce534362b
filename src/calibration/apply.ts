// Corrected = observed / (gain[first] * conj(gain[second])), and its weight grows by both gains' squared amplitudes.

import { byteArray, filled, floats, integers } from '../kernels/heap.ts'
import { kernel } from '../kernels/instance.ts'
import { cos, sin } from '../kernels/math.ts'
import type { Chunk } from '../vis/chunk.ts'
import type { RowDetails, RowRuns } from '../vis/file.ts'
import { withWeights } from '../vis/weights/spectrum.ts'
import { type GainTerm, gainsAt, HANDS } from './interpolate.ts'

/** Real part, imaginary part, weight, and 1 if the gains are good or 0 if one failed. */
export const FACTOR_SIZE = 4

/**
 * What each row and correlation is multiplied by. Rows outside `runs` get 1.
 * @param hands For each correlation in turn, the first antenna's hand and the second's.
 */
export function factorsOf(
  { time, antenna1, antenna2 }: RowDetails,
  terms: readonly GainTerm[],
  hands: readonly number[],
  runs: RowRuns = [0, time.length],
): Float32Array {
  const correlations = hands.length / 2
  const perRow = correlations * FACTOR_SIZE
  const factors = floats(time.length * perRow)
  if (runs[1] < time.length) {
    factors.fill(1)
    for (let at = 1; at < factors.length; at += FACTOR_SIZE) factors[at] = 0
  }
  const [first, second, pairs] = [antenna1, antenna2, hands].map((ids) => filled(integers, ids))
  const inverses = floats(terms[0].track.antennas * HANDS * FACTOR_SIZE)
  const baselineFactors = kernel('baselineFactors')
  // A file that is ordered by baseline comes back to each time many times.
  const known = new Map<number, Float32Array>()
  for (let run = 0; run < runs.length; run += 2) {
    const last = runs[run] + runs[run + 1]
    for (let row = runs[run], end = row; row < last; row = end) {
      do end++
      while (end < last && time[end] === time[row])
      if (!known.has(time[row])) known.set(time[row], inversesAt(terms, time[row]))
      inverses.set(known.get(time[row]) as Float32Array)
      const into = factors.subarray(row * perRow)
      baselineFactors(into, inverses, first.subarray(row), second.subarray(row), end - row, correlations, pairs)
    }
  }
  return factors
}

function inversesAt(terms: readonly GainTerm[], time: number): Float32Array {
  const { amplitudes, phases, powers, flags } = gainsAt(terms, time)
  const inverses = new Float32Array(flags.length * FACTOR_SIZE)
  for (let cell = 0, at = 0; cell < flags.length; cell++, at += FACTOR_SIZE) {
    inverses[at] = cos(phases[cell]) / amplitudes[cell]
    inverses[at + 1] = -sin(phases[cell]) / amplitudes[cell]
    inverses[at + 2] = powers[cell]
    inverses[at + 3] = 1 - flags[cell]
  }
  return inverses
}

/** Which parts of a chunk the factors act on. */
export interface Changes {
  readonly data: boolean
  readonly weights: boolean
  readonly flags: boolean
}

export function applyFactors(chunk: Chunk, factors: Float32Array, changes: Changes): Chunk {
  const { rows, channels, correlations } = chunk
  let { data, weights, flags } = chunk
  if (changes.data) {
    data = floats(data.length)
    kernel('multiplySpectra')(data, chunk.data, factors, rows, channels, correlations)
  }
  if (changes.weights) {
    weights = floats(weights.length)
    kernel('calibrateWeights')(weights, chunk.weights, factors, rows, chunk.hasSpectrum ? channels : 1, correlations)
  }
  if (changes.flags) {
    flags = filled(byteArray, flags)
    kernel('flagFailures')(flags, factors, rows, channels, correlations)
  }
  return { ...chunk, data, weights, flags }
}

/** A copy of a chunk's data and weights, which outlasts the reading of the next chunk. */
export const withValuesCopied = (chunk: Chunk): Chunk => ({
  ...chunk,
  data: filled(floats, chunk.data),
  weights: filled(floats, chunk.weights),
})

/** Overwrites these rows of `kept` with the data and weights of `fresh`. All the flags are those of `fresh`. */
export function replaceRows(kept: Chunk, fresh: Chunk, runs: RowRuns): Chunk {
  const hasSpectrum = kept.hasSpectrum || fresh.hasSpectrum
  const [into, from] = [kept, fresh].map((chunk) =>
    chunk.hasSpectrum === hasSpectrum ? chunk : withWeights(fresh, chunk.weights, true),
  )
  const copy = (target: Float32Array, values: Float32Array): Float32Array => {
    const perRow = values.length / fresh.rows
    for (let run = 0; run < runs.length; run += 2) {
      target.set(values.subarray(runs[run] * perRow, (runs[run] + runs[run + 1]) * perRow), runs[run] * perRow)
    }
    return target
  }
  return { ...fresh, data: copy(kept.data, fresh.data), weights: copy(into.weights, from.weights), hasSpectrum }
}

/** How many rows have a failed gain. A row counts by the share of its correlations that do. */
export function countFailedRows(factors: Float32Array, correlations: number): number {
  let failed = 0
  for (let at = FACTOR_SIZE - 1; at < factors.length; at += FACTOR_SIZE) if (factors[at] === 0) failed++
  return failed / correlations
}
