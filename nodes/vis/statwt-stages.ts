// statwt reads each block once, for its tallies. Those are joined into variances, which give each block its weights.
import { type Artifact, defineStage, type Saved } from '../../graph/core/stage.ts'
import { doubles, filled, floats, scoped, zeroed } from '../../src/kernels/heap.ts'
import { kernel } from '../../src/kernels/instance.ts'
import type { Extent } from '../../src/vis/weights/bins.ts'
import {
  type Cells,
  cellCount,
  type Groups,
  groupByBaseline,
  keyOf,
  TALLY_LENGTH,
  tallyChunk,
  variancesOf,
} from '../../src/vis/weights/scatter.ts'
import { type Spread, spreadOfWeights } from '../../src/vis/weights/verdict.ts'
import { readBlock, whileUnchanged } from '../kit/blocks/source.ts'
import type { BlockSource } from '../kit/blocks/vis.ts'

export interface TallySpec {
  readonly cells: Saved<Cells>
  /** The block's own segments of time, counted from 0: a segment, its number of rows, a segment, and so on. */
  readonly segmentRuns: readonly number[]
}

export interface Tallied {
  readonly groups: Saved<Groups>
  readonly tallies: Artifact
}

/** Of the first source, less the second if there is one. */
export const tallyBlock = defineStage({
  name: 'statwt',
  version: 1,
  reportRow: 'statwt',
  run: ({ of, cells, segmentRuns }: TallySpec & { of: readonly BlockSource[] }, work): Tallied =>
    scoped(() =>
      whileUnchanged(work, of, () => {
        const model = of.length > 1 ? filled(floats, readBlock(work, of[1]).data) : undefined
        const chunk = readBlock(work, of[0])
        const data = model ? filled(floats, chunk.data) : chunk.data
        if (model) kernel('addScaled')(data, model, -1, data.length)
        const groups = groupByBaseline(chunk, segmentRuns)
        return {
          groups: work.save(groups),
          tallies: work.keep(tallyChunk({ ...chunk, data }, groups, work.load(cells))),
        }
      }),
    ),
})

interface Variances {
  /** Each a bin and a baseline. */
  readonly keys: Float64Array
  /** By key, channel bin and hand. */
  readonly values: Float64Array
}

export interface PoolInput {
  /** `firstSegment` is where a block's segment 0 lies among those of `bins`. */
  readonly parts: readonly (Tallied & { readonly firstSegment: number })[]
  readonly bins: readonly Extent[]
  readonly cells: Saved<Cells>
  readonly minsamp: number
}

export const poolTallies = defineStage({
  name: 'statwt.pool',
  version: 1,
  run({ parts, bins, cells, minsamp }: PoolInput, work): Saved<Variances> {
    const binsOver: number[][] = []
    bins.forEach(([first, end], bin) => {
      for (let segment = first; segment < end; segment++) {
        binsOver[segment] ??= []
        binsOver[segment].push(bin)
      }
    })
    const eachShare = (part: PoolInput['parts'][number], visit: (group: number, key: number) => void): void => {
      const { segments, baselines } = work.load(part.groups)
      segments.forEach((segment, group) => {
        for (const bin of binsOver[part.firstSegment + segment] ?? []) visit(group, keyOf(bin, baselines[group]))
      })
    }
    const places = new Map<number, number>()
    for (const part of parts) eachShare(part, (_, key) => places.set(key, places.get(key) ?? places.size))
    const count = cellCount(work.load(cells))
    const bytes = 8 * count * TALLY_LENGTH
    const join = kernel('joinTallies')
    return scoped(() => {
      const sums = zeroed(doubles(places.size * count * TALLY_LENGTH))
      for (const part of parts) {
        scoped(() => {
          const own = work.readInto(part.tallies, doubles(part.tallies.size / 8))
          eachShare(part, (group, key) =>
            join(sums.byteOffset + (places.get(key) as number) * bytes, own.byteOffset + group * bytes, count),
          )
        })
      }
      return work.save({ keys: Float64Array.from(places.keys()), values: variancesOf(sums, minsamp) })
    })
  },
})

export interface WeighInput {
  readonly groups: Saved<Groups>
  readonly pools: readonly Saved<Variances>[]
  /** For each run of rows: its place in `pools`, its bin in that pool, and its number of rows. */
  readonly runs: readonly (readonly [pool: number, bin: number, rows: number])[]
  readonly cells: Saved<Cells>
  readonly correlations: number
}

/** A block's weights, as floats by row, channel bin and correlation. */
export const weighBlock = defineStage({
  name: 'statwt.weigh',
  version: 1,
  run({ groups, pools, runs, cells, correlations }: WeighInput, work): Artifact {
    const { ofRow, baselines, exposures } = work.load(groups)
    const count = cellCount(work.load(cells))
    const repeats = correlations / work.load(cells).hands
    const table = new Float32Array(ofRow.length * count * repeats)
    pools.forEach((saved, pool) => {
      const { keys, values } = work.load(saved)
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
    return work.keep(table)
  },
})

export interface SpreadInput {
  readonly source: BlockSource
  readonly table: Artifact
  readonly cells: Saved<Cells>
  readonly addsSpectrum: boolean
}

export const weightSpread = defineStage({
  name: 'statwt.spread',
  version: 1,
  run: ({ source, table, cells, addsSpectrum }: SpreadInput, work): Spread =>
    scoped(() => {
      const chunk = whileUnchanged(work, [source], () => readBlock(work, source))
      const weights = work.readInto(table, floats(table.size / 4))
      return spreadOfWeights(chunk, weights, work.load(cells), addsSpectrum || chunk.hasSpectrum)
    }),
})
