// gaincal reads each block once, for its sums against the model. Intervals are solved from those, and then judged.
import { defineStage, type Saved } from '../../graph/core/stage.ts'
import { type Finish, finishSolutions, type Label, type SolveCounts } from '../../src/calibration/finish.ts'
import type { Interval } from '../../src/calibration/intervals.ts'
import { addLosses, type Losses } from '../../src/calibration/losses.ts'
import { type RawSolution, type SolveRule, type Summed, solveInterval } from '../../src/calibration/solve-interval.ts'
import { type RowSums, sumRows } from '../../src/calibration/sums.ts'
import { type GainTable, handsOf } from '../../src/calibration/table.ts'
import { filled, floats, scoped } from '../../src/kernels/heap.ts'
import { grouped, once } from '../../src/lists.ts'
import { prepareSource } from '../kit/blocks/prepare.ts'
import { readBlock, whileUnchanged } from '../kit/blocks/source.ts'
import type { BlockSource } from '../kit/blocks/vis.ts'

export interface SumInput {
  readonly data: BlockSource
  readonly model: BlockSource
  readonly hands: readonly number[]
  readonly corrdepflags: boolean
}

const sumBlock = defineStage({
  name: 'gaincal.sum',
  version: 1,
  reportRow: 'gainsums',
  run: ({ data, model, hands, corrdepflags }: SumInput, work): Saved<RowSums> =>
    scoped(() =>
      whileUnchanged(work, [data, model], () => {
        const expected = filled(floats, readBlock(work, model).data)
        return work.save(sumRows(readBlock(work, data), expected, hands, corrdepflags))
      }),
    ),
})

export interface BlockSums {
  readonly sums: Saved<RowSums>
  /** Those that it was made from, pinned. */
  readonly sources: readonly BlockSource[]
}

/** Pins each block just before it is summed, so that hashing and summing take one read. */
export const sumBlocks = defineStage({
  name: 'gaincal.read',
  version: 1,
  remote: true,
  cached: false,
  run: (inputs: readonly SumInput[], work): BlockSums[] =>
    inputs.map((input) => {
      const given = [input.model, input.data]
      const [model, data] = whileUnchanged(work, given, () => given.map((source) => prepareSource(work, source)))
      return { sums: work.call(sumBlock, { ...input, data, model }), sources: [data, model] }
    }),
})

export interface SolveInput {
  readonly blocks: readonly { readonly sums: Saved<RowSums>; readonly group: number }[]
  readonly intervals: Saved<readonly Interval[]>
  readonly rule: SolveRule
}

export const solveIntervals = defineStage({
  name: 'gaincal.solve',
  version: 2,
  reportRow: 'gaincal',
  run({ blocks, intervals, rule }: SolveInput, work): Saved<RawSolution[]> {
    const all = work.load(intervals)
    // Several intervals are short, and share a few blocks. One alone may take in the whole set.
    const held = new Map<string, RowSums>()
    const rowsOf = (sums: Saved<RowSums>): RowSums =>
      all.length > 1 ? once(held, sums.hash, () => work.load(sums)) : work.load(sums)
    const summed = blocks.map(({ sums, group }): Summed => ({ load: () => rowsOf(sums), group }))
    return work.save(all.map((interval) => solveInterval(interval, summed, rule)))
  },
})

export interface TableInput {
  readonly solved: readonly Saved<RawSolution[]>[]
  readonly labels: Saved<readonly Label[]>
  readonly frame: Saved<Omit<GainTable, 'solutions'>>
  readonly finish: Finish
}

export const makeTable = defineStage({
  name: 'gaincal.table',
  version: 3,
  run({ solved, labels, frame, finish }: TableInput, work): { gains: Saved<GainTable>; counts: SolveCounts } {
    const raw = solved.flatMap((saved) => work.load(saved))
    const { solutions, counts } = finishSolutions(raw, work.load(labels), work.load(frame), finish)
    return { gains: work.save({ ...work.load(frame), solutions }), counts }
  },
})

export interface LossInput {
  readonly gains: Saved<GainTable>
  /** `window` is the table's. */
  readonly blocks: readonly { readonly sums: Saved<RowSums>; readonly window: number }[]
}

export const countLosses = defineStage({
  name: 'gaincal.losses',
  version: 1,
  run({ gains, blocks }: LossInput, work): Losses {
    const { solutions, type } = work.load(gains)
    const losses = { samples: 0, linear: 0, nearest: 0 }
    for (const alike of grouped(blocks, ({ window }) => window)) {
      const own = solutions.filter(({ window }) => window === alike[0].window)
      const solved = Float64Array.from(own, ({ time }) => time)
      for (const { sums } of alike) addLosses(losses, work.load(sums), own, solved, handsOf(type))
    }
    return losses
  },
})
