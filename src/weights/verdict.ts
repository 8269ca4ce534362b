// What measured weights do to flags, and their statistics. A table of weights is by row, channel bin and correlation.
import { filled, integers, octets } from '../kernels/heap.ts'
import { kernel } from '../kernels/instance.ts'
import type { Chunk } from '../vis/chunk.ts'
import type { Cells } from './scatter.ts'
import type { BinEdges } from './spectrum.ts'

/** The chunk with flags wherever the weight is 0 or outside `range`. A row that is all flagged gets FLAG_ROW. */
export function flagByWeight(chunk: Chunk, table: Float32Array, edges: BinEdges, range: readonly number[]): Chunk {
  const { rows, channels, correlations } = chunk
  const [least = 0, most = Infinity] = range
  const flagged = chunk.details.flagged.slice()
  let { flags } = chunk
  for (let row = 0, at = 0; row < rows; row++) {
    const start = row * channels * correlations
    for (let bin = 1; bin < edges.length; bin++) {
      for (let hand = 0; hand < correlations; hand++) {
        const weight = table[at++]
        if (weight > 0 && weight >= least && weight <= most) continue
        if (flags === chunk.flags) flags = filled(octets, flags)
        for (let channel = edges[bin - 1]; channel < edges[bin]; channel++)
          flags[start + channel * correlations + hand] = 1
      }
    }
    if (flags[start] && !flags.subarray(start, start + channels * correlations).includes(0)) flagged[row] = 1
  }
  return { ...chunk, flags, details: { ...chunk.details, flagged } }
}

/** Some weights: how many, their mean, and the sum of their squared differences from it. */
export interface Spread {
  count: number
  mean: number
  scatter: number
}

/** Adds `count` weights of this mean and scatter. */
export function addToSpread(into: Spread, count: number, mean: number, scatter = 0): void {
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
  { edges, hands }: Cells,
  byChannel: boolean,
): Spread {
  const { rows, correlations } = chunk
  const counts = integers(table.length)
  kernel('countUnflagged')(counts, chunk.flags, rows, correlations, filled(integers, edges), edges.length - 1)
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
