// statwt's weights from its tallies: those of a bin's blocks are joined into variances, which give each row its weight.

import { doubles, scoped, zeroed } from '../../kernels/heap.ts'
import { kernel } from '../../kernels/instance.ts'
import type { BlockRows } from '../block-rows.ts'
import { type BinExtent, type BinSize, layOutTimes, poolsOf } from './bins.ts'
import { cellCount, type Groups, keyOf, TALLY_LENGTH, type TallyCells, variancesOf } from './scatter.ts'

export interface Variances {
  /** Each stands for a time bin and a baseline: see `keyOf`. */
  readonly keys: Float64Array
  /** By key, channel bin and hand. */
  readonly values: Float64Array
}

/** One block's tallies. */
export interface PooledBlock {
  /** Where its segment 0 lies among the segments of the pool's bins. */
  readonly firstSegment: number
  groups(): Groups
  /** Reads them into the kernels' memory. */
  tallies(): Float64Array
}

/** The variance in each bin of each baseline. It holds one block's tallies at a time. */
export function poolVariances(
  parts: readonly PooledBlock[],
  bins: readonly BinExtent[],
  cells: TallyCells,
  minSamples: number,
): Variances {
  const binsOver: number[][] = []
  bins.forEach(([first, end], bin) => {
    for (let segment = first; segment < end; segment++) {
      binsOver[segment] ??= []
      binsOver[segment].push(bin)
    }
  })
  const eachShare = (part: PooledBlock, visit: (group: number, key: number) => void): void => {
    const { segments, baselines } = part.groups()
    segments.forEach((segment, group) => {
      for (const bin of binsOver[part.firstSegment + segment] ?? []) visit(group, keyOf(bin, baselines[group]))
    })
  }
  const places = new Map<number, number>()
  for (const part of parts) eachShare(part, (_, key) => places.set(key, places.get(key) ?? places.size))
  const count = cellCount(cells)
  const bytes = 8 * count * TALLY_LENGTH
  const join = kernel('joinTallies')
  return scoped(() => {
    const sums = zeroed(doubles(places.size * count * TALLY_LENGTH))
    for (const part of parts) {
      scoped(() => {
        const own = part.tallies()
        eachShare(part, (group, key) =>
          join(sums.byteOffset + (places.get(key) as number) * bytes, own.byteOffset + group * bytes, count),
        )
      })
    }
    return { keys: Float64Array.from(places.keys()), values: variancesOf(sums, minSamples) }
  })
}

/** For each run of a block's rows: its place among the block's pools, its bin in that pool, and its number of rows. */
export type BinRuns = readonly (readonly [pool: number, bin: number, rows: number])[]

/** A block's weights, by row, channel bin and correlation. They are 0 where no variance was found. */
export function weightTable(
  { ofRow, baselines, exposures }: Groups,
  pools: readonly (() => Variances)[],
  runs: BinRuns,
  cells: TallyCells,
  correlations: number,
): Float32Array {
  const count = cellCount(cells)
  const repeats = correlations / cells.hands
  const table = new Float32Array(ofRow.length * count * repeats)
  pools.forEach((load, pool) => {
    const { keys, values } = load()
    const places = new Map(Array.from(keys, (key, place) => [key, place]))
    let start = 0
    for (const [own, bin, rows] of runs) {
      for (let row = start; own === pool && row < start + rows; row++) {
        const first = (places.get(keyOf(bin, baselines[ofRow[row]])) as number) * count
        for (let cell = 0; cell < count; cell++) {
          const weight = Math.fround(exposures[row] / values[first + cell])
          const at = (row * count + cell) * repeats
          if (weight > 0 && weight < Infinity) table.fill(weight, at, at + repeats)
        }
      }
      start += rows
    }
  })
  return table
}

/** Which blocks share a bin, among those of one window, polarization and array. */
export interface SeriesLayout {
  /** For each block, its own segments of time, counted from 0: a segment, its number of rows, a segment, and so on. */
  readonly segmentRuns: readonly number[][]
  readonly pools: readonly {
    readonly parts: readonly { readonly block: number; readonly firstSegment: number }[]
    readonly bins: readonly BinExtent[]
  }[]
  /** For each block, the pools that give its weights. */
  readonly uses: readonly { readonly pools: readonly number[]; readonly runs: BinRuns }[]
}

const BOUNDARIES = ['scan', 'state', 'field'] as const

/** `combine` names the boundaries that a bin may cross. */
export function layOutSeries(
  blocks: readonly BlockRows[],
  combine: readonly string[],
  size: BinSize,
  slides: boolean,
): SeriesLayout {
  const kindOf = (block: BlockRows): string => BOUNDARIES.map((id) => (combine.includes(id) ? '' : block[id])).join()
  const timed = blocks.map((block) => ({ kind: kindOf(block), times: block.times }))
  const layout = layOutTimes(timed, size, slides)
  // Segments are counted from the start of each block and pool, so that their keys do not depend on what lies before.
  const starts = layout.blocks.map(({ segments }) => segments.reduce((a, b) => Math.min(a, b)))
  const pools = poolsOf(layout)
  const homes = new Map(pools.flatMap(({ bins }, pool) => bins.map((bin, place) => [bin, { pool, place }] as const)))
  const rowsOf = (block: number, run: number): number => blocks[block].times[2 * run + 1]
  return {
    segmentRuns: layout.blocks.map(({ segments }, block) =>
      segments.flatMap((at, run) => [at - starts[block], rowsOf(block, run)]),
    ),
    pools: pools.map((pool) => {
      const origin = layout.bins[pool.bins[0]][0]
      return {
        parts: pool.blocks.map((block) => ({ block, firstSegment: starts[block] - origin })),
        bins: pool.bins.map((bin): BinExtent => [layout.bins[bin][0] - origin, layout.bins[bin][1] - origin]),
      }
    }),
    uses: layout.blocks.map(({ bins }, block) => {
      const own = bins.map((bin) => homes.get(bin) as { pool: number; place: number })
      const used = [...new Set(own.map(({ pool }) => pool))]
      return { pools: used, runs: own.map(({ pool, place }, run) => [used.indexOf(pool), place, rowsOf(block, run)]) }
    }),
  }
}
