// What measured weights do to flags, and their statistics. A table of weights is by row, channel bin and correlation.

import { byteArray, filled, floats, integers } from '../../kernels/heap.ts'
import { kernel } from '../../kernels/instance.ts'
import type { Chunk } from '../chunk.ts'
import type { DataColumn } from '../file.ts'
import type { TallyCells } from './scatter.ts'
import { type BinEdges, withWeights } from './spectrum.ts'

/** The chunk with flags wherever the weight is 0 or outside `range`. A row that is all flagged gets FLAG_ROW. */
export function flagByWeight(chunk: Chunk, table: Float32Array, edges: BinEdges, range: readonly number[]): Chunk {
  const { rows, channels, correlations } = chunk
  const [min = 0, max = Infinity] = range
  const flagged = chunk.details.flagged.slice()
  let { flags } = chunk
  for (let row = 0, at = 0; row < rows; row++) {
    const start = row * channels * correlations
    for (let bin = 1; bin < edges.length; bin++) {
      for (let hand = 0; hand < correlations; hand++) {
        const weight = table[at++]
        if (weight > 0 && weight >= min && weight <= max) continue
        if (flags === chunk.flags) flags = filled(byteArray, flags)
        for (let channel = edges[bin - 1]; channel < edges[bin]; channel++)
          flags[start + channel * correlations + hand] = 1
      }
    }
    if (flags[start] && !flags.subarray(start, start + channels * correlations).includes(0)) flagged[row] = 1
  }
  return { ...chunk, flags, details: { ...chunk.details, flagged } }
}

/** Channels, in the order of a table. */
function countUnflagged({ flags, rows, correlations }: Chunk, edges: BinEdges): Int32Array {
  const counts = integers(rows * (edges.length - 1) * correlations)
  kernel('countUnflagged')(counts, flags, rows, correlations, filled(integers, edges), edges.length - 1)
  return counts
}

/** By row and correlation, the median weight of the unflagged samples, or 0 if there are none. */
export function medianWeights(chunk: Chunk, table: Float32Array, { edges, hands }: TallyCells): Float32Array {
  const { rows, correlations } = chunk
  const counts = countUnflagged(chunk, edges)
  const perRow = table.length / rows
  const medians = floats(rows * correlations)
  for (let row = 0; row < rows; row++) {
    for (let hand = 0; hand < hands; hand++) {
      const places = Array.from({ length: perRow / hands }, (_, index) => row * perRow + index * hands + hand)
      places.sort((a, b) => table[a] - table[b])
      const total = places.reduce((sum, place) => sum + counts[place], 0)
      const ranked = (rank: number): number => {
        let seen = 0
        for (const place of places) {
          seen += counts[place]
          if (seen > rank) return table[place]
        }
        return 0
      }
      const median = total === 0 ? 0 : (ranked((total - 1) >> 1) + ranked(total >> 1)) / 2
      for (let own = hand; own < correlations; own += hands) medians[row * correlations + own] = median
    }
  }
  return medians
}

/** Some weights: how many, their mean, and the sum of their squared differences from it. */
export interface WeightSpread {
  count: number
  mean: number
  scatter: number
}

/** Adds `count` weights of this mean and scatter. */
export function addToSpread(into: WeightSpread, count: number, mean: number, scatter = 0): void {
  if (count === 0) return
  const [step, share] = [mean - into.mean, count / (into.count + count)]
  into.scatter += scatter + step * step * into.count * share
  into.mean += step * share
  into.count += count
}

/** As CASA counts them: each unflagged sample `byChannel`, and otherwise each weight that has an unflagged sample. */
export function spreadOfWeights(
  chunk: Chunk,
  table: Float32Array,
  { edges, hands }: TallyCells,
  byChannel: boolean,
): WeightSpread {
  const { rows, correlations } = chunk
  const counts = countUnflagged(chunk, edges)
  const spread = { count: 0, mean: 0, scatter: 0 }
  const pooled = correlations / hands
  for (let at = 0; at < table.length; at += pooled) {
    if (chunk.details.flagged[Math.floor(at / (table.length / rows))]) continue
    let count = 0
    for (let hand = 0; hand < pooled; hand++) count += counts[at + hand]
    addToSpread(spread, byChannel ? count : Math.min(count, 1), table[at])
  }
  return spread
}

/** Of the new weights of the data that were unflagged, before `wtrange` flagged any. Null if there are too few. */
export interface WeightSummary {
  readonly mean: number | null
  readonly variance: number | null
}

export function summariseWeights(spreads: readonly WeightSpread[]): WeightSummary {
  const all = { count: 0, mean: 0, scatter: 0 }
  for (const { count, mean, scatter } of spreads) addToSpread(all, count, mean, scatter)
  return { mean: all.count > 0 ? all.mean : null, variance: all.count > 1 ? all.scatter / (all.count - 1) : null }
}

/** How measured weights are put on one column. */
export interface WeightRule {
  readonly addsSpectrum: boolean
  readonly wtrange: readonly number[]
  /** When the column takes the weights. It always takes the flags. 'row' is 'always', but makes no spectrum. */
  readonly takes: 'always' | 'row' | 'never'
}

/** `table` holds weights by row, channel bin and correlation. */
export function applyMeasuredWeights(input: Chunk, table: Float32Array, cells: TallyCells, rule: WeightRule): Chunk {
  const { wtrange, addsSpectrum, takes } = rule
  const chunk = flagByWeight(input, table, cells.edges, wtrange)
  if (takes === 'row' && addsSpectrum && !chunk.hasSpectrum)
    return withWeights(chunk, medianWeights(chunk, table, cells), false)
  return takes === 'never' ? chunk : withWeights(chunk, table, addsSpectrum || chunk.hasSpectrum, cells.edges)
}

/**
 * How a column takes the weights that were measured on `measured`. The scatter of CORRECTED_DATA sets WEIGHT, and that
 * of DATA sets SIGMA, and WEIGHT too if there is no CORRECTED_DATA. As in CASA's split, DATA beside CORRECTED_DATA
 * (`isRaw`) gains no spectrum, and takes its median.
 */
export function takesWeights(measured: DataColumn, columns: readonly string[], isRaw: boolean): WeightRule['takes'] {
  if (measured === 'corrected') return isRaw ? 'never' : 'always'
  if (!columns.includes('corrected')) return 'always'
  return isRaw ? 'row' : 'never'
}
