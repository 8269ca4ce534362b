// The variance of visibilities, as CASA's statwt finds it.
//
// For one baseline and bin, with N usable samples V of exposures e, the variance of a unit exposure is
// sum(e |V - mean|^2) / 2N, where the mean is weighted by e. A row's weight is its exposure over that variance.
// The sums are kept as tallies (see the kernels), which can be found block by block and joined afterwards.
import { byteArray, doubles, filled, integers, zeroed } from '../../kernels/heap.ts'
import { kernel } from '../../kernels/instance.ts'
import type { ChannelRange, Chunk } from '../chunk.ts'
import type { BinEdges } from './spectrum.ts'

/** The doubles in a tally. The first is the count, and the last the scatter. */
export const TALLY_LENGTH = 5

/** How a row's samples are divided among tallies. */
export interface TallyCells {
  readonly edges: BinEdges
  /** The channels that count. */
  readonly channels: readonly ChannelRange[]
  /** The number of correlations, or 1 if they are pooled. */
  readonly hands: number
}

export const cellCount = ({ edges, hands }: TallyCells): number => (edges.length - 1) * hands

/** A block's rows, in groups that share a segment of time and a baseline. */
export interface Groups {
  readonly segments: Int32Array
  readonly baselines: Int32Array
  readonly ofRow: Int32Array
  /** By row, in seconds. */
  readonly exposures: Float64Array
}

/** One number for a baseline in a segment or a bin of time. */
export const keyOf = (time: number, baseline: number): number => time * 0x8000_0000 + baseline

/** `segmentRuns` are a segment, its number of rows, a segment, and so on. */
export function groupByBaseline({ details, rows }: Chunk, segmentRuns: readonly number[]): Groups {
  const [segments, baselines]: number[][] = [[], []]
  const ofRow = new Int32Array(rows)
  const known = new Map<number, number>()
  for (let run = 0, row = 0; run < segmentRuns.length; run += 2) {
    for (const end = row + segmentRuns[run + 1]; row < end; row++) {
      const higher = Math.max(details.antenna1[row], details.antenna2[row])
      const baseline = (higher * (higher + 1)) / 2 + Math.min(details.antenna1[row], details.antenna2[row])
      const key = keyOf(segmentRuns[run], baseline)
      if (!known.has(key)) {
        known.set(key, baselines.length)
        segments.push(segmentRuns[run])
        baselines.push(baseline)
      }
      ofRow[row] = known.get(key) as number
    }
  }
  // Where the file gives no exposures, they are taken to be equal.
  const exposures = details.exposure.some((seconds) => seconds > 0) ? details.exposure : new Float64Array(rows).fill(1)
  return { segments: Int32Array.from(segments), baselines: Int32Array.from(baselines), ofRow, exposures }
}

/** Tallies by group, channel bin and hand. */
export function tallyChunk(chunk: Chunk, groups: Groups, cells: TallyCells): Float64Array {
  const tallies = zeroed(doubles(groups.baselines.length * cellCount(cells) * TALLY_LENGTH))
  const skipped = byteArray(chunk.channels).fill(1)
  for (const [first, last] of cells.channels) skipped.fill(0, first, last + 1)
  const exposures = groups.exposures.map((seconds, row) => (chunk.details.flagged[row] ? 0 : seconds))
  kernel('tallyRows')(
    tallies,
    chunk.data,
    chunk.flags,
    chunk.rows,
    chunk.correlations,
    filled(integers, groups.ofRow),
    filled(doubles, exposures),
    skipped,
    filled(integers, cells.edges),
    cells.edges.length - 1,
    cells.hands,
  )
  return tallies
}

/** The variance of a unit exposure for each tally; 0 if it has too few samples. */
export function variancesOf(tallies: Float64Array, minSamples: number): Float64Array {
  const variances = new Float64Array(tallies.length / TALLY_LENGTH)
  for (let index = 0; index < variances.length; index++) {
    const count = tallies[index * TALLY_LENGTH]
    if (count >= minSamples) variances[index] = tallies[(index + 1) * TALLY_LENGTH - 1] / (2 * count)
  }
  return variances
}
